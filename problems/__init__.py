"""The pymoo problem, its encoding, and the builders of instances."""

from tdvrp.problems.encoding import decode, encode
from tdvrp.problems.from_file import file_instances
from tdvrp.problems.routing import RoutingProblem
from tdvrp.problems.solomon import solomon_instances

__all__ = ["RoutingProblem", "decode", "encode", "file_instances", "solomon_instances"]
