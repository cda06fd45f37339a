"""From a run's `instance` to the product's `Instance`, and to the record that it is measured against."""

import csv
import json
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from benchmarks import unseen_files
from benchmarks.li_lim import best_known
from benchmarks.pyvrp_files import price_file
from tdvrp import Instance, SpeedProfile
from tdvrp.formats import instance_from_frame, load_instance
from tdvrp.problems.solomon import solomon_instances, solomon_path

_SOLOMON_TABLE = "solomon-best-known.csv"


class Record(NamedTuple):
    """The reference cost of an instance."""

    cost: float
    proven: bool = False
    origin: str = ""
    """Its date or, failing that, its source."""


def locate(instance: str, data: Path) -> Path | None:
    """The instance's file; None if it is made in memory."""
    kind, _, name = instance.partition("/")
    if kind in ("solomon", "fewest"):
        return solomon_path(name)
    if kind == "unseen":
        return unseen_files.path_of(instance)
    return None if kind in ("scenario", "generated", "table", "slots", "short", "city") else data / instance


def build(instance: str, data: Path) -> Instance:
    """Read or make the instance, as a user of the product would."""
    kind, _, name = instance.partition("/")
    if kind == "table":
        return generate_table(int(name.partition("-")[0]), windows=name.endswith("-windows"))
    if kind == "slots":
        return generate_table(int(name), windows=True, hours=1, share=1.0)
    if kind == "short":
        day = generate_table(stops := int(name.partition("-")[0]), windows=True)
        if name.endswith("-time"):
            return replace(day, vehicles=stops // 60, capacity=9000)
        return replace(day, vehicles=stops // 15)
    if kind == "city":
        return generate_city(int(name))
    if kind == "li-lim":
        return load_instance(data / instance, vehicles=best_known(data / instance)[0])
    if path := locate(instance, data):
        return load_instance(path, **conventions(instance, data))
    return generate(int(name)) if kind == "generated" else solomon_instances(instances=[name])[0]


def conventions(instance: str, data: Path) -> dict[str, Any]:
    """What a file's record assumes, and the file does not say."""
    kind, _, name = instance.partition("/")
    if kind == "fewest":
        return {"rounding": "none", "vehicles": int(_solomon_records(data)[name]["fewest_vehicles"])}
    if (kind == "large" and "_10_" in name) or instance.startswith("unseen/windows/"):
        return {"rounding": "dimacs"}
    return {"rounding": "none"} if kind == "solomon" else {}


def _solomon_records(data: Path) -> dict[str, dict[str, str]]:
    return {row["instance"]: row for row in csv.DictReader((data / _SOLOMON_TABLE).read_text().splitlines())}


def generate(customers: int) -> Instance:
    """Uniform customers with two-hour windows, three road types and two rush hours.

    The area, the day and the vehicles are the same at every size, so routes stay about as long.
    """
    rng, nodes, day = np.random.default_rng(customers), customers + 1, 720.0
    opens = rng.uniform(60, day - 300, customers)
    roads = np.triu(rng.integers(0, 3, (nodes, nodes), dtype=np.uint8), 1)
    return Instance(
        name=f"generated-{customers}",
        coordinates=np.vstack([(50, 50), rng.uniform(0, 100, (customers, 2))]),
        demands=np.r_[0, rng.integers(1, 30, customers)],
        service_times=np.r_[0, np.full(customers, 10.0)],
        time_windows=np.vstack([(0, day), np.column_stack([opens, opens + 120])]),
        vehicles=customers // 4,
        capacity=200,
        horizon=(0, day),
        traffic=SpeedProfile(
            day * np.array([0, 0.2, 0.3, 0.7, 0.8]),
            np.outer([0.9, 1.2, 1.6], [1, 0.6, 1, 0.6, 1]),
            roads + roads.T,
        ),
    )


def generate_table(stops: int, windows: bool, hours: int = 2, share: float = 0.7) -> Instance:
    """A planner's day in a town 20 km across, with loads in kilograms and more vans than it needs.

    With `windows`, a `share` of its stops have one of so many `hours`.
    """
    rng = np.random.default_rng([stops, windows])
    x, y = np.vstack([(0, 0), rng.normal(0, 5, (stops, 2))]).T
    columns = {"x": x, "y": y, "demand": np.r_[0, rng.integers(10, 200, stops)], "service": [0] + [8] * stops}
    if windows:
        slots = (
            f"{hour}:00-{hour + hours}:00" if rng.random() < share else ""
            for hour in rng.integers(8, 16, stops)
        )
        columns["window"] = ["07:00-18:00", *slots]
    return instance_from_frame(columns, vehicles=stops // 3, capacity=1200, dispatch_defaults=True)


def generate_city(stops: int) -> Instance:
    """A planner's day in a city 40 km across, with clusters, windows, rush hours and unlike vehicles."""
    rng = np.random.default_rng(stops)
    centres = rng.normal(0, 8, (40, 2))
    x, y = np.vstack([(0, 0), centres[rng.integers(40, size=stops)] + rng.normal(0, 2, (stops, 2))]).T
    slots = (f"{hour}:00-{hour + 3}:00" if rng.random() < 0.7 else "" for hour in rng.integers(8, 15, stops))
    columns = {"x": x, "y": y, "demand": np.r_[0, rng.integers(10, 120, stops)], "service": [0] + [6] * stops}
    fleet = {
        "name": ["small", "medium", "large"],
        "count": [stops // 25, stops // 40, stops // 100],
        "capacity": [900, 1500, 2600],
        "fixed cost": [30, 45, 80],
        "cost per km": [0.3, 0.4, 0.6],
    }
    return instance_from_frame(columns | {"window": ["06:00-19:00", *slots]}, fleet=fleet)


def find_record(instance: str, data: Path) -> Record | None:
    """The best cost that the data folder knows for the instance, if any."""
    kind, _, name = instance.partition("/")
    if kind in ("solomon", "fewest") and (data / _SOLOMON_TABLE).is_file():
        column = "shortest_distance" if kind == "solomon" else "distance_with_fewest_vehicles"
        return Record(float(_solomon_records(data)[name][column]), origin=_SOLOMON_TABLE)
    if instance.endswith(".vrp.json") and kind != "unseen":
        best = json.loads((data / instance.replace(".vrp.json", ".bks.Duration.json")).read_text())
        facts = best["metadata"]
        proven = facts.get("published_as_optimal") or facts.get("optimality", {}).get("proven")
        return Record(best["cost"], bool(proven), facts.get("date", "")[:10] or facts.get("source", ""))
    if kind in ("vrplib", "middle", "large"):
        cost = (data / instance).with_suffix(".sol").read_text().rpartition("Cost")[2].strip(": ").split()[0]
        return Record(
            float(cost), origin="CVRPLIB" if kind == "vrplib" else "PyVRP's collection of instances"
        )
    if kind == "fleets":  # The costs that these files state are scaled in different ways.
        terms, _ = price_file(data / instance, (data / instance).with_suffix(".sol"))
        return Record(terms["distance"], origin="PyVRP's collection of instances")
    if kind == "li-lim":
        return Record(best_known(data / instance)[1], origin="the literature, as tabulated by VROOM")
    if kind == "weighted" and (path := (data / instance).with_suffix(".best.json")).is_file():
        return Record(json.loads(path.read_text())["objective"], origin="the best of earlier short runs")
    return None
