"""The objects in a file and the keys of each kind. An object knows its place and reads its own values."""

import math
import re
from collections import Counter
from difflib import get_close_matches
from functools import cached_property, lru_cache
from itertools import pairwise
from typing import Any

from tdvrp.basics import checks
from tdvrp.basics.errors import Label, fault, item, the_place
from tdvrp.domain.stop_checks import Span

TASK_TYPES = ("job", "pickup", "delivery")
DEFAULT_PROFILE = "car"
DEFAULT_PER_HOUR = 3600
LARGEST = 2**32 - 1
"""No time is later. As the end of a window, it stands for none."""

_TASK = (
    *("id", "description", "location", "location_index", "time_windows"),
    *("setup", "service", "setup_per_type", "service_per_type"),
)
KEYS = {
    "problem": ("jobs", "shipments", "vehicles", "matrices", "matrix"),
    "job": (*_TASK, "amount", "delivery", "pickup", "skills", "priority"),
    "shipment": ("pickup", "delivery", "amount", "skills", "priority"),
    "shipment step": _TASK,
    "vehicle": (
        *("id", "profile", "description", "type", "start", "start_index", "end", "end_index"),
        *("capacity", "costs", "skills", "time_window", "breaks", "speed_factor"),
        *("max_tasks", "max_travel_time", "max_distance", "steps"),
    ),
    "vehicle's costs": ("fixed", "per_hour", "per_task_hour", "per_km"),
    "break": ("id", "time_windows", "service", "description", "max_load"),
    "vehicle step": ("type", "id", "service_at", "service_after", "service_before"),
    "profile": ("durations", "distances", "costs"),
}
LABELS = ("id", "description", "type", "location", "location_index")
"""Keys that constrain nothing, wherever they stand."""
_CONSTRAINTS = {key for keys in KEYS.values() for key in keys}.difference(LABELS)
_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f\ud800-\udfff]")


class Entry:
    """One object. A key that is null counts as missing.

    Args:
        value: What the file has.
        place: How a message names it, such as jobs[3].
        kind: Which of `KEYS` it may have; None for any.
        unused: Gathers the keys that have no effect, with the first place of each, for the whole file.
    """

    suffix = ""
    """What tells its name from that of another entry with its id."""

    def __init__(
        self, value: Any, place: str = "", kind: str | None = None, unused: dict[object, str] | None = None
    ) -> None:
        if not isinstance(value, dict):
            raise fault(place, f"must be an object, {{...}}, not {value!r:.40}")
        self.values = {key: given for key, given in value.items() if given is not None}
        self.place, self.kind, self.unused = the_place(str(place)), kind, {} if unused is None else unused
        for key in self.values:
            if kind and key not in KEYS[kind]:
                self._judge_unknown(key, kind)

    def __contains__(self, key: str) -> bool:
        return key in self.values

    def __getitem__(self, key: str) -> Any:
        if key not in self:
            raise fault(self.at(key), "is missing")
        return self.values[key]

    def at(self, key: str) -> Label:
        """What a message calls a key."""
        shown = f"{key:.40}" if key.isprintable() and key else f"{key!r:.40}"
        return Label(f"{self.place}.{shown}" if self.place else shown, place=self.place.place, field=key)

    def ignore(self, *keys: str) -> None:
        """Have it noted that these keys, if present, have no effect."""
        owner = self.kind or self.place.rpartition(".")[2]
        for key in filter(self.__contains__, keys):
            self.unused.setdefault((owner, key), self.at(key))

    @cached_property
    def id(self) -> int:
        """The id of this task, vehicle or break."""
        return self.whole("id")

    def entry(self, key: str, kind: str | None = None, *, required: bool = False) -> "Entry":
        """The object under a key; an empty one if there is none."""
        return Entry(self[key] if required or key in self else {}, self.at(key), kind, self.unused)

    def entries(self, key: str, kind: str | None = None, most: float = math.inf) -> list["Entry"]:
        """The list of objects under a key."""
        place, items = self.at(key), self.items(key)
        if len(items) > most:
            raise fault(place, f"has {len(items)} entries, above the limit of {most}")
        return [Entry(v, the_place(f"{place}[{k}]"), kind, self.unused) for k, v in enumerate(items)]

    def items(self, key: str) -> list[Any]:
        """The list under a key; empty if there is none."""
        if not isinstance(items := self.values.get(key, []), list):
            raise fault(self.at(key), f"must be a list, [...], not {items!r:.40}")
        return items

    def whole(self, key: str, high: int = 2**64 - 1) -> int:
        """A whole number from 0, which must be there."""
        return checks.integer(self.at(key), self[key], 0, high)

    def number(self, key: str, default: float = 0.0) -> float:
        """A number from 0."""
        return checks.number(self.at(key), self[key]) if key in self else default

    def text(self, key: str, default: str = "") -> str:
        """Any text."""
        if not isinstance(text := self.values.get(key, default), str):
            raise fault(self.at(key), f"must be text, in quotes, not {text!r:.40}")
        return text

    def name(self, what: str) -> str:
        """What to call this task, vehicle or break in front of a person."""
        description = " ".join(_UNPRINTABLE.sub(" ", self.text("description")).split())
        return f"{what} {self.id}{self.suffix}" + f" ({description:.60})" * bool(description)

    def record(self) -> dict[str, Any]:
        """What a solution repeats of this task, vehicle or break."""
        return {"id": self.id} | ({"description": self["description"]} if "description" in self else {})

    def skills(self) -> list[str]:
        """The skills, as an instance names them."""
        place = self.at("skills")
        return [str(checks.integer(place.reworded(f"a skill in {place}"), s)) for s in self.items("skills")]

    def amounts(self, key: str, dimensions: int) -> list[float]:
        """As many quantities as the capacities have, or one 0 if there are none."""
        place, given = self.at(key), self.items(key)
        if key in self and len(given) != dimensions:
            expected = f"the capacity of the first vehicle has length {dimensions}"
            raise fault(place, f"has length {len(given)}, but {expected}")
        return checks.numbers(place, given) or [0.0] * max(dimensions, 1)

    @cached_property
    def windows(self) -> list[Span]:
        """A vehicle's window, or those of a task or a break in order, in the file's seconds."""
        if self.kind == "vehicle":
            return [_window(self.at("time_window"), self["time_window"])] if "time_window" in self else []
        place, given = self.at("time_windows"), self.items("time_windows")
        if "time_windows" in self and not given:
            raise fault(place, "is empty; leave it out if any time will do")
        windows = sorted(_window(item(place, k), window) for k, window in enumerate(given))
        for (_, closes), (opens, _) in pairwise(windows):
            if opens < closes:
                raise fault(place, f"has a window that opens at {opens:.0f}, before another has closed")
        return windows

    def _judge_unknown(self, key: str, kind: str) -> None:
        """VROOM skips unknown keys, so files carry their own. Refuse only what may be a constraint."""
        meant = _resembled(key, kind)
        if meant and meant not in self and meant not in LABELS:
            raise fault(self.at(key), f"is not a key of a {kind}; did you mean {meant}?")
        if key in _CONSTRAINTS or key.lower().startswith(("max", "min_")):
            raise fault(self.at(key), f"looks like a constraint, but is not supported in a {kind}; remove it")
        self.ignore(key)


def check_ids(entries: list[Entry]) -> None:
    """Refuse an id that two of the entries have."""
    seen: dict[int, Entry] = {}
    for entry in entries:
        if (first := seen.setdefault(entry.id, entry)) is not entry:
            raise fault(entry.at("id"), f"is {entry.id}, and so is {first.at('id')}")


def number_repeats(vehicles: list[Entry]) -> None:
    """A vehicle may be listed once for each of its shifts, under one id."""
    counts, seen = Counter(vehicle.id for vehicle in vehicles), Counter[int]()
    for vehicle in (vehicle for vehicle in vehicles if counts[vehicle.id] > 1):
        seen[vehicle.id] += 1
        vehicle.suffix = f", shift {seen[vehicle.id]}"


@lru_cache
def _resembled(key: str, kind: str) -> str | None:
    return next(iter(get_close_matches(key.lower()[:40], KEYS[kind], n=1, cutoff=0.8)), None)


def _window(place: str, given: Any) -> Span:
    if not isinstance(given, list) or len(given) != 2:
        raise fault(place, f"must be [start, end], not {given!r:.40}")
    if any(isinstance(time, int | float) and time > LARGEST for time in given):
        raise fault(place, f"goes beyond {LARGEST}; times count in seconds, not milliseconds")
    opens, closes = checks.numbers(place, given)
    if opens > closes:
        raise fault(place, f"opens at {opens:.0f}, after it closes at {closes:.0f}")
    return opens, math.inf if closes == LARGEST else closes
