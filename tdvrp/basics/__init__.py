"""What every layer needs: the error for bad input, checks of values, limits on size, and cache folders."""
