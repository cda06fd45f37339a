"""What a plan changes, in words."""

from collections import Counter

from tdvrp.domain.changes import Change, Changes, Kind
from tdvrp.domain.instance import Instance
from tdvrp.evaluation.solution import Solution

_COUNTED: dict[Kind, str] = {
    "moved": "moved to another vehicle",
    "added": "added",
    "dropped": "dropped",
    "shifted": "shifted in time",
}


def change_figures(plan: Solution) -> dict[str, float]:
    """`change` and `time_change`, if the objective has them and no term of the user's has the name."""
    return {
        term: getattr(plan, term)
        for term in ("change", "time_change")
        if plan.pricing.has(term) and term not in plan.terms
    }


def summary(changes: Changes) -> str:
    """How many stops change in each way."""
    counts = Counter(change.kind for change in changes.stops)
    told = [
        f"{counts[kind]} stop{'s' * (counts[kind] > 1)} {words}"
        for kind, words in _COUNTED.items()
        if counts[kind]
    ]
    return f"What changed: {', '.join(told)}." if told else "No stop changes its vehicle or its time."


def who_needs_sheets(changes: Changes) -> str:
    """Which drivers must be told."""
    return f"New sheets are needed for: {', '.join(changes.new_sheets)}." if changes.new_sheets else ""


def describe(instance: Instance, change: Change) -> str:
    """One change in a line."""
    _, stop, was, vehicle, then, time = change
    before, after = (None if moment is None else instance.show_time(moment) for moment in (then, time))
    return (
        f"{stop}: "
        + {
            "moved": f"moved from {was} at {before} to {vehicle} at {after}",
            "shifted": f"shifted from {before} to {after}, on {vehicle}",
            "added": f"added to {vehicle} at {after}",
            "dropped": f"dropped from {was}, which had it at {before}",
        }[change.kind]
    )
