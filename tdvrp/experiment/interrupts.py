"""Ctrl-C and SIGTERM: stop at once where nothing can be lost, and after saving everywhere else."""

import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

_ECHO_SECONDS = 3.0
"""A signal this soon after the first is the same request, passed on by a shell. A later one insists."""


@dataclass
class _State:
    received: float | None = None
    wait: bool = True
    is_held: bool = False
    before_stopping: Callable[[], None] = lambda: None


_state = _State()


def listen(*, wait: bool) -> None:
    """Handle both signals: with `wait` only note them, and otherwise raise `KeyboardInterrupt`."""
    _state.wait = wait
    if threading.current_thread() is threading.main_thread():
        signal.signal(signal.SIGINT, _handle)
        signal.signal(signal.SIGTERM, _handle)


def before_stopping(action: Callable[[], None]) -> None:
    """Run `action` between a signal and the `KeyboardInterrupt` that it causes."""
    _state.before_stopping = action


def received() -> bool:
    """Whether this process has been asked to stop."""
    return _state.received is not None


@contextmanager
def deferred() -> Iterator[None]:
    """Within this block a signal is only noted, for the code to ask about."""
    usual, _state.wait = _state.wait, True
    try:
        yield
    finally:
        _state.wait = usual


@contextmanager
def held() -> Iterator[None]:
    """Like `deferred`, but not even a second signal breaks off this block, which must be short."""
    _state.is_held = True
    try:
        with deferred():
            yield
    finally:
        _state.is_held = False


def _handle(*_: object) -> None:
    if _state.received is None:
        _state.received = time.monotonic()
        if not _state.wait:
            _state.before_stopping()
            raise KeyboardInterrupt
    elif time.monotonic() - _state.received > _ECHO_SECONDS and not _state.is_held:
        raise KeyboardInterrupt
