"""The colours, wording and headline figures that the pictures and the page share."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from importlib import resources
from itertools import chain, count

from tdvrp.diagnosis.allowances import allowances
from tdvrp.diagnosis.changes import change_figures
from tdvrp.diagnosis.left_out import count_left_out, losses
from tdvrp.diagnosis.money import shows_money
from tdvrp.diagnosis.risks import percent, risk_figures
from tdvrp.domain.features import knows_distances
from tdvrp.domain.instance import Instance
from tdvrp.domain.units import load_suffixes
from tdvrp.evaluation.priorities import is_charged
from tdvrp.evaluation.solution import Solution, count_reloads_and_breaks

INK, FAINT, GRID, ACCENT = "#1f2933", "#7b8794", "#e8ebef", "#d62839"
LAND = "#f8f8f5"
STREET_PENS = {
    "water": ("#cfe3f0", 0.5),
    "river": ("#cfe3f0", 2.0),
    "path": ("#e4e5e4", 0.7),
    "street": ("#d9dbdc", 1.0),
    "main": ("#c4c8cc", 1.8),
    "motorway": ("#dccfb4", 2.4),
}
"""The colour of each kind of line under a plan, and its width in pixels."""
_COLOURS = (
    *("#2a6fbb", "#e8801a", "#2e9e5b", "#8a5cc2", "#14a3b8", "#d1569b"),
    *("#a8901a", "#8c5a44", "#5c7080", "#7fb52e", "#3d3d9e", "#e0705f"),
    *("#d2aff5", "#005400", "#770046", "#5bd9c4", "#a8008c", "#d9bd85"),
    *("#f569f5", "#7e93f5", "#623100", "#15e746", "#7700cb", "#075462"),
    *("#5b7000", "#2a46ee", "#b68caf", "#c438d9", "#9a0700", "#774677"),
)
_TIMES = ("travel_time", "duration", "spread", "longest", "lateness", "overtime", "time_change")
_ILLEGIBLE = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_LABELS = {
    "spread": "spread of durations",
    "longest": "longest route",
    "imbalance": "load imbalance",
    "left_out": "stops left out",
    "on_time": "stops on time",
    "expected_late": "late stops on an average day",
    "forfeit": "prizes forfeited",
    "change": "changes of vehicle by choice",
    "time_change": "shift of promised times",
}


def asset(name: str) -> str:
    """The text of a template, a style sheet or a script that comes with the package."""
    return resources.files("tdvrp.report").joinpath(name).read_text(encoding="utf-8")


def colour(index: int) -> str:
    """The colour of a route or a curve, counted from 0."""
    return _COLOURS[index % len(_COLOURS)]


def term_label(term: str) -> str:
    """What to call an objective on an axis."""
    return _LABELS.get(term, term.replace("_", " "))


def _term_unit(plan: Solution, term: str) -> str:
    """What follows a term's value: a space and its unit, or nothing if that is unknown or money."""
    instance = plan.instance
    if term in _TIMES and term not in plan.terms:
        return " min" if instance.clock and instance.clock.minutes_per_unit == 1 else ""
    return {"distance": distance_unit(instance), "imbalance": load_suffixes(instance)[0]}.get(term, "")


def axis_label(plan: Solution, term: str) -> str:
    """A term with its unit."""
    unit = _term_unit(plan, term).strip()
    return term_label(term) + f" ({unit})" * bool(unit)


def distance_unit(instance: Instance) -> str:
    """What follows a distance."""
    return " km" if instance.provenance and instance.provenance.in_km else ""


def show_hours(instance: Instance, windows: Sequence[Sequence[float]], separator: str = ", ") -> str:
    """Windows in words; nothing if any time will do."""
    show, (start, _) = instance.show_time, instance.horizon
    return separator.join(
        f"{show(opens)} to {show(closes)}" if math.isfinite(closes) else f"from {show(opens)}"
        for opens, closes in windows
        if (opens, closes) != instance.horizon and (opens > start or math.isfinite(closes))
    )


def legible(text: str) -> str:
    """Text with a space for each character that a document cannot hold. Line feeds stay."""
    return _ILLEGIBLE.sub(" ", text.replace("\r\n", "\n"))


def distinct(names: Iterable[str], taken: Iterable[str]) -> Iterator[str]:
    """The names, each with a number if it would repeat another, whatever the case."""
    seen = {name.casefold() for name in taken}
    for name in names:
        choices = chain([name], (f"{name} ({number})" for number in count(2)))
        yield (free := next(choice for choice in choices if choice.casefold() not in seen))
        seen.add(free.casefold())


def amount(value: float) -> str:
    """A figure with about as many digits as a reader wants."""
    if abs(value) < 1:
        return f"{round(value, 6) + 0.0:.3g}"
    return f"{value:,.{2 if abs(value) < 100 else 1}f}".rstrip("0").removesuffix(".")


def show_figure(plan: Solution, term: str, value: float) -> str:
    """A term's value with its unit. Minutes are whole, and a little lateness or overtime is not none."""
    if term == "money" and shows_money(plan):
        return f"{value:,.2f}"
    if term == "on_time" and term not in plan.terms:
        return percent(value, 1)
    unit, least = _term_unit(plan, term), int(value > 0 and term in ("lateness", "overtime"))
    return amount(max(round(value), least) if unit and term in _TIMES else value) + unit


def figures(solution: Solution) -> dict[str, str]:
    """A plan's headline figures, by name. They stay in the instance's units, as in its files and fronts."""
    instance = solution.instance
    terms = [*["distance"] * knows_distances(instance), "travel_time", "duration"]
    terms.append("imbalance" if shows_shares(solution) else "longest")
    lead, value = (
        ("money", solution.money) if shows_money(solution) else (cost_label(solution), solution.cost)
    )
    return {
        lead: show_figure(solution, lead, value),
        "vehicles": f"{solution.vehicles} of {instance.vehicles}",
        **{term_label(term): show_figure(solution, term, getattr(solution, term)) for term in terms},
        **{term_label(name): amount(value) for name, value in solution.terms.items()},
    }


def shows_shares(solution: Solution) -> bool:
    """Even loads over the whole fleet, idle vehicles too, mean nothing to a planner who has not asked."""
    source, pricing = solution.instance.provenance, solution.pricing
    return not (source and source.real_day) or bool(pricing.imbalance) or "imbalance" in pricing.front


def cost_label(solution: Solution) -> str:
    """The cost is shown in place of an objective that charges for what is left out.

    Beside money it is not called so, since it would be taken for that.
    """
    return "cost" if is_charged(solution.instance) and not shows_money(solution) else "objective"


def further_figures(solution: Solution) -> dict[str, str]:
    """What the plan leaves out, its lateness, overtime, reloads and breaks, as far as it can have any."""
    out_of = {"left_out": f" of {count_left_out(solution)[1]:,}"}
    found = (
        losses(solution)
        | allowances(solution)
        | risk_figures(solution)
        | change_figures(solution)
        | count_reloads_and_breaks(solution)
    )
    return {
        term_label(key): show_figure(solution, key, value) + out_of.get(key, "")
        for key, value in found.items()
    }
