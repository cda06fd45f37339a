"""Let options replace what a file says of its fleet, and refuse those that its vehicles would not heed."""

from dataclasses import replace

from tdvrp.errors import InputError
from tdvrp.formats.options import Options
from tdvrp.formats.traffic.periods import Factors
from tdvrp.formats.traffic.roads import Roads
from tdvrp.instance import Instance

_OWN = {"vehicle_cost": "fixed_cost"} | {
    name: name for name in ("capacity", "max_duration", "max_distance", "time_cost", "distance_cost")
}
"""For each option, the field of `Vehicle` that takes precedence over it."""


def with_overrides(instance: Instance, options: Options) -> Instance:
    """The instance with the fields that the options set."""
    if (instance.fleet or instance.allowed_vehicles) and options.vehicles not in (None, instance.vehicles):
        raise InputError(
            f"the option vehicles cannot change a fleet of {instance.vehicles} listed one by one"
        )
    changes = options.overrides()
    notes = [note for name in changes if name in _OWN for note in unheeded(instance, name, _OWN[name])]
    return replace(instance, **changes, notes=(*instance.notes, *notes)) if changes else instance


def unheeded_roads(instance: Instance, roads: Roads) -> list[str]:
    """`unheeded`, for the options that give roads. Factors slow every vehicle."""
    notes = [] if roads.distances is None else unheeded(instance, "distances", "distances")
    if roads.free_flow is not None:
        notes += unheeded(instance, "free_flow", "traffic")
    if not isinstance(roads.traffic, Factors | None):
        notes += unheeded(instance, "traffic", "traffic")
    return notes


def unheeded(instance: Instance, option: str, field: str) -> list[str]:
    """A note if some vehicles have their own `field` in place of an option. Refuses it if all have."""
    count = sum(getattr(vehicle, field) is not None for vehicle in instance.fleet)
    if count == instance.vehicles:
        raise InputError(f"the option {option} has no effect, since every vehicle has its own {field}")
    return (
        [f"{count} of the {instance.vehicles} vehicles keep their own {field} ({option})."] if count else []
    )
