"""The plan under search: its records, the one gate for changes, and what is cached on it."""
