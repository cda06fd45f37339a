"""Where compiled kernels are kept, and for how long.

numba looks only at the file that holds a cached function, and so would miss an edit to a callee elsewhere.
Each kernel therefore has a folder that is named after a digest of all the code that it can reach.
"""

import ast
import hashlib
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numba
from llvmlite import binding
from platformdirs import user_cache_path

from tdvrp.basics.caching import DIGITS, keep_fresh

KEPT_DAYS = 14
"""A folder that no process has used for this long is removed."""


def cache_folder(kernel: Callable[..., Any]) -> Path | None:
    """The folder for this code, numba and processor; None if it cannot be made. It may be read-only."""
    with suppress(OSError, RuntimeError):
        shared = os.environ.get("NUMBA_CACHE_DIR")
        folder = (Path(shared, "tdvrp") if shared else user_cache_path("tdvrp")) / digest(kernel)
        folder.mkdir(parents=True, exist_ok=True)
        keep_fresh(folder, KEPT_DAYS)
        return folder
    return None


def digest(kernel: Callable[..., Any]) -> str:
    """It changes with whatever shapes the machine code, and not with comments or line numbers."""
    config, processor = numba.config, numba.config.CPU_NAME or binding.get_host_cpu_name()
    setting = [sys.implementation.cache_tag, numba.__version__, config.BOUNDSCHECK, processor]
    described = [*setting, _this_package(), kernel.__module__, *_describe(kernel, {})]
    return hashlib.sha256(repr(described).encode()).hexdigest()[:DIGITS]


def _describe(value: Any, seen: dict[Any, int]) -> Iterator[Any]:
    """A function by its bytecode and all that it refers to, a named tuple by its fields, or a constant."""
    value = getattr(value, "py_func", value)
    if isinstance(value, FunctionType) and value not in seen:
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
def _this_package() -> list[str]:
    """Its modules decide what the compiler makes of any kernel. They count without their docstrings."""
    trees = [ast.parse(path.read_bytes()) for path in sorted(Path(__file__).parent.glob("*.py"))]
    for node in (node for tree in trees for node in ast.walk(tree)):
        if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
            node.value.value = None
    return [*map(ast.dump, trees)]
