"""Tell what a plan costs in money from the charges that only steer the search."""

import math
from collections.abc import Mapping

from tdvrp.domain.provenance import VROOM
from tdvrp.evaluation.solution import Solution

CHARGE, CHARGES = "charges.", "charges.total"
"""What the name of a charge begins with, and the name of their sum. No term of the user's can have these."""
_CAUSES = {
    "vehicles": "the vehicles used",
    "preference": "drivers who are not the preferred ones",
    "extra_visits": "second visits to a door",
    "forfeit": "prizes forfeited",
    "imbalance": "uneven loads",
    "spread": "uneven working days",
    "longest": "the longest route",
    "compactness": "scattered routes",
    "change": "stops that change vehicle",
    "time_change": "promised times that move",
}


def shows_money(plan: Solution) -> bool:
    """Whether the prices of a plan's day are real ones, unlike a benchmark's, and no term has the name."""
    source, pricing = plan.instance.provenance, plan.pricing
    is_real = bool(
        source and (source.format == VROOM or (source.real_day and source.objective != "distance"))
    )
    is_priced = pricing.trades("money") or (pricing.priced and bool(plan.instance.fleet))
    return (is_real or is_priced) and "money" not in plan.terms


def money_figures(plan: Solution) -> dict[str, float]:
    """The `money`, the sum of the charges, and each charge that there is; nothing without real prices."""
    if not shows_money(plan):
        return {}
    charges = {CHARGE + name: value for name, value in plan.charges.items()}
    return {"money": plan.money, CHARGES: sum(charges.values())} | charges


def money_note(figures: Mapping[str, float], cost: float) -> str:
    """What the `money_figures` mean, and how they bear on the cost by which the plan was chosen."""
    named = {
        key.removeprefix(CHARGE): v for key, v in figures.items() if key.startswith(CHARGE) and key != CHARGES
    }
    listed = ", ".join(f"{value:,.2f} for {_CAUSES.get(name, name)}" for name, value in named.items())
    note = "Money is what the vehicles cost."
    if math.isclose(figures["money"] + figures[CHARGES], cost, abs_tol=0.005):
        return (
            note
            + f" Charges that only steer the search bring the objective to {cost:,.2f}: {listed}."
            * bool(listed)
        )
    note += f" The objective, {cost:,.2f}, weighs things otherwise."
    return note + f" It has charges that only steer the search: {listed}." * bool(listed)
