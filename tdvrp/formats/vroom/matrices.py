"""The file's own matrices: durations, distances and costs for each profile."""

import numpy as np

from tdvrp.basics import checks
from tdvrp.basics.checks import Floats
from tdvrp.basics.errors import Label, as_label, fault, item
from tdvrp.formats.vroom.entries import DEFAULT_PROFILE, Entry


def find_profiles(problem: Entry, vehicles: list[Entry]) -> dict[str, Entry]:
    """The matrices of each profile in use, that of the default first; none if the file has no matrices."""
    given = problem.entry("matrices")
    if given.values:
        problem.ignore("matrix")
        profiles = {name: given.entry(name, "profile") for name in given.values}
    elif "matrix" in problem:
        profiles = {DEFAULT_PROFILE: _Lone(problem)}
    else:
        return {}
    for vehicle in vehicles:
        if "durations" not in profiles.get(name := profile_of(vehicle), ()):
            raise vehicle.at("profile").error(
                f"{vehicle.place} has the profile {name!r:.40}, for which the matrices have no durations; "
                "give them for every profile, or no matrices at all"
            )
    names = sorted(dict.fromkeys(map(profile_of, vehicles)), key=lambda name: name != DEFAULT_PROFILE)
    given.ignore(*(name for name in given.values if name not in names))
    return {name: profiles[name] for name in names}


def profile_of(vehicle: Entry) -> str:
    """The name of a vehicle's profile."""
    return vehicle.text("profile", DEFAULT_PROFILE)


def read_matrix(profile: Entry, key: str, locations: list[int]) -> Floats:
    """A matrix in the file's units, with a row and a column for each of the `locations`."""
    rows, place = profile.items(key), profile.at(key)
    for number, row in enumerate(rows):
        if not isinstance(row, list) or len(row) != len(rows):
            raise fault(item(place, number), f"must be a list of {len(rows)} numbers, as there are rows")
        if not {int, float}.issuperset(map(type, row)):  # NumPy would read true as 1.
            checks.numbers(item(place, number), row)
    return checks.floats(place, rows, (None, None))[np.ix_(locations, locations)]


class _Lone(Entry):
    """The deprecated key `matrix`, as the durations of a profile."""

    def __init__(self, problem: Entry) -> None:
        super().__init__({"durations": problem["matrix"]}, f"matrices.{DEFAULT_PROFILE}")

    def at(self, key: str) -> Label:
        return as_label("matrix") if key == "durations" else super().at(key)
