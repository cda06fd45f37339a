"""The pymoo problem, its encoding, and the builders of instances."""

from tdvrp.problems.encoding import decode, encode
from tdvrp.problems.routing import RoutingProblem

__all__ = ["RoutingProblem", "decode", "encode"]
