"""Have each rule pack its data, and note in the model which rules are active."""

from typing import Any

import numpy as np

from tdvrp.basics.checks import Floats
from tdvrp.constraints.registry import RULES, rules_under
from tdvrp.constraints.rule import Packing, Rule, Scope, Unit
from tdvrp.domain import features
from tdvrp.domain.instance import Instance
from tdvrp.jit.decorators import columns
from tdvrp.jit.hooks import HOOK, hooks_for
from tdvrp.kernels.model import COST_TERMS, LINE, RICH_NODE, VEHICLE_TYPE

FULL_NODE = columns(RICH_NODE, *(rule.node_columns for rule in RULES))
FULL_VEHICLE_TYPE = columns(*(rule.vehicle_columns for rule in RULES), VEHICLE_TYPE)
BREACH = 10
"""One breach of a rule counts as an excess of this many typical demands."""


def pack_rules(packing: Packing) -> dict[str, Any]:
    """The model's fields about rules. `rich` says whether any that is active needs a rich model."""
    rules = rules_under(objective := packing.objective)
    active = {k: rule for k, rule in enumerate(rules) if rule.pack(packing)}
    with_deltas = [k for k, rule in active.items() if rule.deltas]

    def of_scope(*scopes: Scope) -> list[int]:
        return [k for k, rule in active.items() if rule.scope in scopes]

    by_trial = [k for k in of_scope(Scope.SEQUENCE, Scope.SCHEDULE) if k not in with_deltas]
    if not all(active[k].marks_trials for k in by_trial):
        packing.nodes["by_trial"] = True
    for k in with_deltas if packing.instance.shipments else ():
        if not any(getattr(active[k].deltas, name) for name in ("shipment", "anywhere")):
            packing.nodes["by_trial"] |= features.shipped(packing.instance)
            by_trial.append(k)
    of_routes, soft = np.setdiff1d([*active], of_scope(Scope.PLAN)), [k for k in active if rules[k].is_soft]
    functions = [constraint.function for constraint in objective.constraints]
    return {
        "active": sum(1 << k for k in active if k < len(RULES)),
        "with_deltas": sum(1 << k for k in with_deltas),
        "route_rules": of_routes.astype(np.int64),
        "hard_rules": np.setdiff1d(of_routes, soft).astype(np.int64),
        "soft_rules": np.array(soft, np.int64),
        "rule_terms": np.array([COST_TERMS.index(rule.name) if rule.is_soft else -1 for rule in rules]),
        "trial_rules": np.array(by_trial, np.int64),
        "excess_weights": _excess_weights(rules, packing.instance),
        "constraints": hooks_for(functions, "constraint", np.zeros(0, LINE), columns(**HOOK)),
        "has_stop_rules": bool(of_scope(Scope.STOP, Scope.SEQUENCE, Scope.SCHEDULE)),
        "has_schedule_rules": bool(of_scope(Scope.SCHEDULE)),
        "has_trial_rules": bool(by_trial),
        "rich": not all(rule.plain for rule in active.values()),
    }


def _excess_weights(rules: tuple[Rule, ...], instance: Instance) -> Floats:
    demand = features.typical_demand(instance)
    by_unit = {Unit.STOPS: demand, Unit.BREACHES: BREACH * demand}
    return np.array([0.0 if rule.is_soft else by_unit.get(rule.unit, 1.0) for rule in rules])
