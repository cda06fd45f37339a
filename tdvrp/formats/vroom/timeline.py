"""A route as VROOM tells it: a start, tasks and breaks in turn, and an end, with driving in between."""

from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

from tdvrp.domain.instance import Instance
from tdvrp.domain.schedule import Rest, Stop, departure_of


class Step(NamedTuple):
    """A moment of a route, in the instance's units.

    Attributes:
        kind: "start", "task", "break" or "end".
        subject: The node; of a break, its place among the vehicle's.
        served: How many tasks are done when it is over.
    """

    kind: str
    subject: int
    served: int
    arrive: float
    begin: float
    leave: float
    late: float = 0.0


class Leg(NamedTuple):
    """The way between two nodes, which are None at an open end. All `steps` but the last are breaks."""

    origin: int | None
    destination: int | None
    distance: float
    steps: list[Step]


def legs_of(instance: Instance, vehicle: Any, schedule: list[Stop], rests: list[Rest]) -> list[Leg]:
    """The legs of a route. The first leads nowhere, and only holds the start."""
    leave, first = departure_of(instance, schedule, rests), int(vehicle.start is not None)
    legs = [Leg(None, vehicle.start, 0.0, [Step("start", schedule[0].node, 0, leave, leave, leave)])]
    legs += _driven(instance, schedule, rests, first)
    if vehicle.end is None:
        legs.append(_open_end(legs[-1].steps[-1], rests, len(schedule), vehicle.shift[1]))
    return legs


def steps_of(legs: Sequence[Leg]) -> list[Step]:
    """The steps of all legs in turn."""
    return [step for leg in legs for step in leg.steps]


def driving_times(legs: Sequence[Leg]) -> list[float]:
    """For each step, how long the vehicle has driven when it gets there."""
    return [*accumulate((b.arrive - a.leave for a, b in pairwise(steps_of(legs))), initial=0.0)]


def distances_along(legs: Sequence[Leg]) -> list[float]:
    """For each step, how far the vehicle has come. At a break, that goes by the share of the leg's time."""
    times, found, first, behind = driving_times(legs), [], 0, 0.0
    for leg in legs:
        own, before = times[first : first + len(leg.steps)], times[max(first - 1, 0)]
        shares = [(time - before) / (own[-1] - before) if own[-1] > before else 0.0 for time in own[:-1]]
        found += [behind + share * leg.distance for share in (*shares, 1.0)]
        first, behind = first + len(own), behind + leg.distance
    return found


def _driven(instance: Instance, schedule: list[Stop], rests: list[Rest], first: int) -> Iterator[Leg]:
    for line, stop in enumerate(schedule[first:], first):
        is_task, served = 0 < stop.node <= instance.customers, line - first
        times = stop.arrive, stop.arrive + stop.wait, stop.leave, stop.late
        step = Step("task" if is_task else "end", stop.node, served + is_task, *times)
        origin, behind = (schedule[line - 1].node, schedule[line - 1].distance) if line else (None, 0.0)
        yield Leg(origin, stop.node, stop.distance - behind, [*_breaks(rests, line, served), step])


def _open_end(last: Step, rests: list[Rest], lines: int, shift_end: float) -> Leg:
    breaks = _breaks(rests, lines, last.served)
    time = [last, *breaks][-1].leave
    end = Step("end", last.subject, last.served, time, time, time, max(time - shift_end, 0.0))
    return Leg(last.subject, None, 0.0, [*breaks, end])


def _breaks(rests: list[Rest], line: int, served: int) -> list[Step]:
    own = ((number, rest) for number, rest in enumerate(rests) if rest.before == line)
    return [Step("break", number, served, rest.halt, rest.start, rest.end, rest.late) for number, rest in own]
