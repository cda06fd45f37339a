"""Random numbers and hashes. The generator's state is a column of the row that is passed in."""

import numpy as np

from tdvrp.jit.decorators import Row, inline

_STEP = np.uint64(0x9E3779B97F4A7C15)
_FIRST, _SECOND = np.uint64(0xBF58476D1CE4E5B9), np.uint64(0x94D049BB133111EB)


@inline
def scramble(value: int) -> int:
    """A well-mixed 63-bit hash of an integer: the output function of SplitMix64."""
    bits = np.uint64(value) + _STEP
    bits = (bits ^ (bits >> np.uint64(30))) * _FIRST
    bits = (bits ^ (bits >> np.uint64(27))) * _SECOND
    return np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(1))  # type: ignore[return-value]


@inline
def uniform(state: Row) -> float:
    """A number from 0 up to, but not including, 1."""
    state.random += _STEP
    return (scramble(state.random) >> 10) * 2.0**-53


@inline
def below(state: Row, bound: int) -> int:
    """One of 0, 1, ..., `bound` - 1."""
    return int(uniform(state) * bound)
