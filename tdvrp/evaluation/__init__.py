"""Pack an instance for the kernels, and price and judge plans with the one evaluator."""
