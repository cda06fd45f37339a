"""Speeds and matrices by time of day, and laying them over an instance."""
