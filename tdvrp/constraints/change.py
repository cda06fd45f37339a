"""A soft rule: a stop should stay with its vehicle in a former plan. The excess counts those that do not."""

from tdvrp.constraints.rule import Packing, Rule, Scope, Unit
from tdvrp.domain.instance import Instance
from tdvrp.jit.decorators import Row, Table, columns, inline
from tdvrp.kernels.model import Model


def pack(packing: Packing) -> bool:
    return packing.instance.former_vehicles is not None


def pack_own(instance: Instance, vehicle: int, nodes: Table) -> None:
    if instance.former_vehicles:
        nodes["is_moved"] = [former not in (None, vehicle) for former in instance.former_vehicles]


@inline
def excess(model: Model, node: Row) -> float:
    return node.is_moved


RULE = Rule(
    "change", Scope.STOP, Unit.BREACHES, excess, None, pack, columns(b1="is_moved"), pack_own=pack_own
)
