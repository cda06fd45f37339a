"""The one exception that means "the input is wrong", as opposed to "the program is wrong"."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import islice


class InputError(ValueError):
    """Bad data or configuration. The message is one line that names the place and the cause."""


@contextmanager
def within(place: str) -> Iterator[None]:
    """Put `place` before the message of any `InputError`."""
    try:
        yield
    except InputError as error:
        raise InputError(" ".join(f"{place}: {error}".splitlines())) from None


def first_few(labels: Iterable[str], count: int, most: int = 5) -> str:
    """The first of `count` labels, and how many are left out. This keeps a list in a message short."""
    listed = ", ".join(islice(labels, most))
    return listed if count <= most else f"{listed} and {count - most} more"


def name_of(function: object) -> str:
    """What to call a user's function in a message: its module and name, as a config gives them."""
    while isinstance(function, partial):
        function = function.func
    named = function if hasattr(function, "__name__") else type(function)
    return f"{named.__module__}.{getattr(named, '__name__')}".removeprefix("__main__.")  # noqa: B009
