"""The one exception that means "the input is wrong", as opposed to "the program is wrong"."""

from collections.abc import Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """Bad data or configuration. The message is one line that names the place and the cause."""


@contextmanager
def within(place: str) -> Iterator[None]:
    """Put `place` before the message of any `InputError`."""
    try:
        yield
    except InputError as error:
        raise InputError(" ".join(f"{place}: {error}".splitlines())) from None
