"""Pictures, tables and pages of plans. matplotlib loads slowly, so it is left until a picture is drawn."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from tdvrp.report.documents import write_report
from tdvrp.report.exports import write_geojson, write_schedule

if TYPE_CHECKING:
    from tdvrp.report.plots import plot, plot_convergence

__all__ = ["plot", "plot_convergence", "write_geojson", "write_report", "write_schedule"]


def __getattr__(name: str) -> Any:
    if name in ("plot", "plot_convergence"):
        return getattr(import_module("tdvrp.report.plots"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
