"""Processes that compile functions into the cache, since numba keeps one process to one core.

A worker only does ahead of time what its parent would do. If it fails, the parent finds nothing in the cache
and compiles the function itself, so any error is raised there.
"""

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from importlib import import_module
from typing import Any

MOST = 6
"""More workers would find nothing to do."""
is_worker = False
"""A worker runs none of the code that it compiles."""
_START = "import pickle, sys; sys.path[:] = pickle.load(sys.stdin.buffer); import {0}; {0}.serve()"


def cores() -> int:
    """How many processes can compile at once."""
    from joblib import cpu_count  # It knows of containers' limits, and loads slowly.

    can_start_python = sys.executable and not getattr(sys, "frozen", False)
    return min(cpu_count(), MOST) if can_start_python else 1


class Workers:
    """Up to `count` processes, which start when they are needed, with some further `environment`."""

    def __init__(self, count: int, environment: Mapping[str, str] | None = None) -> None:
        self._threads, self._environment = ThreadPoolExecutor(count), os.environ | dict(environment or {})
        self._processes: dict[int, subprocess.Popen[bytes]] = {}
        self._is_stopped, self._starting = False, threading.Lock()

    def submit(self, function: Callable[..., Any], arguments: tuple[Any, ...]) -> Future[None]:
        """Have a kernel or a separate function compiled for arguments of some types."""
        return self._threads.submit(self._run, (function.__module__, function.__name__, arguments))

    def stop(self) -> None:
        """End the processes, whatever they are doing."""
        self._threads.shutdown(wait=False, cancel_futures=True)
        with self._starting:
            self._is_stopped = True
        for process in self._processes.values():
            process.kill()
        self._threads.shutdown()
        for process in self._processes.values():
            with suppress(OSError), process:  # That closes its pipes.
                pass

    def _run(self, job: tuple[str, str, tuple[Any, ...]]) -> None:
        messages, thread = pickle.dumps(job), threading.get_ident()
        with suppress(OSError):
            with self._starting:
                if self._is_stopped:
                    return
                if thread not in self._processes:
                    self._processes[thread], messages = self._start(), pickle.dumps(sys.path) + messages
            process = self._processes[thread]
            assert process.stdin and process.stdout
            process.stdin.write(messages)
            process.stdin.flush()
            process.stdout.readline()

    def _start(self) -> subprocess.Popen[bytes]:
        command, pipe = [sys.executable, "-P", "-c", _START.format(__name__)], subprocess.PIPE
        return subprocess.Popen(
            command, env=self._environment, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL
        )


def serve() -> None:
    """Be a worker: answer each job with a line, until the parent has gone."""
    global is_worker
    is_worker = True
    with suppress(EOFError):
        while True:
            module, name, arguments = pickle.load(sys.stdin.buffer)
            function = getattr(import_module(module), name)
            getattr(function, "compiled", function).compile(arguments)
            print(flush=True)
