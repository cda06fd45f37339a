"""What a file says beside the problem itself."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

from tdvrp.basics import checks
from tdvrp.basics.errors import fault, within

if TYPE_CHECKING:
    from tdvrp.roads.road_map import RoadMap

Record = Mapping[str, Any]
VROOM = "VROOM"
"""The one `format` that is also written."""
BOOK, EXTRACT, NOT_FOUND = "address book", "extract", "not found"
"""The sources of a `Placement`."""
_DISTANCES = ("given", "estimated", "unknown")
_MAPPINGS = {"start": list, "nodes": Mapping, "vehicles": Mapping, "details": object, "adjustments": object}


class ColumnReading(NamedTuple):
    """How a column of a planner's table was read. `asked` is the role that the user gave it."""

    table: str
    heading: str
    role: str
    remark: str
    asked: str


class Placement(NamedTuple):
    """Where an address is, as (longitude, latitude); None if it was not found.

    Attributes:
        source: Where it was found.
        remark: What it was matched with, or why it was not.
        extra: The further columns of its row in an address book.
        is_asked: It was looked up for this day, and is not only an entry of the address book.
    """

    address: str
    point: tuple[float, float] | None
    source: str
    remark: str = ""
    extra: Mapping[str, str] = {}
    is_asked: bool = False


@dataclass(frozen=True, kw_only=True)
class Provenance:
    """An instance's source. No plan's price or feasibility depends on it.

    Nodes and vehicles go by their names, so it still fits an instance that has lost or gained some.

    Attributes:
        format: What to call the source's format.
        objective: The preset that applies when no objective is named.
        adjustments: The fields of that preset that are then replaced.
        start: For each vehicle, its stops in the plan to start from when none is given.
        distances: "given", "estimated", or "unknown": they are zeros or stand for costs, and are not to show.
        real_day: Somebody is to drive it, so a plan that leaves stops out beats one that breaks a rule.
        nodes: What the source calls and says of each node, in JSON's types.
        vehicles: Likewise.
        details: Whatever else it takes to answer in the source's terms.
        roads: What the day was measured on. It is not saved, so a file can never have a server contacted.
        columns: How the columns of its tables were read. This is not saved either, but the notes show it.
        places: The addresses that were looked up, and the rest of the address book. Nor is this saved.
    """

    format: str
    objective: str | None = None
    adjustments: Mapping[str, float] = field(default_factory=dict, repr=False)
    start: Mapping[str, list[str]] = field(default_factory=dict, repr=False)
    distances: str = "given"
    real_day: bool = False
    nodes: Mapping[str, Record] = field(default_factory=dict, repr=False)
    vehicles: Mapping[str, Record] = field(default_factory=dict, repr=False)
    details: Record = field(default_factory=dict, repr=False)
    roads: "RoadMap | None" = field(default=None, repr=False, compare=False)
    columns: tuple[ColumnReading, ...] = field(default=(), repr=False, compare=False)
    places: tuple[Placement, ...] = field(default=(), repr=False, compare=False)

    def __post_init__(self) -> None:
        with within("provenance"):
            checks.text("format", self.format)
            if self.objective is not None:
                checks.text("objective", self.objective)
            checks.flag("real_day", self.real_day)
            if self.distances not in _DISTANCES:
                raise fault("distances", f"must be one of {', '.join(_DISTANCES)}")
            for name, kind in _MAPPINGS.items():
                given = getattr(self, name)
                if not isinstance(given, Mapping) or not all(isinstance(v, kind) for v in given.values()):
                    raise fault(name, f"must map names to {'lists' if kind is list else 'objects'}")
            for route in self.start.values():
                checks.texts("a route of start", route)

    @property
    def in_km(self) -> bool:
        """Whether the source is known to measure in km, as tables of stops and VROOM's files do."""
        return self.real_day or self.format == VROOM
