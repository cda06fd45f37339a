"""What a day's source says of its stops and vehicles for people to read, such as an address."""

from collections.abc import Iterable, Mapping

from tdvrp.domain.instance import Instance
from tdvrp.domain.provenance import Record
from tdvrp.formats.decoding.headed_tables import matches, spelling_of, words_of
from tdvrp.formats.planner.vocabulary import DATA, VEHICLES, words
from tdvrp.formats.vroom.records import is_from_vroom

Particulars = dict[str, str]
"""The user's own text by its heading."""
_STREET = words(DATA["address_parts"]["street"])


def is_for_drivers(instance: Instance) -> bool:
    """Whether a day came from somebody's file and has times of day, so that it is worth handing out."""
    return instance.clock is not None and instance.provenance is not None


def of_nodes(instance: Instance) -> list[Particulars]:
    """The user's columns for each node."""
    records = instance.provenance.nodes if instance.provenance else {}
    return [_texts(instance, records, instance.label(node)) for node in range(len(instance.demands))]


def of_vehicle(instance: Instance, name: str) -> Particulars:
    """The user's columns for a vehicle."""
    return _texts(instance, instance.provenance.vehicles if instance.provenance else {}, name)


def needs_of(instance: Instance, node: int) -> str:
    """What a stop asks of its vehicle, and the class of its goods, as a remark."""
    skills = instance.skills[node] if instance.skills else ()
    kind = instance.compatibility[node] if instance.compatibility else None
    return "; ".join(
        [f"needs {', '.join(skills)}"] * bool(skills) + [f"{kind}, to be kept apart"] * bool(kind)
    )


def driver_of(instance: Instance, name: str) -> str:
    """Who drives a vehicle, if its table has a column for that beside its name."""
    for heading, text in of_vehicle(instance, name).items():
        if any(match.role == "driver" for match in matches(words_of(heading), VEHICLES.roles)):
            return text
    return ""


def has_address(own: Particulars) -> bool:
    """Whether a row's own columns say where it is."""
    return any(spelling_of(heading) in _STREET for heading in own)


def headings(rows: Iterable[Particulars]) -> list[str]:
    """Those under which any row has text, in an order that each row agrees with."""
    found: list[str] = []
    for own in dict.fromkeys(map(tuple, rows)):
        place = len(found)
        for heading in reversed(own):
            if heading not in found:
                found.insert(place, heading)
            place = found.index(heading)
    return found


def _texts(instance: Instance, records: Mapping[str, Record], name: str) -> Particulars:
    """A VROOM file's records are for programs, but for a description that the name has no room for."""
    texts = {heading: str(text) for heading, text in records.get(name, {}).items() if text not in (None, "")}
    if is_from_vroom(instance):
        return {"description": text} if (text := texts.get("description", "")) not in name else {}
    return texts
