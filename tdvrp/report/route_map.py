"""The picture of a plan's routes."""

from collections.abc import Iterator
from itertools import accumulate, groupby, pairwise
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from tdvrp import features
from tdvrp.checks import Floats
from tdvrp.instance import Instance
from tdvrp.report.canvas import dress, literal, new_figure
from tdvrp.report.itineraries import Itinerary, itineraries, listed_omissions
from tdvrp.report.layout import lay_out
from tdvrp.report.style import ACCENT, FAINT, INK, amount, colour, figures, further_figures
from tdvrp.solution import Solution

_MOST_NAMES, _MOST_IN_KEY, _KEY_COLUMNS, _LINE_LENGTH = 40, 12, 3, 105
_LIFTS = (7, -12, 16, -21, 25, -30)
"""How far above its stop a name may be written, in points."""


def route_map(solution: Solution) -> Figure:
    """The routes, the depots and the stops that are left out."""
    instance, layout = solution.instance, lay_out(solution.instance)
    title = instance.name if solution.feasible else f"Infeasible: {instance.name}"
    shown = {name: text for name, text in figures(solution).items() if name != "duration"}
    figure = new_figure((8, 7.5), title, _in_a_line(shown))
    axes = dress(figure.add_subplot(), layout.xlabel, layout.ylabel)
    axes.set_aspect(layout.aspect, adjustable="datalim")
    points, routes = layout.points, itineraries(solution)
    scale = float(np.clip(10 / np.sqrt(len(points)), 0.25, 1.2))
    _draw_routes(axes, routes, points, scale)
    _draw_stops(axes, solution, points, scale)
    _mark_stops(axes, solution, routes, points, scale)
    _mark_breaks(axes, routes, points, scale)
    axes.plot(*points[features.depot_nodes(instance)].T, "s", color=INK, ms=10, mec="white", zorder=5)
    _write_names(axes, solution, points, layout.aspect)
    if features.beyond_plain(instance):
        _add_key(figure, axes, routes, _in_a_line(further_figures(solution)))
    elif axes.get_legend_handles_labels()[0]:
        axes.legend(loc="upper right", frameon=False)
    return figure


def _in_a_line(shown: dict[str, str]) -> str:
    """As many of the figures as fit, since one that is cut short would mislead."""
    lines = accumulate((f"{name} {text}" for name, text in shown.items()), "{} · {}".format)
    return max((line for line in lines if len(line) <= _LINE_LENGTH), key=len, default="")


def _draw_routes(axes: Axes, routes: list[Itinerary], points: Floats, scale: float) -> None:
    """Legs to and from a depot are faint, since they would hide the rest."""
    legs = [(points[leg], colour(k)) for k, route in enumerate(routes) for leg in _depot_legs(route)]
    faint: dict[str, Any] = {"lw": scale, "alpha": 0.5 if len(routes) <= 30 else 0.15, "linestyles": "dashed"}
    axes.add_collection(LineCollection([leg for leg, _ in legs], colors=[own for _, own in legs], **faint))
    trips = [(points[trip], colour(k)) for k, route in enumerate(routes) for trip in _trips(route)]
    axes.add_collection(
        LineCollection([t for t, _ in trips], colors=[own for _, own in trips], lw=1.8 * scale)
    )


def _trips(route: Itinerary) -> list[list[int]]:
    """The stops from one depot to the next."""
    runs = groupby(route.path, lambda line: line.kind == "stop")
    return [[line.stop.node for line in lines] for are_stops, lines in runs if are_stops]


def _depot_legs(route: Itinerary) -> list[list[int]]:
    """Each from its stop to its depot, so that the dashes of a way there and back coincide."""
    legs = ((a, b) if a.kind == "stop" else (b, a) for a, b in pairwise(route.path) if a.kind != b.kind)
    return [[stop.stop.node, depot.stop.node] for stop, depot in legs]


def _draw_stops(axes: Axes, solution: Solution, points: Floats, scale: float) -> None:
    """A dot in its route's colour; a triangle if it has a pickup, upside down if it ends a shipment."""
    instance, fills = solution.instance, np.full(len(points), FAINT)
    for k, route in enumerate(solution.routes):
        fills[route] = colour(k)
    markers = np.where(features.goods(instance)[1].any(axis=1), "^", "o")
    for pickup, delivery in instance.shipments or ():
        markers[pickup], markers[delivery] = "^", "v"
    markers[[omission.node for omission in listed_omissions(solution)]] = ""
    style: dict[str, Any] = {"edgecolors": "white", "linewidths": 0.6 * scale, "zorder": 3}
    for marker, size, label in (("o", 36, ""), ("^", 64, "pickup"), ("v", 64, "delivery of a shipment")):
        if (shown := markers == marker).any():
            x, y = points[shown].T
            axes.scatter(x, y, s=size * scale**1.5, c=fills[shown], marker=marker, **style)
            if label:
                axes.plot([], [], marker, color=FAINT, label=label)


def _mark_stops(
    axes: Axes, solution: Solution, routes: list[Itinerary], points: Floats, scale: float
) -> None:
    """Rings and crosses. The other members of a group that is served are not drawn at all."""

    def mark(label: str, nodes: list[int], marker: str, size: float, ink: str, width: float) -> None:
        if nodes:
            axes.plot(
                *points[nodes].T, marker, ms=size, mfc="none", mec=ink, mew=width, label=label, zorder=6
            )

    def unserved(kind: str) -> list[int]:
        return [omission.node for omission in listed_omissions(solution) if omission.kind == kind]

    ends = [route.path[k].stop.node for route in routes for k in (0, -1) if route.path[k].kind == "stop"]
    late = [stop.node for schedule in solution.schedules for stop in schedule if stop.late]
    reloads = {line.stop.node for route in routes for line in route.lines if line.kind == "reload"}
    mark("reload", sorted(reloads), "s", 15, INK, 0.8)
    mark("open end", ends, "D", max(9 * scale, 4), INK, 0.8)
    mark("left out", unserved("left out"), "x", max(6 * scale, 3), FAINT, max(scale, 0.7))
    mark("not served", unserved("missing"), "x", max(8 * scale, 4), ACCENT, 2)
    mark("late", late, "o", 12 * scale, ACCENT, 1)


def _mark_breaks(axes: Axes, routes: list[Itinerary], points: Floats, scale: float) -> None:
    """A hollow hexagon, which may lie around a stop; red if the break is late."""
    rests = [(k, line.stop) for k, route in enumerate(routes) for line in route.lines if line.kind == "break"]
    if rests:
        x, y = np.vstack([route.break_spots(points) for route in routes]).T
        inks = [ACCENT if stop.late else colour(k) for k, stop in rests]
        size = max(13 * scale, 6) ** 2
        axes.scatter(x, y, s=size, marker="H", facecolors="white", edgecolors=inks, lw=1.3, zorder=2.4)
        axes.plot([], [], "H", ms=9, mfc="white", mec=FAINT, label="break")


def _write_names(axes: Axes, solution: Solution, points: Floats, aspect: float) -> None:
    """Names lie over the routes and under the marks."""
    instance = solution.instance
    kinds = {omission.node: omission.kind for omission in listed_omissions(solution)}
    nodes = [node for node in _named_nodes(instance) if kinds.get(node) != "alternative"]
    names = [literal(instance.label(node), 22) for node in nodes]
    style: dict[str, Any] = {"size": 7, "ha": "center", "zorder": 2.5}
    style["bbox"] = {"facecolor": "white", "alpha": 0.6, "linewidth": 0, "pad": 0}
    if nodes and instance.customers <= _MOST_NAMES:
        axes.margins(0.1)
    for node, name, lift in zip(nodes, names, _lifts(points * [1, aspect], nodes, names), strict=True):
        ink = FAINT if node in kinds else INK
        axes.annotate(name, points[node], (0, lift), textcoords="offset points", color=ink, **style)


def _lifts(points: Floats, nodes: list[int], names: list[str]) -> Iterator[int]:
    """For each name, the first height at which it seems clear of those before. Stops may share a place."""
    drawn = points * 340 / (np.ptp(points, axis=0).max() or 1)
    taken: list[tuple[float, float, float]] = []
    for (x, y), half in zip(drawn[nodes], (2 * len(name) for name in names), strict=True):
        beside = [height for centre, height, reach in taken if abs(x - centre) < half + reach]
        lift = next((up for up in _LIFTS if all(abs(y + up - other) > 8 for other in beside)), _LIFTS[0])
        taken.append((x, y + lift, half))
        yield lift


def _named_nodes(instance: Instance) -> list[int]:
    if instance.names is not None and instance.customers + instance.depots - 1 <= _MOST_NAMES:
        return list(range(len(instance.names)))
    return features.depot_nodes(instance) if 1 < instance.depots <= _MOST_IN_KEY else []


def _caption(route: Itinerary) -> str:
    """The vehicle's name and, in each dimension with a limit, its fullest load against that; any trips."""
    peaks = np.max([route.loaded, *(line.loads for line in route.lines)], axis=0)
    pairs = zip(peaks, route.capacities, strict=True)
    loads = ", ".join(f"{amount(peak)}/{amount(size)}" for peak, size in pairs if size is not None)
    trips = len(_trips(route))
    notes = [literal(loads, 20)] * bool(loads) + [f"{trips} trips"] * (trips > 1)
    return literal(route.title, 22) + f" ({', '.join(notes)})" * bool(notes)


def _add_key(figure: Figure, axes: Axes, routes: list[Itinerary], caption: str) -> None:
    """Below the map: the vehicles, while each has a colour to itself, and the marks."""
    handles, labels = axes.get_legend_handles_labels()
    if len(routes) <= _MOST_IN_KEY:
        handles = [*(Line2D([], [], color=colour(k), lw=2.5) for k in range(len(routes))), *handles]
        labels = [*map(_caption, routes), *labels]
    height, left = figure.get_figheight(), figure.subplotpars.left
    if caption:
        figure.text(left, 1 - 0.86 / height, caption, size=9, color=FAINT)
        figure.subplots_adjust(top=1 - 1.02 / height)
    if handles:
        figure.subplots_adjust(bottom=(0.7 + 0.19 * -(-len(handles) // _KEY_COLUMNS)) / height)
        style: dict[str, Any] = {"frameon": False, "fontsize": 8, "markerscale": 0.8, "labelcolor": INK}
        figure.legend(handles, labels, loc="lower center", ncols=_KEY_COLUMNS, **style)
