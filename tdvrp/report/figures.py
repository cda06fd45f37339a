"""The figures that head a plan's picture and its page."""

from tdvrp.diagnosis.left_out import count_left_out, losses
from tdvrp.domain.features import knows_distances
from tdvrp.evaluation.priorities import is_charged
from tdvrp.evaluation.solution import Solution, count_reloads_and_breaks
from tdvrp.report.style import TIMES, amount, term_label, term_unit


def figures(solution: Solution) -> dict[str, str]:
    """A plan's headline figures, by name. They stay in the instance's units, as in its files and fronts."""
    instance = solution.instance

    def shown(term: str) -> str:
        value, unit = getattr(solution, term), term_unit(instance, term)
        return amount(round(value) if unit and term in TIMES else value) + unit

    terms = [*["distance"] * knows_distances(instance), "travel_time", "duration"]
    terms.append("imbalance" if shows_shares(solution) else "longest")
    return {
        cost_label(solution): amount(solution.cost),
        "vehicles": f"{solution.vehicles} of {instance.vehicles}",
        **{term_label(term): shown(term) for term in terms},
        **{term_label(name): amount(value) for name, value in solution.terms.items()},
    }


def shows_shares(solution: Solution) -> bool:
    """Even loads over the whole fleet, idle vehicles too, mean nothing to a planner who has not asked."""
    source, pricing = solution.instance.provenance, solution.pricing
    return not (source and source.real_day) or bool(pricing.imbalance) or "imbalance" in pricing.front


def cost_label(solution: Solution) -> str:
    """The cost is shown in place of an objective that charges for what is left out."""
    return "cost" if is_charged(solution.instance) else "objective"


def further_figures(solution: Solution) -> dict[str, str]:
    """What the plan leaves out, and its reloads and breaks, as far as its instance allows for any."""
    out_of = {"left_out": f" of {count_left_out(solution)[1]:,}"}
    found = losses(solution) | count_reloads_and_breaks(solution)
    return {term_label(key): amount(value) + out_of.get(key, "") for key, value in found.items()}
