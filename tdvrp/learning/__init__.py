"""Learn traffic, service times and their variation from the logs of past days."""
