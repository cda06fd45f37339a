"""Files that no constant of the search was chosen on. They come with the package that has Solomon's."""

import json
import zlib
from functools import cache
from pathlib import Path

import numpy as np

from tdvrp.formats import load_instance
from tdvrp.problems.solomon import solomon_path

_TUNED_ON = ("X-n101-k25", "X-n125-k30", "X-n143-k7", "X-n167-k10", "X-n200-k36")
_HOMBERGER = [f"{group}_2_{k}" for group in ("C1", "C2", "R1", "R2", "RC1", "RC2") for k in (7, 10)]
_PERIOD_ENDS, _RUSH = (0.2, 0.3, 0.7, 0.8, 1.0), (2, 1, 2, 1, 2)
_ROAD_SPEEDS = (1.0, 1.4, 2.0)
"""In a rush hour. None is below the static speed, so every file stays feasible."""
_MADE = Path(__file__).parents[2] / "outputs" / "unseen"


def names() -> list[str]:
    """The instances, in the folders `capacities`, `windows` and `traffic`."""
    fresh = sorted(path.name for path in _uchoa().glob("X-*.vrp") if path.stem not in _TUNED_ON)
    return [
        *(f"unseen/capacities/{name}" for name in fresh),
        *(f"unseen/windows/{name}.txt" for name in _HOMBERGER),
        *(f"unseen/traffic/{name}.vrp.json" for name in _HOMBERGER),
    ]


def path_of(instance: str) -> Path:
    """Where one of them lies, once it is made."""
    _, family, file = instance.split("/")
    name = file.partition(".")[0]
    if family == "traffic":
        return _with_traffic(name)
    return solomon_path(name) if family == "windows" else _uchoa() / file


def _uchoa() -> Path:
    return solomon_path("R101").parents[1] / "CVRP"


@cache
def _with_traffic(name: str) -> Path:
    """In MAMUT's format, with three kinds of road drawn at random and two rush hours at half speed."""
    from tdvrp.formats.safe_writing import write_atomically  # The release, which loads this too, lacks it.

    day, path = load_instance(solomon_path(name)), _MADE / f"{name}.vrp.json"
    assert day.coordinates is not None
    roads = np.triu(
        np.random.default_rng(zlib.crc32(name.encode())).integers(3, size=(day.customers + 1,) * 2), 1
    )
    ends, common = (
        [share * day.horizon[1] for share in _PERIOD_ENDS],
        {"num_customers": day.customers, "benchmark_name": "Lera2026"},
    )
    categories = common | {
        "format": "mamut-td-igp-categories",
        "format_version": 1,
        "base_name": name,
        "num_categories": 3,
        "generator": {},
        "categories": ["".join(map(str, row)) for row in roads + roads.T],
    }
    document = common | {
        "instance_name": name,
        "instance_origin": "GehHom1999",
        "num_vehicles": day.vehicles,
        "vehicle_capacity": int(day.capacity),
        "coordinates": day.coordinates.astype(int).tolist(),
        "demands": day.demands.astype(int).tolist(),
        "service_times": day.service_times.astype(int).tolist(),
        "time_windows": day.windows().astype(int).tolist(),
        "horizon": day.horizon,
        "td": {
            "model": "igp-profile",
            "time_periods": [*zip([0.0, *ends], ends, strict=False)],
            "speeds": np.outer(_ROAD_SPEEDS, _RUSH).tolist(),
            "categories_path": f"{name}.igp.json",
        },
    }
    write_atomically(_MADE / f"{name}.igp.json", json.dumps(categories))
    write_atomically(path, json.dumps(document))
    return path
