"""The decorators that compile a function, and the structured arrays that compiled code works on.

Compiled code runs without numba's reference counting, so it cannot allocate: callers hand it every array.
It never indexes from the end, since the check for a negative index is left out.

With NUMBA_DISABLE_JIT=1 it runs as plain Python, for a debugger.
"""

from collections.abc import Callable
from typing import Any, TypeVar

import numba
import numpy as np

from tdvrp.jit import interpreted, numba_internals

Function = TypeVar("Function", bound=Callable[..., Any])
Table = Any
"""A NumPy array as a kernel sees it; the columns of a structured array are attributes of its rows."""
Row = Any
"""One row of a structured array. It is a view: writing to it changes the array."""

INTERPRETED = bool(numba.config.DISABLE_JIT)


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, on its first use. It is cached on disk and releases the GIL."""
    return interpreted.like_compiled(function) if INTERPRETED else numba_internals.entry(function)


def internal(function: Function) -> Function:
    """Compile a function for other compiled code to call."""
    return interpreted.like_compiled(function) if INTERPRETED else numba_internals.callee(function, False)


def separate(function: Function) -> Function:
    """Like `internal`, but compiled and cached on its own, on another core if there is one."""
    return interpreted.like_compiled(function) if INTERPRETED else numba_internals.separate_callee(function)


def inline(function: Function) -> Function:
    """Like `internal`, but copied into each caller: for small functions on the hot path."""
    return interpreted.like_compiled(function) if INTERPRETED else numba_internals.callee(function, True)


def ir_inline(function: Function) -> Function:
    """Like `inline`, but copied before it is compiled. Only so can it return a slice of an array."""
    return interpreted.like_compiled(function) if INTERPRETED else numba.njit(inline="always")(function)


def columns(*others: np.dtype, **kinds: Any) -> np.dtype:
    """The type of a structured array: `f8="x y"` gives two columns of that type, and `name=TYPE` one.

    The columns of the `others` come after these.
    """
    fields: list[tuple[str, Any]] = []
    for key, value in kinds.items():
        fields += [(name, key) for name in value.split()] if isinstance(value, str) else [(key, value)]
    fields += [(name, other[name]) for other in others for name in other.names or ()]
    kind = np.dtype(fields, align=True)
    return np.dtype((interpreted.Record, kind)) if INTERPRETED else kind


def copy_row(row: Row) -> Row:
    """A copy of a row that can be written to, which a row that has been pickled cannot.

    Spare rows on both sides keep it out of any cache line that another thread writes to.
    """
    return np.array([row] * 5, row.dtype)[2]
