"""A day in the "pragmatic" format of vrp-cli, and its plan back in VROOM's.

It covers unlike vehicles, skills, windows, pickups and shipments; not breaks, limits or priorities.
"""

from collections.abc import Iterator
from datetime import UTC, datetime
from itertools import pairwise
from typing import Any

import numpy as np

from benchmarks.days import Day, Factors, Json
from tdvrp.basics.checks import Floats

STEP = 300
"""The seconds between two matrices, before a change in traffic."""
_NOT_COVERED = {"breaks", "max_tasks", "max_distance", "max_travel_time", "priority"}


def problem_of(day: Day) -> Json:
    """As many tasks as possible, and then the least cost."""
    vehicles, jobs, shipments = (day.problem.get(key, []) for key in ("vehicles", "jobs", "shipments"))
    if unknown := _NOT_COVERED & {key for entry in (*vehicles, *jobs, *shipments) for key in entry}:
        raise ValueError(f"there is no translation of {min(unknown)}")
    profiles, nowhere = sorted(set(map(_profile, vehicles))), len(day.problem["matrices"]["car"]["durations"])
    return {
        "plan": {"jobs": [*map(_job, jobs), *map(_shipment, shipments)]},
        "fleet": {
            "vehicles": [_vehicle(vehicle, nowhere) for vehicle in vehicles],
            "profiles": [{"name": str(p)} for p in profiles],
        },
        "objectives": [[{"type": "minimize-unassigned"}], [{"type": "minimize-cost"}]],
    }


def matrices_of(day: Day) -> Iterator[Json]:
    """A matrix for each profile and timestamp. Its distances are the legs' costs.

    vrp-cli has one price for driving, waiting and service, of which VROOM's days pay only the first.
    """
    given, has_open = (
        day.problem["matrices"]["car"],
        any("end_index" not in v for v in day.problem["vehicles"]),
    )
    durations, distances = (np.pad(given[key], (0, int(has_open))) for key in ("durations", "distances"))
    for profile in sorted(set(map(_profile, day.problem["vehicles"]))):
        pace, per_hour, per_km = profile
        for leave in _timestamps(day, pace * durations.max()):
            times = _arrivals(day.factors, leave, pace * durations) - leave
            costs = per_hour * times / 3600 + per_km * distances / 1000
            yield {
                "profile": str(profile),
                "timestamp": _moment(leave),
                "travelTimes": np.ceil(times).astype(int).ravel().tolist(),
                "distances": np.rint(costs).astype(int).ravel().tolist(),
            }


def routes_of(solution: Json) -> Iterator[tuple[int, list[Json]]]:
    """Each vehicle's id, and its tasks as VROOM's steps."""
    for tour in solution["tours"]:
        tags = (activity.get("jobTag") for stop in tour["stops"] for activity in stop["activities"])
        steps = [{"type": kind, "id": int(number)} for kind, number in map(str.split, filter(None, tags))]
        yield int(tour["vehicleId"]), steps


def _profile(vehicle: Json) -> tuple[float, float, float]:
    """Its pace, as VROOM rounds it, and its prices of an hour and a kilometre."""
    costs = vehicle.get("costs", {})
    return round(1 / vehicle.get("speed_factor", 1), 2), costs.get("per_hour", 3600), costs.get("per_km", 0)


def _vehicle(vehicle: Json, nowhere: int) -> Json:
    """An open route would have no end to its shift, so it ends at an added place that is no way from any."""
    opens, closes = map(_moment, vehicle["time_window"])
    shift = {
        "start": {"earliest": opens, "location": {"index": vehicle["start_index"]}},
        "end": {"latest": closes, "location": {"index": vehicle.get("end_index", nowhere)}},
    }
    return {
        "typeId": str(vehicle["id"]),
        "vehicleIds": [str(vehicle["id"])],
        "profile": {"matrix": str(_profile(vehicle))},
        "costs": {"fixed": vehicle.get("costs", {}).get("fixed", 0), "distance": 1, "time": 0},
        "shifts": [shift],
        "capacity": vehicle["capacity"],
        "skills": [*map(str, vehicle.get("skills", []))],
    }


def _job(job: Json) -> Json:
    """vrp-cli has no stop that gets one amount and hands over another, so such a one swaps the larger."""
    amounts = {key: job[key] for key in ("delivery", "pickup") if key in job}
    kind = "replacements" if len(amounts) > 1 else "pickups" if "pickup" in amounts else "deliveries"
    demand = np.max([*amounts.values()], axis=0).tolist()
    return {"id": f"job {job['id']}", kind: [_task("job", job, demand)], **_skills(job)}


def _shipment(shipment: Json) -> Json:
    pickup, delivery = (_task(kind, shipment[kind], shipment["amount"]) for kind in ("pickup", "delivery"))
    name = f"shipment {shipment['pickup']['id']}"
    return {"id": name, "pickups": [pickup], "deliveries": [delivery], **_skills(shipment)}


def _task(kind: str, task: Json, demand: list[int]) -> Json:
    """The set-up is always paid, even after a stop at the same place."""
    place: dict[str, Any] = {"location": {"index": task["location_index"]}, "tag": f"{kind} {task['id']}"}
    place["duration"] = task.get("service", 0) + task.get("setup", 0)
    if "time_windows" in task:
        place["times"] = [[*map(_moment, window)] for window in task["time_windows"]]
    return {"places": [place], "demand": demand}


def _skills(entry: Json) -> Json:
    return {"skills": {"allOf": [*map(str, entry["skills"])]}} if entry.get("skills") else {}


def _timestamps(day: Day, longest: float) -> list[int]:
    """vrp-cli interpolates between them, so they are close only where a trip can meet a change of pace."""
    lead = round(longest * max(factor for _, factor in day.factors))
    changes = [start for start, _ in day.factors[1:]] or [86_400]
    return sorted({0, *(t for start in changes for t in range(start, max(start - lead - STEP, 0), -STEP))})


def _arrivals(factors: Factors, leave: float, work: Floats) -> Floats:
    """When trips of so much free-flow time end, changing pace on the way."""
    edges = [start for start, _ in factors] + [10**7]
    done = np.cumsum(
        [0, *((b - a) / factor for (a, b), (_, factor) in zip(pairwise(edges), factors, strict=True))]
    )
    return np.interp(np.interp(leave, edges, done) + work, done, edges)


def _moment(seconds: int) -> str:
    return datetime.fromtimestamp(seconds, UTC).strftime("%Y-%m-%dT%H:%M:%SZ")
