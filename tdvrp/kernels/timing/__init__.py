"""When a vehicle is where. `stop` times one stop, and every walk along a route is built on it."""
