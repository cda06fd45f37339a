"""Problems in VROOM's format, written or drawn for these tests."""

import json
from functools import reduce
from operator import getitem

import numpy as np

RUSH = {"00:00": 1.0, "07:00": 1.9, "09:00": 1.1, "11:30": 1.6, "13:00": 1.0, "16:00": 1.8}
SECONDS = [[0, 600, 1200, 900], [660, 0, 300, 1500], [1260, 360, 0, 600], [900, 1500, 600, 0]]
POINTS = [[16.35, 48.2], [16.372, 48.21], [16.33, 48.19], [16.41, 48.235]]


def small_day(**changes):
    """A van, two jobs and a shipment."""
    van = {"id": 7, "description": "Bäcker van", "start_index": 0, "end_index": 0, "capacity": [10]}
    van |= {"time_window": [28800, 61200], "costs": {"fixed": 500, "per_km": 20}}
    van["breaks"] = [{"id": 3, "description": "tea", "service": 900, "time_windows": [[32700, 36000]]}]
    shop = {"id": 1, "description": "shop", "location_index": 1, "location": POINTS[1], "delivery": [4]}
    shop |= {"setup": 60, "service": 120, "time_windows": [[32400, 32400]]}
    ends = {"pickup": {"id": 1, "location_index": 2}, "delivery": {"id": 1, "location_index": 3}}
    day = {
        "vehicles": [van],
        "jobs": [shop, {"id": 2, "location_index": 2, "pickup": [1], "service": 300}],
        "shipments": [ends | {"amount": [5], "priority": 2}],
        "matrices": {"car": {"durations": SECONDS, "distances": (10 * np.array(SECONDS)).tolist()}},
    }
    return json.loads(json.dumps(day | changes))


def edited(changes, document=None):
    """The small day, or another document, with new values at places such as "jobs.0.id". None removes one."""
    document = small_day() if document is None else document
    for place, value in changes.items():
        *way, last = (int(key) if key.isdigit() else key for key in place.split("."))
        parent = reduce(getitem, way, document)
        parent[last] = value
        if value is None:
            del parent[last]
    return document


def town_day():
    """Coordinates, and no matrices."""
    jobs = [{"id": k, "location": POINTS[k], "service": 300} for k in (1, 2, 3)]
    return {"vehicles": [{"id": 1, "start": POINTS[0], "time_window": [28800, 43200]}], "jobs": jobs}


def drawn_day(seed, tasks=8):
    """Every key that constrains or prices a plan, each with some chance."""
    rng, size = np.random.default_rng(seed), tasks

    def whole(low, high, *shape):
        return rng.integers(low, high, shape or None).tolist() if shape else int(rng.integers(low, high))

    def some(chance, **keys):
        return {key: value for key, value in keys.items() if rng.random() < chance}

    def windows(first, longest):
        return (
            np.cumsum([first + whole(0, 9000), *whole(600, longest, 3)]).reshape(2, 2)[: whole(1, 3)].tolist()
        )

    def task(number):
        by_type = {f"{key}_per_type": {"slow": whole(0, 1500)} for key in ("setup", "service")}
        times = some(0.6, setup=whole(0, 300), service=whole(0, 1200), time_windows=windows(29000, 9000))
        return {"id": number, "location_index": whole(0, size)} | times | some(0.3, **by_type)

    def order():
        return some(0.25, skills=[whole(1, 4)], priority=whole(0, 5))

    def vehicle(number):
        ends = some(0.7, start_index=whole(0, 3), end_index=whole(0, 3)) or {"start_index": 0}
        costs = some(
            0.5, fixed=whole(0, 900), per_hour=whole(0, 9000), per_km=20, per_task_hour=whole(0, 3000)
        )
        breaks = [
            {"id": k, "service": whole(0, 2400), "time_windows": windows(first, 2500)}
            | some(0.2, max_load=[9, 9])
            for k, first in enumerate((28000, 45000)[: whole(0, 3)])
        ]
        limits = some(0.2, max_tasks=whole(0, 6), max_travel_time=whole(2000, 9000), max_distance=60000)
        kind = some(0.4, profile="bike", type="slow", speed_factor=whole(5, 15) / 10, skills=[1, 2])
        shift = {"time_window": [whole(21600, 28000), whole(66000, 80000)], "capacity": whole(8, 25, 2)}
        return {"id": number, "costs": costs, "breaks": breaks} | ends | limits | kind | shift

    def profile(pace):
        points = rng.uniform(0, 20000, (size, 2))
        metres = np.linalg.norm(points[:, None] - points, axis=2) * rng.uniform(1, 1.3, (size, size))
        return {"durations": (pace * metres).astype(int).tolist(), "distances": metres.astype(int).tolist()}

    pairs = whole(0, tasks // 2)
    return {
        "vehicles": [vehicle(k) for k in range(3)],
        "jobs": [
            task(k) | order() | some(0.6, delivery=whole(0, 9, 2), pickup=whole(0, 9, 2))
            for k in range(tasks - 2 * pairs)
        ],
        "shipments": [
            {"pickup": task(k), "delivery": task(k), "amount": whole(0, 9, 2)} | order() for k in range(pairs)
        ],
        "matrices": {"car": profile(0.1), "bike": profile(0.2)},
    }


def later(value, seconds, is_time=False):
    """A problem or a solution with every moment so many seconds later."""
    if isinstance(value, dict):
        moments = ("time_window", "time_windows", "arrival")
        return {key: later(item, seconds, key in moments) for key, item in value.items()}
    if isinstance(value, list):
        return [later(item, seconds, is_time) for item in value]
    return value + seconds if is_time else value
