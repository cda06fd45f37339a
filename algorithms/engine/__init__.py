"""The compiled search engine that every algorithm shares."""
