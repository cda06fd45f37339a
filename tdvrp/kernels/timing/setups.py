"""Set-up times, such as parking: paid once for consecutive stops at one place."""

from tdvrp.jit.decorators import Row, inline
from tdvrp.kernels.model import Model


@inline
def service_after(model: Model, before: int, node: Row) -> float:
    """The time spent at a node by a vehicle that comes from the node `before`."""
    if model.rich and node.setup and node.place != model.nodes[before].place:
        return node.service + node.setup
    return node.service
