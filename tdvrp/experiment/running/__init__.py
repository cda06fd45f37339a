"""Run one job: search each instance, show progress, and save the results."""
