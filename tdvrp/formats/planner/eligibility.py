"""Which vehicles may serve a stop: the skills that it needs, and the vehicles that it names."""

from collections.abc import Mapping, Sequence

from tdvrp.basics.errors import InputError
from tdvrp.domain.vehicles import Vehicle
from tdvrp.formats.decoding.cell_grids import Row
from tdvrp.formats.planner import cells
from tdvrp.formats.planner.table import PlannerTable

_NO_TABLE = "list the vehicles in a table (problem.fleet=vehicles.csv)"


class Eligibility:
    """Reads a stop's needs against a fleet. `labels` has the vehicles that each name may mean."""

    def __init__(self, table: PlannerTable, fleet: Sequence[Vehicle], labels: Mapping[str, set[int]]) -> None:
        self._table, self._labels = table, labels
        self._having = [set(vehicle.skills) for vehicle in fleet]
        self._known = set[str]().union(*self._having)

    def skills(self, row: Row) -> list[str]:
        """What a stop's vehicle must be able to do."""
        needed = self._table.skills(row)
        for skill, key in needed.items():
            if skill not in self._known:
                known = f"they have {', '.join(sorted(self._known)):.200}" if self._known else _NO_TABLE
                with self._table.at(row, key):
                    raise InputError(f"no vehicle has the skill {skill!r:.40}; {known}")
        return list(needed)

    def vehicles(self, row: Row) -> list[int] | None:
        """The only vehicles that may serve a stop; None for any."""
        table = self._table
        if (word := table.word(row, "vehicles")) in cells.NO_LIMIT:
            return None
        names = [word] if word in self._labels else cells.listed(word)
        with table.at(row, "vehicles"):
            for name in names:
                if name not in self._labels:
                    known = f"they are {', '.join(filter(None, self._labels)):.200}"
                    raise InputError(
                        f"there is no vehicle {name!r:.40}; {known if self._having else _NO_TABLE}"
                    )
        return sorted({number for name in names for number in self._labels[name]})
