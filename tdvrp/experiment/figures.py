"""The numbers by which a plan is printed and logged, and the stops that it leaves out."""

from collections.abc import Sequence

from tdvrp.diagnosis.left_out import count_left_out, losses, omissions
from tdvrp.features import knows_distances
from tdvrp.interludes import count_interludes
from tdvrp.objective import TERMS
from tdvrp.priorities import is_charged
from tdvrp.solution import Solution

_LINES_SHOWN = 10


def plan_figures(solution: Solution) -> dict[str, float]:
    """The objective, its terms, the losses and interludes; the `cost` too, if the objective has a charge."""
    figures = {key: getattr(solution, key) for key in ("objective", *TERMS)}
    figures |= losses(solution) | count_interludes(solution)
    if solution.instance.serve_most:
        figures["stops_served"] = count_left_out(solution)[1] - figures["left_out"]
    if not knows_distances(solution.instance):
        del figures["distance"]
    return figures | {"cost": solution.cost} if is_charged(solution.instance) else figures


def left_out_lines(solution: Solution) -> list[str]:
    """Each optional stop that is not served, with the reason."""
    label = solution.instance.label
    return [f"{label(node)}: {reason}" for node, kind, reason in omissions(solution) if kind == "left out"]


def first_lines(lines: Sequence[str], whole_list: str = "") -> list[str]:
    """The first few, indented, and the count of the rest. `whole_list` names a file that has them all."""
    shown = [f"  {line}" for line in lines[:_LINES_SHOWN]]
    if more := len(lines) - len(shown):
        shown.append(f"  and {more} more" + f", listed in {whole_list}" * bool(whole_list))
    return shown
