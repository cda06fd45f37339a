"""Workers for `launcher=parallel` that die alone. In joblib's own pool, one death ends them all."""

import math
from collections.abc import Sized
from functools import partial
from queue import Empty, SimpleQueue
from typing import Any

from hydra.core.utils import JobReturn, JobStatus
from joblib import register_parallel_backend
from joblib.externals.loky import BrokenProcessPool, ProcessPoolExecutor
from joblib.parallel import ThreadingBackend

_IDLE: SimpleQueue[Any] = SimpleQueue()
"""Pools of one process each. They outlast a batch of jobs, since a tuner sends many."""
_ONE_THREAD = {f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL")}


def keep_apart() -> None:
    """Take the place of the backend that Hydra's launcher always asks for."""
    register_parallel_backend("loky", _Backend)


class _Backend(ThreadingBackend):
    """Each thread hands its jobs to a process of its own."""

    uses_threads = supports_sharedmem = False

    def submit(self, func: Any, callback: Any = None) -> Any:
        return super().submit(partial(_in_a_worker, func), callback)


def _in_a_worker(jobs: Sized) -> list[JobReturn]:
    try:
        worker = _IDLE.get_nowait()
    except Empty:
        worker = ProcessPoolExecutor(1, env=_ONE_THREAD)
    try:
        returns: list[JobReturn] = worker.submit(jobs).result()
    except BrokenProcessPool:
        return [JobReturn(status=JobStatus.COMPLETED, _return_value=math.inf)] * len(jobs)
    _IDLE.put(worker)
    return returns
