"""Turn values from outside into numbers, arrays and paths that can be trusted, or say what is wrong."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Set
from dataclasses import field, fields
from numbers import Integral, Real
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tdvrp.basics.errors import InputError, fault, item
from tdvrp.basics.limits import MAX_MAGNITUDE

Floats = NDArray[np.float64]
Ints = NDArray[np.integer[Any]]
Shape = tuple[int | None, ...]


def number(name: str, value: Any, low: float = 0.0, high: float = MAX_MAGNITUDE) -> float:
    """Return `value` as a float from `low` to `high`."""
    if isinstance(value, bool) or not isinstance(value, Real) or value != value:
        raise fault(name, f"must be a number, not {value!r:.40}")
    if value < low:
        raise fault(name, f"must be at least {low:g}, not {value!s:.40}")
    if not value <= (high if value == math.inf else min(high, MAX_MAGNITUDE)):
        raise fault(name, f"must be at most {min(high, MAX_MAGNITUDE):g}, not {value!s:.40}")
    return float(value)


def numbers(name: str, values: list[Any], low: float = 0.0) -> list[float]:
    """Return each entry of a list as a `number`. An entry gets its label only if it is in doubt."""
    return [
        float(v) if type(v) in (int, float) and low <= v <= MAX_MAGNITUDE else number(item(name, k), v, low)
        for k, v in enumerate(values)
    ]


def positive(name: str, value: Any, high: float = MAX_MAGNITUDE) -> float:
    """Return `value` as a float above zero."""
    result = number(name, value, -math.inf, high)
    if result <= 0:
        raise fault(name, f"must be above 0, not {value}")
    return result


def integer(name: str, value: Any, low: int = 0, high: int = 2**63 - 1) -> int:
    """Return `value` as an int from `low` to `high`."""
    whole = isinstance(value, Integral) or (isinstance(value, float) and value.is_integer())
    if isinstance(value, bool) or not whole:
        raise fault(name, f"must be a whole number, not {value!r:.40}")
    if not low <= value <= high:
        bound = f"at least {low}" if value < low else f"at most {high}"
        raise fault(name, f"must be {bound}, not {value!s:.40}")
    return int(value)


def flag(name: str, value: Any) -> bool:
    """Return `value` as a bool; text and numbers do not pass for one."""
    if not isinstance(value, bool | np.bool_):
        raise fault(name, f"must be true or false, not {value!r:.40}")
    return bool(value)


def text(name: str, value: Any) -> str:
    """Return `value`, which must be text that is not blank."""
    if not isinstance(value, str) or not value.strip():
        raise fault(name, f"must be some text, not {value!r:.40}")
    return str(value)


def texts(name: str, values: object) -> tuple[str, ...]:
    """Return a list of texts as a tuple."""
    if not isinstance(values, list | tuple | np.ndarray) or not all(isinstance(v, str) for v in values):
        raise fault(name, "must be a list of texts")
    return tuple(map(str, values))


def words(name: str, values: object) -> tuple[str, ...]:
    """Return a set of texts, or a single text, as a sorted tuple."""
    listed = [values] if isinstance(values, str) else [*values] if isinstance(values, Set) else values
    return tuple(sorted(set(texts(name, listed))))


def distinct(name: str, values: Iterable[str]) -> None:
    """Refuse a value that is used twice."""
    for value, uses in Counter(values).most_common(1):
        if uses > 1:
            raise fault(name, f"{value!r} is used {uses} times")


def span(name: str, value: Any) -> tuple[float, float]:
    """Return `value` as a start and a later end, which may be infinite."""
    start, end = floats(name, value, (2,), -math.inf, endless=True).tolist()
    if start >= end:
        raise InputError(f"the {name} must end after its start, {start:g}", field=name)
    return start, end


def table(name: str, values: Any, shape: Shape) -> NDArray[Any]:
    """Return `values` as a numeric array of `shape`, in which None stands for any length."""
    try:
        array = np.asarray(values)
        if array.dtype.kind == "O":
            array = array.astype(np.float64)
    except (TypeError, ValueError, OverflowError):
        raise fault(name, "must hold numbers only, in rows of equal length") from None
    if array.dtype.kind not in "iuf":
        raise fault(name, "must hold numbers only")
    if array.ndim != len(shape) or any(a not in (None, b) for a, b in zip(shape, array.shape, strict=True)):
        wanted = " x ".join("any" if size is None else str(size) for size in shape)
        found = " x ".join(map(str, array.shape)) or "a single value"
        raise fault(name, f"must have size {wanted}, not {found}")
    return array


def floats(name: str, values: Any, shape: Shape, low: float = 0.0, *, endless: bool = False) -> Floats:
    """Return a read-only float copy with no entry below `low`; `endless` admits infinity."""
    array = np.array(table(name, values, shape), dtype=np.float64, order="C")
    valid = (array >= max(low, -MAX_MAGNITUDE)) & (array <= MAX_MAGNITUDE)
    if endless:
        valid |= array == np.inf
    if not valid.all():
        place = first_place(~valid)
        number(item(name, *place), float(array[place]), max(low, -MAX_MAGNITUDE))
    array.flags.writeable = False
    return array


def indices(name: str, values: Any, shape: Shape, high: int) -> Ints:
    """Return a read-only copy of whole numbers from 0 to `high`, in the smallest type that holds them."""
    array = table(name, values, shape)
    valid = (array >= 0) & (array <= high)
    if array.dtype.kind == "f":
        valid &= array == np.floor(array)
    if not valid.all():
        place = first_place(~valid)
        integer(item(name, *place), array[place].item(), 0, high)
    array = array.astype(np.min_scalar_type(high), order="C")
    array.flags.writeable = False
    return array


def first_place(mask: NDArray[np.bool_]) -> tuple[int, ...]:
    """The index of the first true entry."""
    return tuple(int(i) for i in np.unravel_index(np.argmax(mask), mask.shape))


def as_path(path: object) -> Path:
    """`path` as a `Path`, with ~ for the home folder."""
    if not isinstance(path, str | PathLike) or not str(path):
        raise InputError(f"the path of a file is needed, not {path!r:.40}")
    return Path(path).expanduser() if str(path).startswith("~/") else Path(path)


def is_table_path(given: object) -> bool:
    """Whether an option that may be a name is the path of a table instead."""
    return isinstance(given, PathLike) or (
        isinstance(given, str) and given.lower().endswith((".csv", ".xlsx"))
    )


def settle(frozen: object, **values: Any) -> None:
    """Store checked values on a frozen dataclass from within its `__post_init__`."""
    for name, value in values.items():
        object.__setattr__(frozen, name, value)


def settle_field(frozen: object, name: str, check: Callable[..., Any], *limits: Any) -> None:
    """Replace a field's value with `check(name, value, *limits)`."""
    object.__setattr__(frozen, name, check(name, getattr(frozen, name), *limits))


def settle_optional(frozen: object, name: str, check: Callable[..., Any], *limits: Any) -> None:
    """Like `settle_field`, for a field that may be None."""
    if getattr(frozen, name) is not None:
        settle_field(frozen, name, check, *limits)


def extra(default: Any = None, *, since: int = 2) -> Any:
    """A dataclass field for something beyond the paper's model. At its default it leaves no trace.

    `since` is the first version of the file formats that holds it.
    """
    return field(default=default, metadata={"extra": since})


def version_for(*things: Any) -> int:
    """The first version of the file formats that holds all `extra` fields that these dataclasses use."""
    used = (thing.__dataclass_fields__[name] for thing in things for name in extras(thing))
    return max((f.metadata["extra"] for f in used), default=1)


def fields_in_use(thing: Any) -> dict[str, Any]:
    """A dataclass's values, but for `extra` fields at their defaults."""
    usual = {f.name: getattr(thing, f.name) for f in fields(thing) if "extra" not in f.metadata}
    return usual | extras(thing)


def extras(thing: Any) -> dict[str, Any]:
    """The values of a dataclass's `extra` fields that are not at their defaults."""
    values = ((f, getattr(thing, f.name)) for f in fields(thing) if "extra" in f.metadata)
    return {f.name: value for f, value in values if isinstance(value, np.ndarray) or value != f.default}
