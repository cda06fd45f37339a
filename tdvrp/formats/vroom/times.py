"""How a file's seconds, relative or Unix timestamps, become minutes after midnight."""

import datetime as dt
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from zoneinfo import ZoneInfo

from tdvrp.basics.checks import Floats
from tdvrp.basics.errors import as_label, fault, refusing, within
from tdvrp.domain.instance import Instance
from tdvrp.domain.stop_checks import Span
from tdvrp.formats.decoding import clock
from tdvrp.formats.options import ClockOptions
from tdvrp.formats.traffic.periods import LONGEST_DAY
from tdvrp.formats.vroom.entries import Entry

_TIMESTAMPS = 10**8
"""A window that opens later than this, three years on, is given in Unix time."""
_LEADING = ("shipment step", "break")
"""A job with no window can always be done later. A pickup or a break may have to come first."""


@dataclass(frozen=True)
class Dial:
    """Reads a file's times on a clock.

    Attributes:
        midnight: The file's time at the instance's time 0.
        earliest: The file's time before which nothing happens.
        note: What was assumed.
    """

    midnight: float
    earliest: float
    note: str

    def minutes(self, seconds: float) -> float:
        """A moment of the file as one of the instance."""
        return (max(seconds, self.earliest) - self.midnight) / 60

    def windows(self, entry: Entry) -> list[Span]:
        """The windows of a task, a vehicle or a break."""
        return [(self.minutes(opens), self.minutes(closes)) for opens, closes in entry.windows]


def read_dial(entries: Sequence[Entry], longest_trip: float, options: ClockOptions) -> Dial:
    """The dial for the tasks, vehicles and breaks of a file in which no trip takes longer, in minutes."""
    windows = [(window, entry) for entry in entries for window in entry.windows]
    first = min((opens for (opens, _), _ in windows if opens >= _TIMESTAMPS), default=None)
    if first is None:
        reason = "has no effect, since the file's times are no timestamps; see zero_hour"
        options.refuse("time_zone", because=reason)
        with within(as_label("zero_hour")):
            zero = clock.minutes_of(options.zero_hour or "00:00")
        note = f"The file's times are seconds after {clock.show(zero)} (zero_hour)."
        return Dial(-round(60 * zero), 0, note)
    for (_, closes), entry in windows:
        if closes < _TIMESTAMPS:
            raise fault(entry.place, f"closes at {closes:.0f}, but other windows are Unix timestamps")
    first = min(first, *(closes for (_, closes), _ in windows))
    shifts = [entry.windows for entry in entries if entry.kind == "vehicle"]
    if not all(shift and shift[0][0] >= _TIMESTAMPS for shift in shifts):
        # Such a vehicle may start early.
        first -= min(3 * 60 * longest_trip + _work_before(entries), _TIMESTAMPS / 2)
    return _absolute(first, options)


def with_an_end(instance: Instance, trips: Floats) -> Instance:
    """The instance with a horizon that a table by time of day can cover, given typical times between nodes.

    After the last window opens, it leaves a day, and ample time for one vehicle to serve everything.
    """
    start, end = instance.horizon
    if end - start <= LONGEST_DAY:
        return instance
    if (last := _last_opening(instance)) - start > LONGEST_DAY - clock.DAY:
        raise fault("traffic", f"covers {LONGEST_DAY // clock.DAY} days at most, but the windows span more")
    stays = [instance.service_times, instance.setup_times]
    own = [times for vehicle in instance.fleet for times in (vehicle.service_times, vehicle.setup_times)]
    driving = trips.mean(axis=0).sum() / min(vehicle.speed_factor for vehicle in instance.fleet)
    work = driving + 2 * max(times.sum() for times in stays + own if times is not None)
    end = min(clock.DAY * math.ceil((last + 2 * work) / clock.DAY + 1), start + LONGEST_DAY)
    note = f"Traffic is laid out until {clock.show(end)}; a vehicle with a longer day must finish by then."
    return replace(instance, horizon=(start, end), notes=(*instance.notes, note))


def _work_before(entries: Sequence[Entry]) -> float:
    """The most seconds of set-up, service and breaks that may have to come before the first window."""

    def longest(entry: Entry, key: str) -> float:
        by_type = entry.entry(f"{key}_per_type")
        return max([entry.number(key), *(v for v in by_type.values.values() if isinstance(v, int | float))])

    early = (entry for entry in entries if not entry.windows or entry.windows[0][0] < _TIMESTAMPS)
    return sum(
        longest(entry, "setup") + longest(entry, "service") for entry in early if entry.kind in _LEADING
    )


def _last_opening(instance: Instance) -> float:
    several = instance.time_windows if isinstance(instance.time_windows, tuple) else ()
    windows = [*instance.windows().tolist(), *(spans[-1] for spans in several)]
    windows += [vehicle.shift for vehicle in instance.fleet]
    windows += [span for vehicle in instance.fleet for rest in vehicle.breaks for span in rest.windows]
    return max(opens for opens, _ in windows)


def _absolute(first: float, options: ClockOptions) -> Dial:
    reason = "has no effect, since the file's times are Unix timestamps; see time_zone"
    options.refuse("zero_hour", because=reason)
    zone = zone_of(options.time_zone or "UTC")
    moment = dt.datetime.fromtimestamp(math.floor(first), zone)
    midnight = math.floor(first) - (3600 * moment.hour + 60 * moment.minute + moment.second)
    origin = "as asked" if options.time_zone else "by default"
    note = (
        f"The file's times are Unix timestamps. Clock times and traffic are in {zone}, {origin} (time_zone), "
        f"and count from the start of {moment.date()}."
    )
    return Dial(midnight, midnight, note)


def zone_of(name: str) -> dt.tzinfo:
    """The time zone that a name or an offset stands for."""
    if offset := re.fullmatch(r"(?:UTC)?(?:([+-])([01]?\d)(?::([0-5]\d))?)?", name, re.IGNORECASE):
        shift = dt.timedelta(hours=int(offset[2] or 0), minutes=int(offset[3] or 0))
        return dt.timezone(-shift if offset[1] == "-" else shift)
    advice = f"unknown time_zone {name!r:.40}; write it like Europe/Paris or UTC+2"
    with refusing((KeyError, ValueError, OSError), advice, "time_zone"):
        return ZoneInfo(name)
