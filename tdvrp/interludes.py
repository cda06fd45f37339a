"""What a plan's vehicles do between their stops."""

from tdvrp import features
from tdvrp.solution import Solution


def count_interludes(solution: Solution) -> dict[str, float]:
    """The number of `reloads` and of `breaks`, each if any vehicle can have one."""
    instance = solution.instance
    found: dict[str, float] = {}
    if depots := features.reload_depots(instance):
        found["reloads"] = sum(stop in depots for route in solution.routes for stop in route)
    if any(vehicle.breaks for vehicle in instance.fleet):
        found["breaks"] = sum(map(len, solution.breaks))
    return found
