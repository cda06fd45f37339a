"""How far a route's stops lie from the times that were promised, and a departure that brings them nearer.

The sum of the shifts is least when their median is 0. So the departure is moved by that median, a few times
over, since traffic and waiting pass on only part of it. A move that does not pay is tried at half its size.
"""

from tdvrp.jit.decorators import Table, inline, internal
from tdvrp.kernels.model import NEVER, Model, beyond
from tdvrp.kernels.timing.departure import Choice, beats, driven
from tdvrp.kernels.timing.legs import earliest_departure
from tdvrp.kernels.timing.schedule import write_schedule

ROUNDS = 6


@inline
def total_shift(model: Model, stops: Table, lines: Table) -> float:
    """How much sooner or later service begins, summed over the stops. The first line is the start's."""
    total = 0.0
    for k in range(len(stops)):
        total += beyond(abs(_shift(model, stops, lines, k)), 0.0, model.time_slack)
    return total


@internal
def keep_promises(model: Model, stops: Table, departure: float) -> float:
    """The departure, or one that saves more in shifts than it costs otherwise."""
    best, step = Choice(NEVER, NEVER, NEVER, departure), 0.0
    lines = model.schedule[: len(stops) + 2]
    for _ in range(ROUNDS):
        excess, cost, duration, tried = driven(
            model, stops, max(best.departure - step, earliest_departure(model, stops))
        )
        write_schedule(model, stops, tried, lines)
        choice = Choice(
            excess,
            cost + model.vehicle.timing.time_change * total_shift(model, stops, lines),
            duration,
            tried,
        )
        if beats(model, choice, best):
            best, step = choice, _median_shift(model, stops, lines)
        else:
            step /= 2
        if abs(step) <= model.time_slack:
            break
    return best.departure


@inline
def _shift(model: Model, stops: Table, lines: Table, k: int) -> float:
    promised = model.nodes[stops[k]].promised
    return lines[k + 1].arrive + lines[k + 1].wait - promised if promised < NEVER else 0.0


@inline
def _median_shift(model: Model, stops: Table, lines: Table) -> float:
    """That of the stop which has the most even numbers of promised stops with smaller and larger shifts."""
    median, least = 0.0, len(stops)
    for k in range(len(stops)):
        shift, balance = _shift(model, stops, lines, k), 0
        for other in range(len(stops)):
            if model.nodes[stops[other]].promised < NEVER:
                own = _shift(model, stops, lines, other)
                balance += int(own > shift) - int(own < shift)
        if model.nodes[stops[k]].promised < NEVER and abs(balance) < least:
            median, least = shift, abs(balance)
    return median
