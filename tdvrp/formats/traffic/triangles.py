"""Complete a matrix that gives each pair of places once. NaN stands for an empty cell."""

import numpy as np

from tdvrp.basics.checks import Floats


def mirror(values: Floats) -> bool:
    """Fill in the half of a square matrix that is empty, or all zeros. Returns whether there was one."""
    size = len(values)
    below = np.tri(size, k=-1, dtype=bool)
    for half in below, below.T:
        if _is_unused(values, half) and not _is_unused(values, half.T):
            np.copyto(values, values.T, where=half)
            return True
    gaps = np.isnan(values)
    # A triangle whose rows and columns were sorted afterwards. Among three places, it may be a one-way ring.
    if size > 3 and (gaps != gaps.T)[below].all():
        np.copyto(values, values.T, where=gaps)
        return True
    return False


def with_diagonal(values: Floats, lower: bool) -> Floats:
    """A triangle without its diagonal, with the empty row and column that make it a whole matrix."""
    return np.pad(values, ((1, 0), (0, 1)) if lower else ((0, 1), (1, 0)), constant_values=np.nan)


def _is_unused(values: Floats, half: np.ndarray) -> bool:
    """Between two places, a single zero is a free way back."""
    return not (half & ~np.isnan(values)).any() or (len(values) > 2 and not (half & (values != 0)).any())
