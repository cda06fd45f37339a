"""What differs between a plan and the one that it was made from."""

import math
from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple, get_args

from tdvrp.domain.instance import Instance
from tdvrp.domain.schedule import Stop

NOTICEABLE = 5.0
"""Minutes. A time that shifts by less is no change. On a day without a clock, any shift is one."""

Kind = Literal["moved", "added", "dropped", "shifted"]
Visits = dict[str, list[tuple[int | str, float]]]
"""For each vehicle's name, its stops and when their service begins. A stop that has gone is its name."""


class Change(NamedTuple):
    """A stop that is planned otherwise than it was. What it did not have, or no longer has, is None."""

    kind: Kind
    stop: str
    former_vehicle: str | None
    vehicle: str | None
    former_time: float | None
    time: float | None


@dataclass(frozen=True)
class Changes:
    """What a new plan changes.

    Attributes:
        stops: A `Change` for each stop that has moved to another vehicle, only shifted in time, been added
            or been dropped.
        new_sheets: The vehicles whose stops, order of stops or times differ, so that they need a new sheet.
    """

    stops: list[Change]
    new_sheets: list[str]


def visits_of(instance: Instance, schedules: Mapping[int, Sequence[Stop]]) -> Visits:
    """The visits in the schedule of each vehicle, which is given by its number."""
    return {
        instance.vehicle_name(number): [
            (line.node, line.arrive + line.wait) for line in lines if 0 < line.node <= instance.customers
        ]
        for number, lines in schedules.items()
    }


def compare(
    instance: Instance, former: Visits, present: Visits, now: float | None, but: Container[object]
) -> Changes:
    """The changes from one plan to another, `but` for some stops. A time that is over is none."""
    old, new = (
        {stop: (name, time) for name in plan for stop, time in plan[name]} for plan in (former, present)
    )
    least = NOTICEABLE / instance.clock.minutes_per_unit if instance.clock else 1e-6
    now = -math.inf if now is None else now
    found = []
    for stop in (stop for stop in new | old if stop not in but):
        (was, then), (vehicle, time) = old.get(stop, (None, None)), new.get(stop, (None, None))
        name = stop if isinstance(stop, str) else instance.label(stop)
        if then is None or time is None:
            found.append(Change("added" if then is None else "dropped", name, was, vehicle, then, time))
        elif was != vehicle or (abs(time - then) >= least and time >= now):
            found.append(Change("shifted" if was == vehicle else "moved", name, was, vehicle, then, time))
    concerned = {name for change in found for name in (change.former_vehicle, change.vehicle)}
    orders = [{name: [stop for stop, _ in plan[name]] for name in plan} for plan in (former, present)]
    sheets = [
        name for name in present | former if name in concerned or orders[0].get(name) != orders[1].get(name)
    ]
    return Changes(sorted(found, key=lambda change: get_args(Kind).index(change.kind)), sheets)
