"""Log runs in MLflow, without letting the store slow a search or lose its result."""
