"""Compile for other processors than this one."""

from pathlib import Path

from tdvrp.jit import cache, processors, workers
from tdvrp.jit.numba_internals import CACHED


def compile_portable() -> list[Path]:
    """Compile all of tdvrp's that this process has used for each `PORTABLE` level. Returns the files."""
    own = [compiled for compiled in CACHED if compiled.py_func.__module__.startswith("tdvrp.")]
    jobs = [(compiled.py_func, arguments) for compiled in own for arguments in compiled.signatures]
    files = []
    for level in map(processors.Processor, processors.PORTABLE):
        pool = workers.Workers(workers.cores(), level.environment)
        try:
            for job in [pool.submit(*job) for job in jobs]:
                job.result()
        finally:
            pool.stop()
        files += [_found(cache.file_name(*job, level)) for job in jobs]
    return files


def _found(name: Path) -> Path:
    for root in (cache.cache_root(), cache.SHIPPED):
        if (root / name).is_file():
            return root / name
    raise OSError(f"{cache.cache_root() / name} could not be compiled or written")
