"""Have each rule pack its data, and note in the model which rules are active."""

from typing import Any

import numpy as np

from tdvrp.basics.checks import Floats
from tdvrp.constraints.registry import RULES, rules_under
from tdvrp.constraints.rule import Packing, Rule, Scope, Unit
from tdvrp.domain import features
from tdvrp.domain.instance import Instance
from tdvrp.domain.objective import Objective
from tdvrp.jit.decorators import columns
from tdvrp.jit.hooks import HOOK, hooks_for
from tdvrp.kernels.model import LINE, RICH_NODE, VEHICLE_TYPE

FULL_NODE = columns(RICH_NODE, *(rule.node_columns for rule in RULES))
FULL_VEHICLE_TYPE = columns(*(rule.vehicle_columns for rule in RULES), VEHICLE_TYPE)
BREACH = 10
"""One breach of a rule counts as an excess of this many typical demands."""


def pack_rules(packing: Packing, objective: Objective) -> dict[str, Any]:
    """The model's fields about rules. `rich` says whether any that is active needs a rich model."""
    rules = rules_under(objective)
    active = {k: rule for k, rule in enumerate(rules) if rule.pack(packing)}
    with_deltas = [k for k, rule in active.items() if _has_deltas(rule, packing.instance)]

    def of_scope(*scopes: Scope) -> list[int]:
        return [k for k, rule in active.items() if rule.scope in scopes]

    by_trial = [k for k in of_scope(Scope.SEQUENCE, Scope.SCHEDULE) if k not in with_deltas]
    functions = [constraint.function for constraint in objective.constraints]
    return {
        "active": sum(1 << k for k in active if k < len(RULES)),
        "with_deltas": sum(1 << k for k in with_deltas),
        "route_rules": np.setdiff1d([*active], of_scope(Scope.PLAN)).astype(np.int64),
        "trial_rules": np.array(by_trial, np.int64),
        "excess_weights": _excess_weights(rules, packing.instance),
        "constraints": hooks_for(functions, "constraint", np.zeros(0, LINE), columns(**HOOK)),
        "has_stop_rules": bool(of_scope(Scope.STOP, Scope.SEQUENCE, Scope.SCHEDULE)),
        "has_schedule_rules": bool(of_scope(Scope.SCHEDULE)),
        "has_trial_rules": bool(by_trial),
        "rich": not all(rule.plain for rule in active.values()),
    }


def _has_deltas(rule: Rule, instance: Instance) -> bool:
    return rule.deltas is not None and bool(rule.deltas.shipment or not instance.shipments)


def _excess_weights(rules: tuple[Rule, ...], instance: Instance) -> Floats:
    demand = features.typical_demand(instance)
    by_unit = {Unit.STOPS: demand, Unit.BREACHES: BREACH * demand}
    return np.array([by_unit.get(rule.unit, 1.0) for rule in rules])
