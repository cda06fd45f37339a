"""Delivery routes for traffic that changes through the day."""

from importlib import import_module, util
from pathlib import Path
from typing import TYPE_CHECKING, Any

from tdvrp.breaks import Break
from tdvrp.errors import InputError
from tdvrp.fleet import Vehicle
from tdvrp.instance import Clock, Instance
from tdvrp.objective import Objective, Term
from tdvrp.parts import Customer, Depot, Shipment, instance_from_parts
from tdvrp.traffic import ArrivalFunctions, SpeedProfile

if TYPE_CHECKING:
    from tdvrp.formats import instance_from_frame, load_front, load_instance, load_solution
    from tdvrp.front import Front
    from tdvrp.report import plot, write_report
    from tdvrp.saving import save
    from tdvrp.solution import Solution, evaluate
    from tdvrp.solver import solve

__version__ = "1.1.0"
__all__ = [
    "ArrivalFunctions",
    "Break",
    "Clock",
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
    "Vehicle",
    "evaluate",
    "instance_from_frame",
    "instance_from_parts",
    "load_front",
    "load_instance",
    "load_solution",
    "plot",
    "save",
    "solve",
    "write_report",
]

# In a checkout, algorithms/, problems/ and conf/ lie beside this package instead of inside it.
_checkout = Path(__file__).parent.parent
if not (Path(__file__).parent / "algorithms").is_dir() and (_checkout / "pyproject.toml").is_file():
    __path__.append(str(_checkout))

# These names pull in numba, pymoo or a plotting library, so they load on first use.
_LAZY = {
    **dict.fromkeys(("instance_from_frame", "load_front", "load_instance", "load_solution"), "formats"),
    **{"Front": "front", "plot": "report", "write_report": "report", "save": "saving"},
    **{"Solution": "solution", "evaluate": "solution", "solve": "solver"},
}


def __getattr__(name: str) -> Any:
    if name in _LAZY:
        return getattr(import_module(f"tdvrp.{_LAZY[name]}"), name)
    if name.isidentifier() and not name.startswith("_") and util.find_spec(f"tdvrp.{name}"):
        return import_module(f"tdvrp.{name}")
    raise AttributeError(f"module 'tdvrp' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *_LAZY})
