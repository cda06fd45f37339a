"""Drivers' breaks."""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from tdvrp.basics import checks
from tdvrp.basics.errors import InputError, Label, fault, within

_ROUNDING = 1e-9


@dataclass(frozen=True, kw_only=True)
class Break:
    """A rest that needs no place, and may interrupt a drive.

    Attributes:
        length: How long it lasts.
        windows: When it may begin, as one or more (opens, closes). None given: at any time.
        max_load: The most that may be on board meanwhile, in each dimension.
        name: What to call it.
        required: If False, a route that ends before its last window closes does without it.
        after_work: In place of windows: it is taken, again and again, before the driver has worked this long
            since the start or the last break.
        after_driving: Likewise for driving alone. With both, whichever comes first counts.
        since: For a driver who is at work already: when the last break ended, or else the day began.
        driven: How long that driver has driven since.
    """

    length: float
    windows: tuple[tuple[float, float], ...] = ()
    max_load: tuple[float, ...] | None = None
    name: str | None = None
    required: bool = checks.extra(True, since=3)
    after_work: float | None = checks.extra(since=3)
    after_driving: float | None = checks.extra(since=3)
    since: float | None = checks.extra(since=3)
    driven: float = checks.extra(0.0, since=3)

    if TYPE_CHECKING:  # The fields hold tuples, but one window or one number may be passed.

        def __init__(self, **fields: Any) -> None: ...

    def __post_init__(self) -> None:
        if self.name is not None:
            checks.text("a break's name", self.name)
        with within(f"break {self.name!r:.40}" if self.name else Label("a break")):
            checks.settle(self, length=checks.number("length", self.length), windows=_windows(self.windows))
            if (given := self.max_load) is not None:
                listed = given if isinstance(given, list | tuple | np.ndarray) else [given]
                limits = checks.floats("max_load", listed, (None,), endless=True)
                checks.settle(self, max_load=tuple(limits.tolist()))
            checks.settle_field(self, "required", checks.flag)
            for name in ("after_work", "after_driving"):
                checks.settle_optional(self, name, checks.positive)
            checks.settle_optional(self, "since", checks.number, -math.inf)
            checks.settle_field(self, "driven", checks.number)
            if not self.recurs and (self.since is not None or self.driven):
                raise InputError("since and driven go with after_work or after_driving")
            if self.recurs and (self.windows or self.max_load):
                raise InputError("after_work and after_driving go with neither windows nor max_load")

    @property
    def recurs(self) -> bool:
        """Whether it falls due by the hours worked or driven, and not by the clock."""
        return self.after_work is not None or self.after_driving is not None


def check_sequence(breaks: tuple[Break, ...]) -> None:
    """Refuse breaks that one vehicle cannot have together."""
    if len(breaks) > 1 and any(entry.recurs for entry in breaks):
        raise fault("breaks", "can have only one entry if that comes after hours of work or driving")
    if any(later.required and not earlier.required for earlier, later in pairwise(breaks)):
        raise fault("breaks", "must list those that are required first")


def certain(breaks: tuple[Break, ...]) -> tuple[Break, ...]:
    """The breaks that even the shortest route has."""
    return tuple(entry for entry in breaks if entry.required and not entry.recurs)


def in_turn(breaks: tuple[Break, ...], count: int) -> tuple[Break, ...]:
    """What each break is on a route that takes so many."""
    return breaks * count if breaks and breaks[0].recurs else breaks[:count]


def missed_break(breaks: tuple[Break, ...], start: float, end: float) -> int | None:
    """The first break that a day from `start` to `end` has no time for, even with nothing else to do."""
    for number, entry in enumerate(certain(breaks)):
        opens = next((a for a, b in entry.windows or [(start, math.inf)] if b >= start - _ROUNDING), math.inf)
        start = max(start, opens) + entry.length
        if start - _ROUNDING > end or start == math.inf:
            return number
    return None


def _windows(given: Any) -> tuple[tuple[float, float], ...]:
    if not isinstance(given, list | tuple | np.ndarray):
        raise fault("windows", f"must be (opens, closes) or a list of them, not {given!r:.40}")
    listed = given if all(isinstance(span, list | tuple | np.ndarray) for span in given) else [given]
    checked = (checks.floats("a window", span, (2,), -math.inf, endless=True) for span in listed)
    spans = sorted(tuple(span.tolist()) for span in checked)
    for opens, closes in spans:
        if opens > closes or opens == math.inf:
            raise InputError(f"a window opens at {opens:g}, after it closes at {closes:g}")
    for (a, b), (c, d) in pairwise(spans):
        if c < b:
            raise InputError(f"the windows {a:g} to {b:g} and {c:g} to {d:g} overlap")
    return tuple(spans)
