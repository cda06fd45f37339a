"""What ISA is made of: its schedules, its team of chains, its archive and its recombination of routes."""
