"""How kernels are compiled and cached.

Kernels run without numba's reference counting, which would cost more than the search itself when
tuples of arrays are passed around. They therefore cannot allocate: callers hand them every array.
"""

import hashlib
import logging
import os
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
from numba.core import event, types
from numba.core.types.misc import unliteral
from platformdirs import user_cache_path

Function = TypeVar("Function", bound=Callable[..., Any])
Table = Any
"""A NumPy array as a kernel sees it; the columns of a structured array are attributes of its rows."""
Row = Any
"""One row of a structured array. It is a view: writing to it changes the array."""

_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It is cached on disk and releases the GIL."""
    folder, usual = _cache_folder(), numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder)
    try:
        return numba.njit(cache=folder is not None, nogil=True, **_OPTIONS)(function)
    finally:
        numba.config.CACHE_DIR = usual


def routine(function: Function) -> Function:
    """Compile a function for other compiled code to call."""
    return _internal(function, forceinline=False)


def inline(function: Function) -> Function:
    """Like `routine`, but copied into each caller: for small functions on the hot path."""
    return _internal(function, forceinline=True)


def _internal(function: Function, forceinline: bool) -> Function:
    compiled = numba.njit(no_cpython_wrapper=True, forceinline=forceinline, **_OPTIONS)(function)
    resolve = compiled.get_call_template

    def resolve_widened(args: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
        # Left alone, numba compiles a function anew for each constant and each width of integer.
        plain = map(unliteral, args)
        return resolve(tuple(types.int64 if isinstance(a, types.Integer) else a for a in plain), keywords)

    compiled.get_call_template = resolve_widened
    # Python sees the plain function, as calling one compiled without a wrapper would crash it.
    function.__dict__.update(_numba_type_=types.Dispatcher(compiled), compiled=compiled)
    return function


@cache
def _cache_folder() -> Path | None:
    """A writable folder named after the source of all kernels.

    numba checks only the file that holds a cached function, and so misses an edit to a callee.
    """
    package = Path(__file__).parent.parent
    home = package if (package / "algorithms").is_dir() else package.parent
    sources = [*sorted(package.glob("kernels/*.py")), *sorted(home.glob("algorithms/engine/*.py"))]
    digest = hashlib.sha256(b"".join(source.read_bytes() for source in sources))
    digest.update(f"{numba.__version__} {numba.config.BOUNDSCHECK}".encode())
    with suppress(OSError, RuntimeError):
        folder = Path(os.environ.get("NUMBA_CACHE_DIR") or user_cache_path("tdvrp")) / digest.hexdigest()[:16]
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
        return folder
    return None


class _Announcer(event.Listener):
    """Explains the pause, once, when a kernel is not in the cache."""

    announced = False

    def on_start(self, compilation: Any) -> None:
        if not self.announced and compilation.data["dispatcher"].py_func.__module__.startswith("tdvrp."):
            self.announced = True
            after = "later runs reuse them" if _cache_folder() else "set NUMBA_CACHE_DIR to keep them"
            logging.getLogger("tdvrp").warning(
                "Compiling the kernels, which takes up to a minute; %s.", after
            )

    def on_end(self, compilation: Any) -> None:
        """Nothing is said when it is over."""


event.register("numba:compile", _Announcer())
