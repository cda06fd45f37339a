"""The one exception that means "the input is wrong", and how it learns where the fault lies.

A message names a part of the input by a `Label`, which also knows that part's file, place and field. An error
gets those from the label that it begins with (`fault`), and from each label that is put before it (`within`).
"""

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from copy import copy
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

_KEY = re.compile(r"(?:(?P<place>\w+)\.)?(?P<field>\w+)(?P<index>\[[\d, ]+\])?")
_Kinds = type[Exception] | tuple[type[Exception], ...]


class InputError(ValueError):
    """Bad data or configuration. The message is one line that names the place and the cause.

    Attributes:
        file: The path of the file that is at fault, or None.
        place: Where in the input the fault lies, such as "row 3", "line 12" or "jobs[3]"; or None.
        field: The column, key, option or argument that is at fault, or None.
    """

    def __init__(
        self, *args: object, file: Path | None = None, place: str | None = None, field: str | None = None
    ) -> None:
        super().__init__(*args)
        self.file, self.place, self.field, self._is_complete = file, place, field, False

    def reworded(self, message: str) -> "InputError":
        """The same fault with another message."""
        error = copy(self)
        error.args = (message,)
        return error


class Label(str):
    """What a message calls a part of the input, with the attributes that an `InputError` gets from it.

    A label that has a file, or is said to be complete, leaves nothing for the labels around it to add. So a
    fault in a file keeps that file, though another one refers to it. The keywords set the attributes.
    """

    file: Path | None = None
    place: str | None = None
    field: str | None = None
    is_complete = False

    def __new__(cls, text: str, **attributes: Any) -> "Label":
        label = super().__new__(cls, text)
        label.__dict__ = attributes
        return label

    def reworded(self, text: str, **attributes: Any) -> "Label":
        """The same part of the input in other words or, given a place or a field, a smaller part of it."""
        return Label(text, **vars(self) | attributes)

    def error(self, message: str) -> InputError:
        """The error for a fault in this part of the input. The message stays as it is."""
        return _located(InputError(message), self)


def as_label(name: str) -> Label:
    """A name such as capacity, demands[3] or td.speeds is a field. Other words only describe a value."""
    if isinstance(name, Label):
        return name
    if (key := _KEY.fullmatch(name)) is None:
        return Label(name)
    return Label(name, place=key["place"] or (name if key["index"] else None), field=key["field"])


def item(name: str, *index: int) -> Label:
    """The label of one value in a list or a table, such as speeds[2, 0]."""
    text = f"{name}{list(index)}"
    return name.reworded(text) if isinstance(name, Label) else as_label(text)


def the_place(text: str) -> Label:
    """The label of a place such as "line 12" or "jobs[3]"."""
    return text if isinstance(text, Label) else Label(text, place=text or None)


def the_file(path: Path) -> Label:
    """The label of a file."""
    return Label(str(path), file=path)


def the_option(name: str) -> Label:
    """The label of an option."""
    return Label(f"the option {name}", field=name)


def fault(name: str, predicate: str) -> InputError:
    """The error whose message is a sentence about a value: `fault("capacity", "is missing")`."""
    return as_label(name).error(f"{name} {predicate}")


def fault_in(place: str, cause: str, field: str | None = None) -> InputError:
    """The error whose message is a place, a colon and the cause."""
    return _located(InputError(f"{place}: {cause}", field=field), the_place(place))


@contextmanager
def within(place: str | Callable[[], str]) -> Iterator[None]:
    """Put `place` before the message of any `InputError`. A `Label` with no text only locates it.

    `place` may be a function that gives it, which is called only if there is an error.
    """
    try:
        yield
    except InputError as error:
        place = place if isinstance(place, str) else place()
        message = " ".join(f"{place}: {error}".splitlines()) if place else str(error)
        raise _located(error.reworded(message), the_place(place)) from None


@contextmanager
def refusing(kinds: _Kinds, message: str | Callable[[Any], str], field: str | None = None) -> Iterator[None]:
    """Raise an `InputError` in place of another of these kinds. The message may be a function of that one."""
    try:
        yield
    except InputError:
        raise
    except kinds as error:
        raise InputError(message if isinstance(message, str) else message(error), field=field) from None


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


def _located(error: InputError, label: Label) -> InputError:
    """The label's field wins, since a column's heading says more than the name of what was checked in it."""
    if error.file is None and not error._is_complete:
        error.file, error._is_complete = label.file, label.is_complete
        error.place, error.field = _joined(label.place, error.place), label.field or error.field
    return error


def _joined(outer: str | None, inner: str | None) -> str | None:
    """Keys join as in fleet[0].breaks[1], and need no further words. Other places join with a comma."""
    if not outer or not inner:
        return outer or inner
    if " " in outer:
        return f"{outer}, {inner}"
    return f"{outer}.{inner}" if _KEY.fullmatch(inner) else outer
