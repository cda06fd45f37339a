"""Why a plan does not serve a stop."""

from collections.abc import Iterable, Iterator
from typing import Literal, NamedTuple
from weakref import WeakKeyDictionary

from tdvrp.diagnosis.choices import Choices
from tdvrp.diagnosis.partners import partners_of
from tdvrp.diagnosis.unservable import why_unservable
from tdvrp.domain import features
from tdvrp.domain.instance import Instance
from tdvrp.domain.objective import Objective
from tdvrp.evaluation.packing import build_model
from tdvrp.evaluation.priorities import priority_left_out
from tdvrp.evaluation.solution import Solution

_PROOFS: WeakKeyDictionary[Instance, dict[int, str]] = WeakKeyDictionary()
"""Kept, since each file of each plan of a front asks again."""


class Omission(NamedTuple):
    """A stop that is not served."""

    node: int
    kind: Literal["missing", "left out", "alternative"]
    """Missing if the plan is infeasible without it; an alternative if another of its group is served."""
    reason: str


def omissions(solution: Solution) -> list[Omission]:
    """The stops that the plan does not serve, each with its reason; the missing first, alternatives last."""
    order = ("missing", "left out", "alternative")
    found: Iterable[Omission] = _omissions(solution) if solution.left_out else ()
    if solution.left_out and solution.origin and solution.origin.rest:
        found = _of_the_rest(solution, found)
    return sorted(found, key=lambda omission: order.index(omission.kind))


def undone(solution: Solution) -> list[Omission]:
    """The omissions that somebody is left waiting by: all but the alternatives."""
    return [omission for omission in omissions(solution) if omission.kind != "alternative"]


def count_left_out(solution: Solution) -> tuple[int, int]:
    """How many stops go unserved, and of how many. A group counts as one."""
    groups, unserved = solution.instance.groups or (), set(solution.left_out)
    spare = sum(min(len(unserved.intersection(group)), len(group) - 1) for group in groups)
    return len(unserved) - spare, solution.instance.customers - sum(len(group) - 1 for group in groups)


def losses(solution: Solution) -> dict[str, float]:
    """The stops, prizes and priority that a plan gives up, as far as its instance has any to give."""
    instance, (count, _) = solution.instance, count_left_out(solution)
    found: dict[str, float] = {}
    if count or instance.prizes is not None or instance.serve_most:
        found["left_out"] = count
    if features.prizes(instance).any():
        found["forfeit"] = solution.forfeit
    if instance.priorities is not None:
        found["priority_left_out"] = priority_left_out(solution)
    return found


def why_not(instance: Instance, stop: int) -> str | None:
    """Why no vehicle can serve a stop, worded to follow its name; None if that cannot be proved."""
    if instance not in _PROOFS:
        model = build_model(instance, Objective.of("distance"))
        _PROOFS[instance] = why_unservable(instance, model, range(1, instance.customers + 1))
    return _PROOFS[instance].get(stop)


def _omissions(solution: Solution) -> Iterator[Omission]:
    instance, unserved = solution.instance, set(solution.left_out)
    required, partners, choices = features.required(instance), partners_of(instance), Choices(solution)
    chosen = {
        member: next((other for other in group if other not in unserved), None)
        for group in instance.groups or ()
        for member in group
    }
    for stop in sorted(unserved):
        if other := chosen.get(stop):
            yield Omission(stop, "alternative", f"{instance.label(other)} is served instead")
            continue
        proof = f"cannot be served, as it {why}" if (why := why_not(instance, stop)) else None
        ends = sorted({stop, partner := partners.get(stop, stop)})
        if partner not in unserved:
            yield Omission(stop, "missing", proof or f"must be served, since {instance.label(partner)} is")
        elif required[stop]:
            yield Omission(stop, "missing", proof or choices.excuse(ends))
        elif stop in chosen:
            yield Omission(stop, "missing", proof or "one of its group must be served")
        else:
            yield Omission(stop, "left out", proof or choices.reason(ends))


def _of_the_rest(solution: Solution, found: Iterable[Omission]) -> Iterator[Omission]:
    """Once a part of the day is fixed, the reasons are those in the instance that remained."""
    assert solution.origin is not None
    _, state, rest, nodes, _ = solution.origin
    assert rest is not None and nodes is not None
    own = {nodes[omission.node]: omission for omission in _omissions(rest)}
    for stop, kind, reason in found:
        if state and stop in state.cancelled:
            kind, reason = "left out", "cancelled"
        elif stop in own and kind != "alternative":
            _, kind, reason = own[stop]
        yield Omission(stop, kind, reason)
