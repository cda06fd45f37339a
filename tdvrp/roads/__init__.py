"""Real roads, by way of OSRM: in this process from an extract of OpenStreetMap, or on the user's server."""
