"""The roads that a day was measured on, kept at hand to draw its plans."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from tdvrp.basics.checks import Floats, as_path
from tdvrp.basics.errors import InputError, Label, as_label, fault, within
from tdvrp.roads.extract import PROFILES, Extract
from tdvrp.roads.router import Router, is_address

_OTHER_NAMES = {
    "car": "auto driving driving-car driving-hgv hgv lorry truck van",
    "bicycle": "bike cargo-bike cargobike cycle cycling cycling-regular e-bike ebike fahrrad velo bicicleta",
}


@dataclass(frozen=True, eq=False)
class RoadMap:
    """An extract or some servers, and how each vehicle travels on them.

    Attributes:
        routers: One for each profile in use, that of most vehicles with an engine first.
        profiles: The profile of each vehicle, by its name. One that is not listed has the first.
        extract: The file, unless the roads are on servers.
    """

    routers: Mapping[str, Router]
    profiles: Mapping[str, str]
    extract: Extract | None

    def __deepcopy__(self, memo: object) -> "RoadMap":
        return self

    @property
    def usual(self) -> str:
        """The first profile."""
        return next(iter(self.routers))

    def legs(self, vehicle: str, points: Floats) -> list[Floats]:
        """The line that a vehicle drives from each point to the next. Raises `InputError` if OSRM fails."""
        return self.routers[self.profiles.get(vehicle, self.usual)].legs(points)


def open_roads(given: Any, asked: Mapping[str, str]) -> RoadMap:
    """The roads that the option names, given the profile that each vehicle asks for."""
    if isinstance(given, Mapping):
        if not given or not all(isinstance(key, str) and is_address(url) for key, url in given.items()):
            raise fault("roads", "must map each profile to its server, as in {car:http://localhost:5000}")
        profiles = _among([*given], asked)
        with within(as_label("roads")):
            return RoadMap({p: _server(given[p], p) for p in _in_order(profiles)}, profiles, None)
    if is_address(given):
        return _one_server(given, {vehicle: standard(name) for vehicle, name in asked.items()})
    if not isinstance(given, str | os.PathLike) or not str(given):
        raise fault("roads", f"must be the path of an extract or a server's address, not {given!r:.40}")
    profiles = _among(PROFILES, asked)
    with within(Label(f"roads {str(given)!r}", file=as_path(given), field="roads")):
        extract = Extract(as_path(given))
        return RoadMap({name: extract.router(name) for name in _in_order(profiles)}, profiles, extract)


def standard(name: str) -> str:
    """The one of the `PROFILES` that a name stands for; or else the name."""
    word = "-".join(name.lower().replace("_", " ").split())
    return next((key for key, others in _OTHER_NAMES.items() if word in (key, *others.split())), name)


def _one_server(address: str, profiles: dict[str, str]) -> RoadMap:
    first, *others = _in_order(profiles)
    if others:
        raise InputError(
            f"an OSRM server knows one profile, but the fleet has {first:.40} and {others[0]:.40}; name a "
            f"server for each, as in roads={{{first:.40}:http://HOST:PORT,{others[0]:.40}:http://HOST:PORT}}",
            field="roads",
        )
    with within(as_label("roads")):
        return RoadMap({first: _server(address, first)}, profiles, None)


def _among(known: Sequence[str], asked: Mapping[str, str]) -> dict[str, str]:
    """Each vehicle's profile: the one that it names, or else one that means the same."""
    found = {standard(name): name for name in reversed(known)} | {n: n for n in known if n in PROFILES}
    spelled = {name.casefold(): name for name in known}
    asked = {v: name if name in known else spelled.get(name.casefold(), name) for v, name in asked.items()}
    for vehicle, name in asked.items():
        if name not in known and standard(name) not in found:
            finding = f"has the profile {name!r:.40}, but the roads have {', '.join(known)}"
            raise fault(Label(f"{vehicle:.60}", place=vehicle, field="profile"), finding)
    return {vehicle: name if name in known else found[standard(name)] for vehicle, name in asked.items()}


def _in_order(profiles: Mapping[str, str]) -> list[str]:
    used = [*profiles.values()]
    return sorted(dict.fromkeys(used), key=lambda name: (standard(name) == "bicycle", -used.count(name)))


def _server(address: str, profile: str) -> Router:
    from tdvrp.roads.server import Server  # Its library loads slowly.

    return Server(address, profile)
