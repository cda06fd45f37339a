"""Delivery routes for traffic that changes through the day."""

import sys
from importlib import import_module, util
from pathlib import Path
from typing import TYPE_CHECKING, Any

from tdvrp.basics.errors import InputError
from tdvrp.basics.former_names import FormerNames

if TYPE_CHECKING:
    from tdvrp.dispatch import best_fit, edit
    from tdvrp.domain.breaks import Break
    from tdvrp.domain.instance import Clock, Instance
    from tdvrp.domain.objective import Constraint, Objective, Term
    from tdvrp.domain.parts import Customer, Depot, Shipment, instance_from_parts
    from tdvrp.domain.traffic import ArrivalFunctions, SpeedProfile
    from tdvrp.domain.variation import Variation
    from tdvrp.domain.vehicles import Vehicle
    from tdvrp.evaluation.front import Front
    from tdvrp.evaluation.solution import Solution, evaluate
    from tdvrp.formats import instance_from_frame, load_front, load_instance, load_solution, save
    from tdvrp.formats.dicts import from_dict, to_dict
    from tdvrp.learning import learn
    from tdvrp.precompiling import compile_kernels
    from tdvrp.report import plot, write_report
    from tdvrp.simulation import simulate
    from tdvrp.solver import solve
    from tdvrp.waves import load_scenarios, send_now

__version__ = "1.1.0"
__all__ = [
    "ArrivalFunctions",
    "Break",
    "Clock",
    "Constraint",
    "Customer",
    "Depot",
    "Front",
    "InputError",
    "Instance",
    "Objective",
    "Shipment",
    "Solution",
    "SpeedProfile",
    "Term",
    "Variation",
    "Vehicle",
    "best_fit",
    "compile_kernels",
    "edit",
    "evaluate",
    "from_dict",
    "instance_from_frame",
    "instance_from_parts",
    "learn",
    "load_front",
    "load_instance",
    "load_scenarios",
    "load_solution",
    "plot",
    "save",
    "send_now",
    "simulate",
    "solve",
    "to_dict",
    "write_report",
]

# In a checkout, algorithms/, problems/ and conf/ lie beside this package instead of inside it.
_checkout = Path(__file__).parent.parent
if not (Path(__file__).parent / "algorithms").is_dir() and (_checkout / "pyproject.toml").is_file():
    __path__.append(str(_checkout))

# Each name loads on first use, so that a command can be interrupted before any large library is imported.
_HOMES = {
    "domain.breaks": "Break",
    "domain.instance": "Clock Instance",
    "domain.objective": "Constraint Objective Term",
    "domain.parts": "Customer Depot Shipment instance_from_parts",
    "domain.traffic": "ArrivalFunctions SpeedProfile",
    "domain.variation": "Variation",
    "domain.vehicles": "Vehicle",
    "evaluation.front": "Front",
    "evaluation.solution": "Solution evaluate",
    "formats": "instance_from_frame load_front load_instance load_solution save",
    "learning": "learn",
    "precompiling": "compile_kernels",
    "report": "plot write_report",
    "formats.dicts": "from_dict to_dict",
    "dispatch": "best_fit edit",
    "simulation": "simulate",
    "solver": "solve",
    "waves": "load_scenarios send_now",
}
_LAZY = {name: module for module, names in _HOMES.items() for name in names.split()}

sys.meta_path.append(FormerNames())


def __getattr__(name: str) -> Any:
    if name in _LAZY:
        return globals().setdefault(name, getattr(import_module(f"tdvrp.{_LAZY[name]}"), name))
    if name.isidentifier() and not name.startswith("_") and util.find_spec(f"tdvrp.{name}"):
        return import_module(f"tdvrp.{name}")
    raise AttributeError(f"module 'tdvrp' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *_LAZY})
