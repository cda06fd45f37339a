"""Users' functions inside the kernels.

Each is compiled on its own, in a second or two, and is called through its address. So the kernels stay as
they are in the cache. A function takes a subject and a number, and then any parameters of its own.
"""

import inspect
import math
import pickle
import re
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numba
import numpy as np

from tdvrp.basics.errors import InputError, name_of
from tdvrp.jit.decorators import INTERPRETED, Row, Table, inline
from tdvrp.jit.numba_internals import NumbaError
from tdvrp.jit.pointers import jump, receiver, subject_type
from tdvrp.jit.structs import Struct

HOOK = {"i8": "address fault culprit"}
"""The columns that every table of hooks has."""
FAILED, NO_CUSTOMER, LOST, TOO_MANY = range(1, 5)
_FAULTS = {
    FAILED: "raised an exception or gave no finite number; NUMBA_DISABLE_JIT=1 shows where",
    NO_CUSTOMER: "named {}, which is no customer",
    LOST: "loses customer {}, by putting it beside itself or beside one that is in no route",
    TOO_MANY: "made more than two changes for each customer",
}


class _Link(NamedTuple):
    function: Callable[..., Any]
    role: str
    subject: Any
    code: Any


_LINKS: dict[int, _Link] = {}
_ADDRESSES: dict[object, int] = {}


class Hooks(Struct):
    """A row for each function. An address holds only in its process, so a pickle has the functions."""

    table: Table

    def __reduce__(self) -> tuple[Any, ...]:
        links = [_LINKS[address][:3] if address else None for address in self.table["address"]]
        return _relinked, (self.table, links)

    def check(self) -> None:
        """Raise `InputError` if a kernel has seen a function fail."""
        for row in self.table[self.table["fault"] > 0] if len(self.table) else ():
            link, fault = _LINKS[row["address"]], _FAULTS[row["fault"]].format(row["culprit"])
            raise InputError(f"the {link.role} {name_of(link.function)} {fault}")


def hooks_for(
    functions: Sequence[Callable[..., Any] | None], role: str, sample: Any, kind: np.dtype
) -> Hooks:
    """Compile each "term", "constraint" or "move" for subjects like the `sample`. None gets the address 0."""
    table = np.zeros(len(functions), kind)
    table["address"] = [_linked(f, role, subject_type(sample)) if f else 0 for f in functions]
    return Hooks(table)


@inline
def call(hook: Row, subject: Any, number: int) -> float:
    """What the function returns; 0 if it fails, which the row then says."""
    value = _jump(hook.address, subject, number) if hook.address else 0.0
    if not math.isfinite(value):
        hook.fault = FAILED
    return value if math.isfinite(value) else 0.0


def _jump_in_python(address: int, subject: Any, number: int) -> float:
    return float(_LINKS[address].code(subject, number) or 0.0)


_jump = _jump_in_python if INTERPRETED else jump


def _relinked(table: Table, links: list[Any]) -> Hooks:
    table = table.copy()
    table["address"] = [_linked(*link) if link else 0 for link in links]
    return Hooks(table)


def _linked(function: Callable[..., Any], role: str, subject: Any) -> int:
    try:
        plain, parameters = _unwrapped(function)
        if (key := (plain, pickle.dumps(parameters), role, subject)) not in _ADDRESSES:
            code: Any = function if INTERPRETED else _compiled(plain, parameters, role != "move", subject)
            _ADDRESSES[key] = address = len(_LINKS) + 1 if INTERPRETED else code.address
            _LINKS[address] = _Link(function, role, subject, code)
    except (NumbaError, TypeError, ValueError) as error:
        raise InputError(f"the {role} {name_of(function)} does not compile: {_gist(error)}") from error
    return _ADDRESSES[key]


def _unwrapped(function: Any) -> tuple[Any, tuple[Any, ...]]:
    """The plain function behind a `partial` or a numba function, and the values of its own parameters."""
    keywords = function.keywords if isinstance(function, partial) else {}
    plain = function.func if isinstance(function, partial) else function
    plain = getattr(plain, "py_func", plain)
    bound = inspect.signature(plain).bind(None, None, **keywords)
    bound.apply_defaults()
    return plain, tuple(np.array(value) if isinstance(value, list) else value for value in bound.args[2:])


def _compiled(plain: Any, parameters: tuple[Any, ...], gives_number: bool, subject: Any) -> Any:
    seen, receive = receiver(subject)
    function = numba.njit(boundscheck=True, error_model="numpy")(plain)
    function.compile((seen, numba.int64, *map(numba.typeof, parameters)))
    result = function.nopython_signatures[0].return_type
    if gives_number and not isinstance(result, numba.types.Integer | numba.types.Float | numba.types.Boolean):
        raise TypeError(f"it must return a number, not {result}")
    if not gives_number and result != numba.types.none:
        raise TypeError("it must return nothing, and make its changes with the plan's methods")

    @numba.njit
    def applied(pointer: Any, number: int) -> float:
        arguments = (receive(pointer), number) + parameters  # noqa: RUF005
        value = function(*arguments)
        return 0.0 if value is None else value

    def guarded(pointer: Any, number: int) -> float:
        try:
            return applied(pointer, number)
        except Exception:
            return math.nan

    return numba.cfunc(numba.float64(numba.types.voidptr, numba.int64))(guarded)


def _gist(error: Exception) -> str:
    """numba's complaint in one line, with its place."""
    text = re.sub(r"\x1b\[[\d;]*m", "", str(error))
    lines = [line.strip(" >") for line in text.splitlines() if line.strip() and "mode pipeline" not in line]
    cause = " ".join(lines[: 1 + lines[0].endswith(":")]) if lines else type(error).__name__
    places = re.findall(r'File "(.*?)", line (\d+)', text)
    return f"{cause:.200}" + (" ({}, line {})".format(*places[-1]) if places else "")
