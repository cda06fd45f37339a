"""Pictures, tables and pages of plans."""

from tdvrp.report.documents import write_report
from tdvrp.report.exports import write_geojson, write_schedule
from tdvrp.report.plots import plot, plot_convergence

__all__ = ["plot", "plot_convergence", "write_geojson", "write_report", "write_schedule"]
