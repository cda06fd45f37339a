"""Readers and writers of instances and plans."""

from tdvrp.formats.loading import instance_from_frame, load_instance
from tdvrp.formats.native.plans import load_front, load_routes, load_solution
from tdvrp.formats.saving import save

__all__ = ["instance_from_frame", "load_front", "load_instance", "load_routes", "load_solution", "save"]
