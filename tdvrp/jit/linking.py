"""Separate compilation: a large function is compiled and cached on its own, and called through its address.

So kernels share its machine code, and a worker can compile it while its callers are still being compiled.
"""

import ctypes
from collections.abc import Iterator, Sequence
from concurrent.futures import Future
from contextlib import contextmanager
from functools import cache
from typing import Any

from llvmlite import binding

from tdvrp.jit import workers
from tdvrp.jit.cache import fingerprint, is_cached, is_writable

UNITS: dict[str, "Unit"] = {}
"""All that this process has met, by their symbols."""
_pool: list[workers.Workers] = []


class Unit:
    """A separate function for arguments of certain types. Its callers read its `address` at its `symbol`."""

    def __init__(self, function: Any, arguments: tuple[Any, ...]) -> None:
        self.function, self.arguments, self.address = function, arguments, ctypes.c_void_p()
        self.symbol = f"{function.__module__}.{function.__name__}.{fingerprint(arguments)}"
        self.job: Future[None] | None = None
        binding.add_symbol(self.symbol, ctypes.addressof(self.address))
        UNITS[self.symbol] = self

    def __reduce__(self) -> tuple[Any, ...]:
        return unit_of, (self.function, self.arguments)

    def order(self) -> None:
        """Have a worker compile it, unless there is no need or no way."""
        if _pool and not (self.address or self.job or is_cached(self.function, self.arguments)):
            self.job = _pool[0].submit(self.function, self.arguments) if is_writable() else None


@cache
def unit_of(function: Any, arguments: tuple[Any, ...]) -> Unit:
    """The one unit that a process has for these."""
    return Unit(function, arguments)


@contextmanager
def spare_cores() -> Iterator[None]:
    """Meanwhile, units that are ordered go to workers."""
    count = 0 if _pool or workers.is_worker else workers.cores() - 1
    if count:
        _pool.append(workers.Workers(count))
    try:
        yield
    finally:
        if count:
            _pool.pop().stop()


def link(units: Sequence[Unit]) -> None:
    """Load or compile some units. Those that a worker has begun come last."""
    missing = [] if workers.is_worker else [unit for unit in units if not unit.address]
    for unit in missing[::-1]:
        if not unit.job or unit.job.cancel():
            unit.address.value = unit.function.address_for(unit.arguments)
    for unit in missing:
        if unit.job and not unit.address:
            unit.job.result()
            unit.address.value = unit.function.address_for(unit.arguments)
