"""The rules' compiled functions, joined into the few that the evaluator and the search call.

Each is generated at import as straight-line code, with a test and a direct call for each rule. Rules that
are idle share one test, and the callers name none. `excess` and `penalties` have an entry for each rule.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from tdvrp.constraints import time_windows
from tdvrp.constraints.registry import RULES
from tdvrp.constraints.rule import Rule, Scope
from tdvrp.jit.decorators import Table, inline, separate
from tdvrp.jit.structs import Struct
from tdvrp.kernels.model import Model
from tdvrp.kernels.timing.schedule import call_on_schedule, write_day
from tdvrp.kernels.totals import RouteTotals

FIRST_USER_RULE, _LATENESS = len(RULES), RULES.index(time_windows.RULE)


def _joined(parameters: str, statement: str, hook: Callable[[Rule], Any], switch: str = "active") -> Any:
    """A function of the model and the `parameters` that runs a `statement` for each rule that has a `hook`.

    In the statement, `{f}` is that hook and `{k}` the rule's number. The function returns `total`.
    """
    names: dict[str, Any] = {"__name__": __name__}
    lines = [f"def joined(model, {parameters}):", "    total = 0.0"]
    for plain in (True, False):
        hooks = {k: hook(rule) for k, rule in enumerate(RULES) if rule.plain == plain and hook(rule)}
        names |= {f"hook_{k}": function for k, function in hooks.items()}
        if hooks:
            lines.append(
                f"    if {'' if plain else 'model.rich and '}model.{switch} & {sum(1 << k for k in hooks)}:"
            )
        for k in hooks:
            lines.append(f"        if model.{switch} & {1 << k}:")
            lines += ["            " + line for line in statement.format(f=f"hook_{k}", k=k).splitlines()]
    exec(compile("\n".join([*lines, "    return total"]), f"<{statement}>", "exec"), names)
    return inline(names["joined"])


def _excess(*scopes: Scope) -> Callable[[Rule], Any]:
    return lambda rule: rule.scope in scopes and rule.excess


def _measuring(parameters: str, *scopes: Scope) -> Any:
    return _joined(f"{parameters}, excess", f"excess[{{k}}] = {{f}}(model, {parameters})", _excess(*scopes))


def _pricing(parameters: str, scope: Scope) -> Any:
    statement = f"total += penalties[{{k}}] * {{f}}(model, {parameters})"
    return _joined(f"penalties, {parameters}", statement, _excess(scope))


def _delta(name: str, parameters: str) -> Any:
    statement = f"total += penalties[{{k}}] * {{f}}(model, caches.of_{{k}}[row], {parameters})"
    return _joined(f"penalties, caches, row, {parameters}", statement, _deltas(name), "with_deltas")


def _deltas(name: str) -> Callable[[Rule], Any]:
    return lambda rule: getattr(rule.deltas, name, None)


measure_plan = _measuring("plan", Scope.PLAN)
_measure_totals = _measuring("totals", Scope.SIZE, Scope.TOTALS)
_measure_sequence = _measuring("stops", Scope.SEQUENCE)
_measure_schedule = _joined(
    "stops, lines, excess",
    "excess[{k}] = {f}(model, stops, lines) if len(stops) else 0.0",
    _excess(Scope.SCHEDULE),
)
_measure_each_stop = _joined(
    "stops, excess",
    "excess[{k}] = 0.0\nfor stop in stops: excess[{k}] += {f}(model, model.nodes[stop])",
    _excess(Scope.STOP),
)

stop_penalty = _pricing("node", Scope.STOP)
size_penalty = _pricing("totals", Scope.SIZE)
totals_penalty = _pricing("totals", Scope.TOTALS)

position_delta = _delta("position", "here, customer, there")
route_delta = _delta("route", "customer")
anywhere_delta = _delta("anywhere", "customer")
shipment_delta = _delta("shipment", "pickup")
unbounded_penalty = _joined(
    "penalties, excess",
    "total += penalties[{k}] * excess[{k}]",
    lambda rule: rule.deltas and rule.deltas.position and not rule.deltas.route and rule.excess,
    "with_deltas",
)
"""The penalty under the rules that have deltas, but none for a whole route."""
refresh_caches = _joined(
    "caches, stops, first", "{f}(model, stops, caches.of_{k}[first:])", _deltas("refresh"), "with_deltas"
)


class Caches(Struct):
    """A table for each rule that has deltas."""

    __annotations__ = {f"of_{k}": Table for k, rule in enumerate(RULES) if rule.deltas}


def new_caches(model: Model, rows: int) -> Caches:
    """Tables with so many rows, which are empty for a rule whose deltas are not in use."""
    tables = {}
    for k, deltas in ((k, rule.deltas) for k, rule in enumerate(RULES) if rule.deltas):
        tables[f"of_{k}"] = np.zeros((rows, deltas.width(model) * (model.with_deltas >> k & 1)), deltas.cache)
    return Caches(**tables)


@inline
def measure_route(model: Model, stops: Table, totals: RouteTotals, departure: float, excess: Table) -> None:
    """Write a route's exact excess under each of the model's `route_rules`."""
    _measure_totals(model, totals, excess)
    if model.has_stop_rules:
        _measure_stops(model, stops, departure, excess)


@separate
def _measure_stops(model: Model, stops: Table, departure: float, excess: Table) -> None:
    _measure_each_stop(model, stops, excess)
    _measure_sequence(model, stops, excess)
    if model.has_schedule_rules:
        lines, own = model.schedule[: len(stops) + 4], model.constraints.table
        write_day(model, stops, departure, lines)
        _measure_schedule(model, stops, lines[1 : len(stops) + 3], excess)
        for k in range(len(own)):
            value = call_on_schedule(model, own[k], lines) if len(stops) else 0.0
            excess[FIRST_USER_RULE + k] = max(value, 0.0)


@inline
def penalty_of(rules: Table, penalties: Table, excess: Table) -> float:
    """The price of the excess under some rules, which are given by their numbers."""
    total = 0.0
    for k in range(len(rules)):
        total += penalties[rules[k]] * excess[rules[k]]
    return total


@inline
def lateness_penalty(penalties: Table) -> float:
    """The price of a unit of `RouteTotals.late`, which the search bounds before it has any totals."""
    return penalties[_LATENESS]
