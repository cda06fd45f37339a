"""Where compiled kernels are kept, and for how long."""

import hashlib
import os
import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path

import numba
from llvmlite import binding
from platformdirs import user_cache_path

from tdvrp.basics.caching import DIGITS, keep_fresh

KEPT_DAYS = 14
"""A folder that no process has used for this long is removed."""


@cache
def cache_folder() -> Path | None:
    """A writable folder for these sources, this numba and this processor; None if there is none."""
    with suppress(OSError, RuntimeError):
        shared = os.environ.get("NUMBA_CACHE_DIR")
        folder = (Path(shared, "tdvrp") if shared else user_cache_path("tdvrp")) / _digest()
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
        keep_fresh(folder, KEPT_DAYS)
        return folder
    return None


def _digest() -> str:
    """numba checks only the file that holds a cached function, and so misses an edit to a callee."""
    package = Path(__file__).parent.parent
    home = package if (package / "algorithms").is_dir() else package.parent
    sources = sorted({*package.rglob("*.py"), *home.glob("algorithms/**/*.py")})
    sources = [path for path in sources if b"import" in (text := path.read_bytes()) and b"tdvrp.jit" in text]
    digest = hashlib.sha256(b"".join(source.read_bytes() for source in sources))
    processor = numba.config.CPU_NAME or binding.get_host_cpu_name()
    digest.update(f"{numba.__version__} {numba.config.BOUNDSCHECK} {processor}".encode())
    return digest.hexdigest()[:DIGITS]
