"""Li and Lim's files in plain Python: their records, a checker, and the same problem for VROOM."""

import csv
import math
from itertools import accumulate
from pathlib import Path
from typing import Any

from benchmarks.plain import Plain

VROOM_SCALE = 10_000


def best_known(path: Path) -> tuple[int, float]:
    """The fewest vehicles on record for a file, and the shortest distance with those."""
    rows = csv.DictReader(path.with_name("best-known.csv").read_text().splitlines())
    (row,) = (row for row in rows if row["instance"] == path.stem)
    return int(row["fewest_vehicles"]), float(row["distance"])


class LiLim:
    """A file's tasks, for the fleet of its record."""

    def __init__(self, path: Path) -> None:
        lines = [[*map(float, line.split())] for line in path.read_text().splitlines() if line.strip()]
        (_, capacity, _), *rows = lines
        self.amounts = [row[3] for row in rows]
        self.pairs = [(int(row[0]), int(row[8])) for row in rows if row[8]]
        self.windows, self.services = [row[4:6] for row in rows], [row[6] for row in rows]
        self.plain = Plain(
            coordinates=[row[1:3] for row in rows],
            demands=[0] * len(rows),
            vehicles=best_known(path)[0],
            capacity=capacity,
            service_times=self.services,
            time_windows=self.windows,
        )

    def price(self, routes: list[list[int]]) -> tuple[dict[str, float], list[str]]:
        """A plan's distance among other terms, and what it breaks."""
        terms, faults = self.plain.price(routes)
        for route in routes if terms else ():
            if max(accumulate(self.amounts[task] for task in route)) > self.plain.capacity:
                faults.append(f"the route through {route[0]} is overloaded")
            faults += [
                f"task {delivery} does not follow task {pickup}"
                for pickup, delivery in self.pairs
                if pickup in route and delivery not in route[route.index(pickup) :]
            ]
        return terms, faults

    def for_vroom(self) -> dict[str, Any]:
        """In whole numbers. Travel times round up, so that its plans hold without rounding."""

        def scaled(values: list[float]) -> list[int]:
            return [math.ceil(value * VROOM_SCALE) for value in values]

        def task(node: int) -> dict[str, Any]:
            times = {"service": scaled(self.services)[node], "time_windows": [scaled(self.windows[node])]}
            return {"id": node, "location_index": node, **times}

        nodes = range(len(self.amounts))
        vehicle = {"start_index": 0, "end_index": 0, "capacity": [int(self.plain.capacity)]}
        vehicle["time_window"] = scaled(self.windows[0])
        durations = [scaled([self.plain.distance(here, there) for there in nodes]) for here in nodes]
        return {
            "vehicles": [{"id": number, **vehicle} for number in range(self.plain.vehicles)],
            "shipments": [
                {"pickup": task(pickup), "delivery": task(delivery), "amount": [int(self.amounts[pickup])]}
                for pickup, delivery in self.pairs
            ],
            "matrices": {"car": {"durations": durations}},
        }


def price_file(path: Path, plan: Path) -> tuple[dict[str, float], list[str]]:
    """The terms and the faults of the plan in a `.sol` file."""
    lines = (line.partition(":")[2].split() for line in plan.read_text().splitlines())
    return LiLim(path).price([[*map(int, tasks)] for tasks in lines if tasks])
