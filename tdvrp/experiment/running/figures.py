"""The numbers by which a plan is printed and logged, and the stops that it leaves out."""

from collections.abc import Collection, Sequence
from contextlib import suppress
from pathlib import Path

from tdvrp.basics.checks import as_path
from tdvrp.basics.errors import InputError
from tdvrp.diagnosis.allowances import allowances, delays, rounded_span
from tdvrp.diagnosis.changes import change_figures, describe, summary, who_needs_sheets
from tdvrp.diagnosis.faults import breaches, verdict
from tdvrp.diagnosis.left_out import count_left_out, losses, undone
from tdvrp.diagnosis.money import money_figures
from tdvrp.diagnosis.risks import risk_figures
from tdvrp.domain.features import knows_distances
from tdvrp.domain.instance import Instance
from tdvrp.domain.objective import TERMS, Objective
from tdvrp.evaluation.priorities import is_charged
from tdvrp.evaluation.solution import Solution, count_reloads_and_breaks, evaluate, overtimes
from tdvrp.experiment.settings import Settings
from tdvrp.formats import load_routes
from tdvrp.formats.native.assignments import vehicle_names

_LINES_SHOWN = 25
_SAME_PROBLEM = ("name", "_target_", "path", "dispatch_defaults", "rounding", "encoding")
"""Any other key of the problem makes it one that the plan was not meant for."""


def plan_figures(solution: Solution, taken: Collection[str] = ()) -> dict[str, float]:
    """The objective, its terms, and whatever else the day can have; the `cost` too, if there is a charge.

    Money, lateness and overtime give way to the user's own figures, whose names are `taken`.
    """
    figures = {"objective": solution.objective} | ({} if "money" in taken else money_figures(solution))
    figures |= {key: getattr(solution, key) for key in TERMS}
    figures |= {key: value for key, value in allowances(solution).items() if key not in taken}
    figures |= solution.terms | losses(solution) | count_reloads_and_breaks(solution)
    figures |= {
        key: value
        for key, value in (change_figures(solution) | risk_figures(solution)).items()
        if key not in taken
    }
    if solution.instance.serve_most:
        figures["stops_served"] = count_left_out(solution)[1] - figures["left_out"]
    if not knows_distances(solution.instance):
        del figures["distance"]
    return figures | {"cost": solution.cost} if is_charged(solution.instance) else figures


def best_known(settings: Settings, instance: Instance) -> dict[str, float]:
    """The cost of the best known plan, which benchmark collections keep in a file beside the instance.

    It is a figure only if the run has the collection's problem and objective, and the plan is feasible.
    """
    changed = any(value is not None and key not in _SAME_PROBLEM for key, value in settings.problem.items())
    if not settings.reads_file or changed or (instance.provenance and instance.provenance.real_day):
        return {}
    path, pricing = as_path(settings.problem["path"]), settings.pricing()
    stem = path.name.removesuffix(".gz").removesuffix(".json")
    for suffix, objective in ((".sol", "distance"), (".bks.Duration.json", "duration")):
        if pricing == Objective.of(objective):
            with suppress(InputError, OSError):
                routes, _ = load_routes(path.with_name(Path(stem).stem + suffix), instance)
                plan = evaluate(instance, routes, pricing)
                return {"best_known": plan.objective} if plan.feasible else {}
    return {}


def left_out_lines(solution: Solution) -> list[str]:
    """Each stop that is not served, with the reason."""
    return [f"{solution.instance.label(node)}: {reason}" for node, _, reason in undone(solution)]


def allowance_lines(solution: Solution) -> list[str]:
    """Each vehicle's overtime, and then each stop that is late as it may be, the latest first."""
    instance, hours = solution.instance, zip(vehicle_names(solution), overtimes(solution), strict=True)
    lines = [f"{name}: {rounded_span(instance, over)} overtime" for name, over in hours if over]
    late = (delay.stop for delay in delays(solution) if delay.is_allowed)
    return lines + [f"{instance.label(stop.node)}: {rounded_span(instance, stop.late)} late" for stop in late]


def change_lines(solution: Solution, whole_list: str = "changes.csv") -> list[str]:
    """What differs from the plan that it was made from, if there was one."""
    if (changes := solution.changes) is None:
        return []
    lines = [describe(solution.instance, change) for change in changes.stops]
    return [
        summary(changes),
        *first_lines(lines, whole_list),
        *[who_needs_sheets(changes)] * bool(changes.new_sheets),
    ]


def is_partial(solution: Solution) -> bool:
    """Whether a plan serves some stops, and is infeasible only for those that it does not."""
    return bool(solution.routes) and not solution.feasible and not breaches(solution)


def reassurance(solution: Solution) -> str:
    """What to say of a partial plan."""
    return f"The rest is planned: the plan for {solution.instance.name} {verdict(solution)}."


def first_lines(lines: Sequence[str], whole_list: str) -> list[str]:
    """The first few, indented, and the count of the rest. `whole_list` names a file that has them all."""
    shown = [f"  {line}" for line in lines[:_LINES_SHOWN]]
    if more := len(lines) - len(shown):
        shown.append(f"  and {more} more, listed in {whole_list}")
    return shown
