"""The colours and wording that the pictures and the page share."""

from tdvrp.diagnosis.left_out import count_left_out, losses
from tdvrp.features import knows_distances
from tdvrp.interludes import count_interludes
from tdvrp.priorities import is_charged
from tdvrp.solution import Solution

INK, FAINT, GRID, ACCENT = "#1f2933", "#7b8794", "#e8ebef", "#d62839"
_COLOURS = (
    *("#2a6fbb", "#e8801a", "#2e9e5b", "#8a5cc2", "#14a3b8", "#d1569b"),
    *("#a8901a", "#8c5a44", "#5c7080", "#7fb52e", "#3d3d9e", "#e0705f"),
)
_LABELS = {
    "spread": "spread of durations",
    "longest": "longest route",
    "imbalance": "load imbalance",
    "left_out": "stops left out",
    "forfeit": "prizes forfeited",
}


def colour(index: int) -> str:
    """The colour of a route or a curve, counted from 0."""
    return _COLOURS[index % len(_COLOURS)]


def term_label(term: str) -> str:
    """What to call an objective on an axis."""
    return _LABELS.get(term, term.replace("_", " "))


def amount(value: float) -> str:
    """A figure with about as many digits as a reader wants."""
    if abs(value) < 1:
        return f"{round(value, 6) + 0.0:.3g}"
    return f"{value:,.{2 if abs(value) < 100 else 1}f}".rstrip("0").removesuffix(".")


def figures(solution: Solution) -> dict[str, str]:
    """A plan's headline figures, by name. They stay in the instance's units, as in its files and fronts."""
    clock = solution.instance.clock

    def span(time: float) -> str:
        return f"{time:,.0f} min" if clock and clock.minutes_per_unit == 1 else amount(time)

    return {
        cost_label(solution): amount(solution.cost),
        "vehicles": f"{solution.vehicles} of {solution.instance.vehicles}",
        **({"distance": amount(solution.distance)} if knows_distances(solution.instance) else {}),
        "travel time": span(solution.travel_time),
        "duration": span(solution.duration),
        "load imbalance": amount(solution.imbalance),
    }


def cost_label(solution: Solution) -> str:
    """The cost is shown in place of an objective that charges for what is left out."""
    return "cost" if is_charged(solution.instance) else "objective"


def further_figures(solution: Solution) -> dict[str, str]:
    """What the plan leaves out, and its reloads and breaks, as far as its instance allows for any."""
    out_of = {"left_out": f" of {count_left_out(solution)[1]:,}"}
    found = losses(solution) | count_interludes(solution)
    return {term_label(key): amount(value) + out_of.get(key, "") for key, value in found.items()}
