"""Combine routes that were met in different plans, by set partitioning."""
