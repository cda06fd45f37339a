"""Seeded random instances and plans."""

import numpy as np

from tdvrp import ArrivalFunctions, Instance, SpeedProfile

DAY = 400.0


def random_instance(
    seed=0, customers=8, vehicles=3, traffic="speeds", windows=False, asymmetric=False, **changes
):
    """A small instance; `traffic` is "static", "speeds" or "functions"."""
    rng, size = np.random.default_rng(seed), customers + 1
    points = rng.uniform(0, 40, (size, 2))
    distances = np.linalg.norm(points[:, None] - points, axis=2)
    if asymmetric:
        distances *= rng.uniform(1, 1.6, distances.shape)
    demands = np.r_[0, rng.integers(1, 10, customers)]
    opens = rng.uniform(0, DAY / 2, size)
    spans = np.column_stack([opens, opens + rng.uniform(70, 150, size)])
    spans[0] = 0, DAY
    fields = {
        "name": f"random-{seed}",
        "coordinates": points,
        "distances": distances if asymmetric else None,
        "demands": demands,
        "service_times": np.r_[0, rng.uniform(1, 6, customers)],
        "time_windows": spans if windows else None,
        "vehicles": vehicles,
        "capacity": float(np.ceil(1.25 * demands.sum() / vehicles) + 6),
        "horizon": (0, DAY),
        "time_cost": 0.6,
        "distance_cost": 1.4,
        "traffic": random_traffic(rng, traffic, distances),
    }
    return Instance(**fields | changes)


def random_routes(rng, instance):
    """Any plan, feasible or not, with a route (perhaps empty) for each vehicle."""
    order = rng.permutation(instance.customers) + 1
    vehicles = rng.integers(0, instance.vehicles, instance.customers)
    return [order[vehicles == vehicle].tolist() for vehicle in range(instance.vehicles)]


def random_traffic(rng, kind, distances):
    if kind == "static":
        return SpeedProfile.constant()
    if kind == "speeds":
        starts = np.r_[0, np.sort(rng.uniform(1, DAY * 0.7, 7))]
        return SpeedProfile(starts, rng.uniform(0.6, 1.8, (3, 8)), rng.integers(0, 3, distances.shape))
    arcs = []
    for distance in distances.ravel():
        leaves = np.sort(np.r_[0, rng.uniform(0, DAY, 3), np.repeat(rng.uniform(0, DAY, 2), 2), DAY])
        arrivals = np.maximum.accumulate(leaves + distance * rng.uniform(0.6, 1.6, len(leaves)))
        arcs.append(np.column_stack([leaves, arrivals]))
    return ArrivalFunctions(np.cumsum([0, *map(len, arcs)]), np.concatenate(arcs))
