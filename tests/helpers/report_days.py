"""Small days whose schedules can be worked out by hand."""

import numpy as np
from support import random_instance, random_routes

from tdvrp import Clock, Front, Instance, SpeedProfile, evaluate

AWKWARD = (
    "<script>window.hacked=1</script>",
    "</script><img src=x onerror='window.hacked=1'>",
    "<b>",
    "$x^$",
    "=1+1",
    "<!--<script> &amp; %{x} $data",
    'Café "東京", \\$',
)


def line_day(**changes):
    """Stops 10 and 20 along a road, from 08:00. Speed is 1 until 08:20 and 0.5 after; B opens at 09:00."""
    fields = {
        "names": ("Depot", "A", "B"),
        "coordinates": [(0, 0), (10, 0), (20, 0)],
        "demands": [0, 3, 4],
        "service_times": [0, 5, 5],
        "time_windows": [(0, 200), (0, 200), (60, 200)],
        "horizon": (0, 200),
        "vehicles": 1,
        "capacity": 10,
        "traffic": SpeedProfile([0, 20], [[1, 0.5]]),
        "clock": Clock(480),
    }
    return Instance(**fields | changes)


def awkward_plan():
    """Stops on a circle with names that mean something to some program; the first is reached late."""
    angles = np.arange(len(AWKWARD)) * 2 * np.pi / len(AWKWARD)
    instance = Instance(
        name=AWKWARD[1] + " $x^$",
        names=("<i>depot</i>", *AWKWARD),
        coordinates=np.vstack([(0, 0), 10 * np.column_stack([np.cos(angles), np.sin(angles)])]),
        demands=[0] + [1] * len(AWKWARD),
        service_times=[0] + [5] * len(AWKWARD),
        time_windows=[(0, 500), (0, 1)] + [(0, 500)] * (len(AWKWARD) - 1),
        vehicles=2,
        capacity=9,
        notes=(AWKWARD[1],),
    )
    return evaluate(instance, [[1, 2, 3], [4, 5, 6, 7]])


def random_front(terms, size=6):
    """Different plans with their true figures; they need not be non-dominated to be drawn."""
    instance, rng = random_instance(customers=10, capacity=100, horizon=(0, 2000)), np.random.default_rng(1)
    plans = [evaluate(instance, random_routes(rng, instance)) for _ in range(size)]
    return Front(tuple(terms), plans, [[getattr(plan, term) for term in terms] for plan in plans])
