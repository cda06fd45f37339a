"""The Python face of `moves.absences`. Customers are absent meanwhile, so it works on a copy of a chain."""

from typing import Any

from tdvrp.algorithms.engine.chain import ENDLESS, HARD, Chain

RUIN = {"removed": 6.0, "string_length": 6.0}
"""Small ruins are best, since each customer that is removed may find no place again."""


def needs_absence_search(chain: Chain) -> bool:
    """No feasible plan is known, and vehicles may stay idle, as this search leaves them at will."""
    return chain.record[0] > 0 and not chain.data.uses_all_vehicles


class AbsenceSearch:
    """One attempt to find a feasible plan for a chain. With a `fleet`, it has no more routes than that."""

    def __init__(self, chain: Chain, fleet: int | None = None) -> None:
        self._chain = chain
        settings: dict[str, Any] = chain.usual | {"absences": True, "user": 0} | RUIN
        self._copy = copy = Chain(chain.data, chain.rng, **settings)
        copy.set_weights(chain.model.weights)
        copy.reset_penalties()
        copy.load(chain.current)
        copy.state["has_choices"] = True
        copy.state["max_insertion_cost"] = chain.state["max_insertion_cost"] + 1e4 * chain.scale
        copy.reset_penalties(HARD * copy.state["max_insertion_cost"] / chain.scale)
        copy.state["fleet"] = fleet or chain.state["fleet"]

    def run(self, work: int, moves: int = ENDLESS) -> bool:
        """Work on. If a plan is found, the chain goes on from it, and opens no route beyond the fleet."""
        chain, copy = self._chain, self._copy
        copy.state["iterations"], copy.compiled_seconds = chain.iterations, chain.compiled_seconds
        copy.anneal(0.0, work, moves)
        chain.state["iterations"], chain.compiled_seconds = copy.iterations, copy.compiled_seconds
        if found := copy.feasible and not copy.state["absent"] and copy.used <= copy.state["fleet"]:
            chain.state["fleet"] = copy.state["fleet"]
            chain.load(copy.current)
            chain.reset_penalties(30.0)
        return bool(found)

    @property
    def fewest_absent(self) -> float:
        """The fewest customers that have had to stay out so far."""
        return self._copy.record[0]
