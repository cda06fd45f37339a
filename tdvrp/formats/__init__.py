"""Readers and writers of instances and plans."""

from tdvrp.formats.loading import load_instance
from tdvrp.formats.plans import load_front, load_routes, load_solution
from tdvrp.formats.saving import save

__all__ = ["load_front", "load_instance", "load_routes", "load_solution", "save"]
