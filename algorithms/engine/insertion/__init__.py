"""Find the cheapest place for a customer, by bounds first and estimates after."""
