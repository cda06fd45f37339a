"""A soft rule: service should begin when a former plan promised it. The excess is the sum of the shifts.

A route's departure is chosen with this in mind; see `kernels.timing.promises`.
"""

from tdvrp.constraints.rule import Packing, Rule, Scope, Unit
from tdvrp.jit.decorators import Table, inline
from tdvrp.kernels.model import NEVER, Model
from tdvrp.kernels.timing.promises import total_shift


def pack(packing: Packing) -> bool:
    times = packing.instance.promised_times
    packing.nodes["promised"] = NEVER if times is None else times.clip(max=NEVER)
    return times is not None


@inline
def excess(model: Model, stops: Table, lines: Table) -> float:
    return total_shift(model, stops, lines)


RULE = Rule("time_change", Scope.SCHEDULE, Unit.TIME, excess, None, pack)
