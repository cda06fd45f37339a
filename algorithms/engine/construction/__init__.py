"""Ways to make a first plan."""
