"""Follow a day through its replans, from the plans' schedules and the instances' fields alone.

It shares no code with the product. Stops go by their names, since their numbers change as orders come and go.
"""

import math
from collections.abc import Collection, Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from tdvrp import Instance, Solution

SLACK = 1e-5


def named_lines(plan: Solution) -> dict[int, list[Any]]:
    """Each vehicle's schedule, with names in place of nodes."""
    days, label = zip(plan.vehicle_numbers, plan.schedules, strict=True), plan.instance.label
    return {number: [line._replace(node=label(line.node)) for line in lines] for number, lines in days}  # type: ignore[arg-type]


def past_faults(old: Solution, new: Solution, now: float, reported: Collection[int] = ()) -> Iterator[str]:
    """What `old` has done by now stays, with the stop that each vehicle is driving to.

    For a vehicle that has `reported`, that holds for what was done when `old` was made.
    """
    earlier, later, stops = named_lines(old), named_lines(new), _stops(old.instance)
    for number, lines in earlier.items():
        if number in reported:
            kept = [line for line in lines if line.leave < (old.now or -math.inf)]
        else:
            kept = lines[: sum(line.leave < now for line in lines) + (lines[0].arrive < now)]
        if number not in later and not stops & {line.node for line in kept}:
            continue  # It has not reached any stop, and has nothing left to do.
        found = [(line.node, round(line.arrive, 6)) for line in later.get(number, [])[: len(kept)]]
        if found != [(line.node, round(line.arrive, 6)) for line in kept]:
            yield f"the past of vehicle {number} has changed"
    for number, lines in later.items():
        had_started = number in earlier and earlier[number][0].arrive < now
        if lines[0].arrive < now - SLACK and not (had_started or number in reported):
            yield f"vehicle {number} starts in the past"


class Goods:
    """Knows which vehicle has the goods for each stop, and since when."""

    def __init__(self) -> None:
        self.loaded: dict[str, tuple[int, float]] = {}
        self._now = -math.inf

    def drive(self, plan: Solution, now: float) -> None:
        """Follow a plan up to now."""
        for number, name, time in _loadings(plan):
            if self._now - SLACK <= time < now - SLACK:
                is_handed_over = name in self.loaded and _is_shipped(plan.instance, name)
                self.loaded |= {name: (number, time)} if is_handed_over or name not in self.loaded else {}
        self._now = now

    def faults(
        self, plan: Solution, excused: Collection[str] = (), broken: Collection[int] = ()
    ) -> Iterator[str]:
        """Goods that jump to another vehicle, or vanish, or appear where they were never loaded."""
        served = {name: (number, time) for number, name, time in _loadings(plan)}
        for name, (number, _) in self.loaded.items():
            if name in served and served[name][0] != number and number not in broken:
                yield f"the goods for {name} jump from vehicle {number} to {served[name][0]}"
            if name not in served and name not in excused and name in _stops(plan.instance):
                yield f"the goods for {name} vanish"
        for name, (number, time) in served.items():
            if self.loaded.get(name, (None,))[0] != number and time < self._now - SLACK:
                yield f"vehicle {number} has not loaded the goods for {name}"


def driving_faults(plan: Solution, goods: Goods, unserved: Collection[str]) -> Iterator[str]:
    """Drive the rest of a day with one depot, one load and speeds by the hour. `unserved` goods go back."""
    day, now = plan.instance, plan.now or -math.inf
    for number, lines, rests in zip(plan.vehicle_numbers, plan.schedules, plan.breaks, strict=True):
        vehicle = day.vehicle(number)
        for k, (before, line) in enumerate(pairwise(lines), 1):
            if before.leave < now - SLACK:
                continue
            halts = [(rest.halt, rest.end) for rest in rests if rest.before == k]
            arrive = _arrival(day, float(day.distances_from(before.node)[line.node]), before.leave, halts)
            is_stop = 0 < line.node <= day.customers
            stay = day.service_times[line.node] if is_stop else (k + 1 < len(lines)) * day.loading_times[0]  # type: ignore[index]
            begins = max(arrive, day.windows()[line.node, 0])
            if abs(arrive - line.arrive) > SLACK or line.leave < begins + stay - SLACK:
                yield f"{vehicle.name} cannot be at {day.label(line.node)} at {line.arrive:g}"
            if (
                is_stop
                and begins > day.windows()[line.node, 1] + SLACK
                and day.label(line.node) not in goods.loaded
            ):
                yield f"{day.label(line.node)} is late, though its goods are on no vehicle"
        for rest in vehicle.breaks:
            if (
                not rests
                and lines[0].leave < rest.windows[0][1] < lines[-1].arrive - SLACK
                and vehicle.end is not None
            ):
                yield f"{vehicle.name} has no break"
        if _highest_load(plan, number, lines, goods, unserved) > vehicle.capacity + SLACK:  # type: ignore[operator]
            yield f"{vehicle.name} is overloaded"


def _highest_load(
    plan: Solution, number: int, lines: list[Any], goods: Goods, unserved: Collection[str]
) -> float:
    """Goods are on board from when they are loaded until their stop, or else until the next depot."""
    day, times = plan.instance, {name: time for carrier, name, time in _loadings(plan) if carrier == number}
    shipped, spans = {stop for pair in day.shipments or () for stop in pair}, []
    for k, line in enumerate(lines):
        name, unloads = (
            day.label(line.node),
            next((own.arrive for own in lines[k:] if not own.node), math.inf),
        )
        if name in times:
            carrier, since = goods.loaded.get(name, (None, 0.0))
            until = unloads if name in unserved else line.arrive + line.wait
            spans.append((since if carrier == number else times[name], until, day.demands[line.node]))
        if day.pickups is not None and line.node not in shipped and name not in unserved:
            spans.append((line.arrive + line.wait, unloads, day.pickups[line.node]))
    moments = [since for since, _, _ in spans if since >= (plan.now or -math.inf)]
    return max((sum(amount for a, b, amount in spans if a <= moment < b) for moment in moments), default=0.0)


def _arrival(day: Instance, distance: float, time: float, halts: list[tuple[float, float]]) -> float:
    """A halt is a period in which the speed is 0."""
    starts, speeds = day.traffic.period_starts, day.traffic.speeds[0]  # type: ignore[union-attr]
    for end in sorted({*starts[starts > time], *(edge for halt in halts for edge in halt), math.inf}):
        if end > time and distance > 1e-9:
            speed = speeds[max(np.searchsorted(starts, time, "right") - 1, 0)] * (
                not any(a <= time < b for a, b in halts)
            )
            span = min(distance / speed, end - time) if speed else end - time
            time, distance = time + span, distance - span * speed
    return max([time, *(end for _, end in halts)])


def _loadings(plan: Solution) -> Iterator[tuple[int, str, float]]:
    """For each stop that gets goods, its vehicle and when the plan's route alone has it take them on."""
    day = plan.instance
    pickups = {delivery: pickup for pickup, delivery in day.shipments or ()}
    for number, lines in zip(plan.vehicle_numbers, plan.schedules, strict=True):
        loading, begins = lines[0].arrive, {line.node: line.arrive + line.wait for line in lines}
        for line in lines:
            collects = day.pickups is not None and np.any(day.pickups[line.node])
            if not 0 < line.node <= day.customers:
                loading = line.arrive + line.wait
            elif line.node in pickups:
                yield number, day.label(line.node), begins.get(pickups[line.node], -math.inf)
            elif line.node not in pickups.values() and (np.any(day.demands[line.node]) or not collects):
                yield number, day.label(line.node), loading


def _stops(day: Instance) -> set[str]:
    return {day.label(stop) for stop in range(1, day.customers + 1)}


def _is_shipped(day: Instance, name: str) -> bool:
    return any(day.label(delivery) == name for _, delivery in day.shipments or ())
