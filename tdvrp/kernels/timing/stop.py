"""The one way to time a stop: wait for its goods and its window, set up, serve, and leave.

`step_forward` goes from the arrival to the time of leaving, and `step_backward` is its inverse. The third
step, `curves.step_curve`, does the first for all departures at once. Every walk along a route uses these.

A node's `opens` and `closes` span all its windows, and its gaps are the closed stretches in between. A
vehicle that arrives in a gap waits for its end, so a later arrival still never leaves earlier.
"""

from typing import NamedTuple

from tdvrp.jit.decorators import Row, inline
from tdvrp.kernels.model import NEVER, Model, beyond

Hold = tuple[float, float]
"""What keeps a vehicle at a reload or a pickup: until when it waits, and how long it then loads."""
NO_HOLD = (-NEVER, 0.0)


class StopTimes(NamedTuple):
    """How a stop is served."""

    opens: float
    """The window that it is served in, up to `closes`."""
    closes: float
    begins: float
    late: float
    stay: float
    """How long it takes from then on: set-up, service and loading."""
    leave: float
    """With the model's `time_warp`, this is as if it had begun in time."""


@inline
def step_forward(model: Model, before: int, node: Row, arrive: float, hold: Hold) -> StopTimes:
    """Time a node that is reached from the node `before`."""
    holds = model.has_releases or model.has_rides
    ready, stay = max(arrive, hold[0]) if holds else arrive, stay_at(model, before, node, hold)
    opens, closes = window_at(model, node, ready)
    begins, late = max(ready, opens), beyond(ready, node.closes, model.time_slack)
    opens = max(opens, hold[0]) if holds else opens
    return StopTimes(opens, closes, begins, late, stay, begins + stay - (late if model.time_warp else 0.0))


@inline
def step_backward(model: Model, before: int, node: Row, leave: float, hold: Hold) -> tuple[float, float]:
    """The last arrival from which a node can be left in time, and by how much even the first is too late."""
    begins = latest = leave - stay_at(model, before, node, hold)
    opens = max(node.opens, hold[0]) if model.has_releases else node.opens
    if model.rich:
        for k in range(node.first_gap, node.last_gap):
            if model.gaps[k].start < begins < model.gaps[k].end - model.time_epsilon:
                latest = model.gaps[k].start
    return min(max(latest, opens), node.closes), beyond(opens, begins, model.time_slack)


@inline
def stay_at(model: Model, before: int, node: Row, hold: Hold) -> float:
    """How long a node takes. Its set-up, such as parking, is spared if the node before is at its place."""
    stay = node.service + hold[1] if model.rich else node.service
    if model.has_setups and node.place != model.nodes[before].place:
        return stay + node.setup
    return stay


@inline
def tardiness_at(model: Model, node: Row, begins: float) -> float:
    """By how much service that begins then is late, if the node's window is soft."""
    return beyond(begins, node.due, model.time_slack) if model.has_soft_windows else 0.0


@inline
def window_at(model: Model, node: Row, time: float) -> tuple[float, float]:
    """The first window of a node or a break that is not over by then, or else the last."""
    opens = node.opens
    if model.rich:
        for k in range(node.first_gap, node.last_gap):
            if time <= model.gaps[k].start + model.time_epsilon:
                return opens, model.gaps[k].start
            opens = model.gaps[k].end
    return opens, node.closes
