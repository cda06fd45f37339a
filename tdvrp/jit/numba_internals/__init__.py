"""Every use of a name that numba does not document. Run the tests before raising `NEWEST`.

`dispatchers` makes compiled functions. Their `pipeline` turns them into LLVM's code by `lowering`, and
`libraries` turn that into machine code.
"""

# ruff: noqa: E402

import logging
import re

import numba

NEWEST = (0, 68)
"""The last version of numba that this is known to work with. pyproject.toml has the same bound."""

if tuple(map(int, re.findall(r"\d+", numba.__version__)[:2])) > NEWEST:
    logging.getLogger("tdvrp").warning(
        "tdvrp relies on the insides of numba up to %d.%d, and this is %s. If anything fails, "
        'run: pip install "numba<%d.%d"',
        *(*NEWEST, numba.__version__, NEWEST[0], NEWEST[1] + 1),
    )

from numba.core.cgutils import alloca_once_value
from numba.core.errors import NumbaError
from numba.core.typing.templates import AttributeTemplate

from tdvrp.jit.numba_internals.dispatchers import CACHED, UNCOUNTED, callee, entry, separate_callee
from tdvrp.jit.numba_internals.lowering import array_at, check_bounds

__all__ = [
    "CACHED",
    "UNCOUNTED",
    "AttributeTemplate",
    "NumbaError",
    "alloca_once_value",
    "array_at",
    "callee",
    "check_bounds",
    "entry",
    "separate_callee",
]
