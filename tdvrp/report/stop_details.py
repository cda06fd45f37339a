"""What a day's source says of its stops and vehicles for people to read, such as an address."""

from collections.abc import Iterable, Mapping

from tdvrp.domain.instance import Instance
from tdvrp.domain.provenance import Record
from tdvrp.formats.vroom.records import is_from_vroom

Particulars = dict[str, str]
"""The user's own text by its heading."""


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
