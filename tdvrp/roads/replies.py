"""Check saved replies of OSRM's table service, and take the matrices from them."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from tdvrp.basics import checks
from tdvrp.basics.checks import Floats
from tdvrp.basics.errors import InputError, as_label, fault_in, first_few
from tdvrp.roads.places import Places, check_shape
from tdvrp.roads.router import UNITS
from tdvrp.roads.waypoints import Survey


class Replies:
    """Reads the replies for one set of places, and gathers in `notes` what they give cause to say."""

    def __init__(self, places: Places, notes: list[str]) -> None:
        self.places, self.notes = places, notes
        self._survey = Survey(places)

    def check(self, reply: dict[str, Any], name: str, kind: str) -> None:
        """Refuse the reply in the file `name`, unless it has that `kind` of matrix for these places."""
        if reply.get("code", "Ok") != "Ok":
            raise InputError(
                f"the OSRM reply is an error: {reply['code']!s:.40} {reply.get('message', '')!s:.80}",
                field="code",
            )
        if reply.get(kind) is None:
            raise InputError(
                f"the OSRM reply has no {kind}; ask for annotations=duration,distance", field=kind
            )
        self.notes += self._survey.check(reply, name)
        self._note_trips("OSRM found no road and estimated a straight line", self._estimated(reply))

    def matrix(self, reply: dict[str, Any], kind: str) -> Floats:
        """Node x node "durations" or "distances", in OSRM's `UNITS`. NaN marks a pair with no road."""
        unit, order = UNITS[kind], self.places.order
        values = checks.table(kind, reply[kind], (None, None))
        check_shape(values.shape, len(order))
        values = values[np.ix_(order, order)]
        if (values < unit.lowest).any():
            trip = checks.first_place(values < unit.lowest)
            raise fault_in(
                as_label(kind),
                f"{self.places.trip(*trip)} is {values[trip]:g} {unit.symbol}, "
                "too far below 0 to be taken as 0; correct it, or write null for no road",
            )
        if not values.any():
            self._survey.check_one_place(kind)
        self._note_trips(f"OSRM gave {kind} a little below 0, which are taken as 0", np.argwhere(values < 0))
        return np.maximum(values, 0, out=values)

    def _estimated(self, reply: dict[str, Any]) -> NDArray[np.intp]:
        """The pairs of nodes whose values come from the request's `fallback_speed`."""
        key, nodes = "fallback_speed_cells", np.argsort(self.places.order)
        return nodes[checks.indices(key, reply.get(key) or np.empty((0, 2)), (None, 2), len(nodes) - 1)]

    def _note_trips(self, finding: str, pairs: NDArray[np.intp]) -> None:
        if len(pairs):
            trips = (self.places.trip(*pair) for pair in pairs)
            self.notes.append(f"{finding}: {first_few(trips, len(pairs))}.")
