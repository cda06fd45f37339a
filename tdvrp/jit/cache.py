"""Where machine code is kept, and for how long.

numba looks only at the file that holds a cached function, and so would miss an edit to a callee elsewhere.
Each function therefore has a folder that is named after a digest of all the code that it can reach, and of
the compiler. In there is a file for each processor and each set of argument types. A wheel may carry such
folders in `SHIPPED`, and since they are found by the same names, they are used only where they fit.
"""

import hashlib
import os
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import llvmlite
import numba
from llvmlite import binding
from platformdirs import user_cache_path

from tdvrp.basics.caching import DIGITS, keep_fresh
from tdvrp.jit import processors

KEPT_DAYS = 14
"""A folder that has not been used for this long is removed, but only when something new is stored. So an
image whose cache is complete keeps it at any age."""
SHIPPED = Path(__file__).with_name("compiled")
Function = Callable[..., Any]
Types = tuple[Any, ...]


def cache_root() -> Path:
    """The folder that holds those of all functions."""
    shared = os.environ.get("NUMBA_CACHE_DIR")
    return Path(shared, "tdvrp") if shared else user_cache_path("tdvrp")


def is_writable() -> bool:
    """Whether what is compiled can be kept."""
    with suppress(OSError, RuntimeError):
        cache_root().mkdir(parents=True, exist_ok=True)
        return os.access(cache_root(), os.W_OK)
    return False


def file_name(function: Function, arguments: Types, processor: processors.Processor) -> Path:
    """Where the code lies in the cache, or in `SHIPPED`."""
    return Path(digest(function), f"{function.__name__}-{fingerprint(arguments)}-{_hash(processor)}.code")


def stored(function: Function, arguments: Types) -> Iterator[bytes]:
    """What has been stored for processors that this one can stand in for, the best first.

    A file ends in a checksum of its name and content, since damaged machine code can load without complaint.
    """
    roots = [SHIPPED]
    with suppress(RuntimeError):  # The user has no home.
        roots.insert(0, cache_root())
        with suppress(OSError):
            os.utime(roots[0] / digest(function))
    for processor in processors.usable():
        name = file_name(function, arguments, processor)
        for root in roots:
            with suppress(OSError):
                data = (root / name).read_bytes()
                if _checksum(name, data[:-32]) == data[-32:]:
                    yield data[:-32]


def is_cached(function: Function, arguments: Types) -> bool:
    """Whether anything is `stored`."""
    return any(stored(function, arguments))


def store(function: Function, arguments: Types, data: bytes) -> None:
    """Keep what has been compiled in this process, if that is possible."""
    name = file_name(function, arguments, processors.target())
    with suppress(OSError, RuntimeError):
        (path := cache_root() / name).parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(data + _checksum(name, data))
        keep_fresh(path.parent, KEPT_DAYS)


def fingerprint(kinds: Iterable[Any], *more: Any) -> str:
    """A digest of some of numba's types, and of any plain values, which is the same in every process."""
    return _hash([*(getattr(kind, "fingerprint", kind.name) for kind in kinds), *more])


@cache
def digest(function: Function) -> str:
    """It changes with whatever shapes the machine code, and not with comments or line numbers."""
    versions = (
        sys.implementation.cache_tag,
        sys.abiflags if os.name == "posix" else "",
        binding.get_process_triple(),
    )
    compiler = numba.__version__, llvmlite.__version__, numba.config.BOUNDSCHECK
    return _hash([versions, compiler, _this_package(), function.__module__, *_describe(function, {})])


def _hash(value: Any) -> str:
    return hashlib.sha256(repr(value).encode()).hexdigest()[:DIGITS]


def _checksum(name: Path, data: bytes) -> bytes:
    return hashlib.sha256(name.as_posix().encode() + data).digest()


def _describe(value: Any, seen: dict[Any, int]) -> Iterator[Any]:
    """A function by its bytecode and all that it refers to, a named tuple by its fields, or a constant."""
    value = getattr(value, "py_func", value)
    if seen and hasattr(value, "address_for"):  # A separate function has a digest of its own.
        yield value.__module__, value.__name__, value.result.name, getattr(value.result, "fields", None)
    elif isinstance(value, FunctionType) and value not in seen:
        seen[value] = len(seen)
        cells = [cell.cell_contents for cell in value.__closure__ or ()]
        yield from _describe((value.__defaults__, getattr(value, "inlined", None), *cells), seen)
        yield from _describe_code(value.__code__, value, seen)
    elif isinstance(value, FunctionType):
        yield "function", seen[value]
    elif isinstance(value, tuple):
        yield [[*_describe(item, seen)] for item in value]
    elif isinstance(value, type | ModuleType):
        yield value.__name__, getattr(value, "_fields", None)
    else:
        yield repr(sorted(value) if isinstance(value, frozenset) else value)


def _describe_code(code: CodeType, function: FunctionType, seen: dict[Any, int]) -> Iterator[Any]:
    yield code.co_code, code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _describe_code(constant, function, seen)
        else:
            yield from _describe(None if constant == function.__doc__ else constant, seen)
    for value in (function.__globals__[name] for name in code.co_names if name in function.__globals__):
        yield from _describe(value, seen)
        if isinstance(value, ModuleType) and not value.__name__.startswith(("math", "numpy")):
            yield from _describe(tuple(vars(value).get(name) for name in code.co_names), seen)


@cache
def _this_package() -> str:
    """Its modules decide what the compiler makes of any kernel, so they count as they are written."""
    return _hash([path.read_bytes() for path in sorted(Path(__file__).parent.rglob("*.py"))])
