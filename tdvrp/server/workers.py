"""The threads that search, and the queue before them. The kernels run without Python's lock."""

import asyncio
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, TypeVar

from starlette.requests import Request

from tdvrp.server.guards import INTERNAL, Refusal

Value = TypeVar("Value")


class Workers:
    """A task is given an event that asks it to stop, and must look at that between generations."""

    def __init__(self, count: int, waiting: int) -> None:
        self._pool, self._most = ThreadPoolExecutor(count, "search"), count + waiting
        self._stops: set[threading.Event] = set()
        self._lock = threading.Lock()

    def submit(self, task: Callable[[threading.Event], Value], stop: threading.Event) -> Future[Value]:
        """Queue a task, or refuse it at once if too many are waiting."""
        with self._lock:
            if len(self._stops) >= self._most:
                raise Refusal(503, "the server is busy; try again in a moment", INTERNAL)
            self._stops.add(stop)
        future = self._pool.submit(task, stop)
        future.add_done_callback(lambda _: self._stops.discard(stop))
        return future

    async def answer(self, request: Request, task: Callable[[threading.Event], Value]) -> Value:
        """Carry out a task for a request whose body has been read. It ends if the client hangs up."""
        future = self.submit(task, stop := threading.Event())
        result = asyncio.wrap_future(future)
        hang_up: asyncio.Future[Any] = asyncio.ensure_future(request.receive())
        try:
            await asyncio.wait([result, hang_up], return_when=asyncio.FIRST_COMPLETED)
            if not result.done():
                raise Refusal(408, "the client has hung up")
            return result.result()
        finally:
            stop.set()
            hang_up.cancel()
            result.cancel()

    def stop_all(self) -> None:
        """Have every search end with the best plan that it has."""
        for stop in self._stops.copy():
            stop.set()

    def close(self) -> None:
        """Stop all, and wait for that."""
        self.stop_all()
        self._pool.shutdown()
