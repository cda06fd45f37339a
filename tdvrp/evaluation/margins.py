"""A safety margin before each closing time."""

import numpy as np

from tdvrp.kernels.model import Model
from tdvrp.kernels.travel.batch import arrivals_from


def with_margin(model: Model, margin: float) -> Model:
    """The model in which each customer's windows close that much earlier.

    None closes before it opens, or before the first vehicle could be there.
    """
    customers, arrivals = slice(1, model.rules["customers"] + 1), np.empty(len(model.nodes))
    soonest = np.full(model.rules["customers"], np.inf)
    for kind in model.kinds:
        arrivals_from(kind, kind.rules["origin"], kind.rules["start"], arrivals)
        able = ~kind.nodes["barred"][customers] if model.rich else True
        np.minimum(soonest, arrivals[customers], out=soonest, where=able)
    tight = model.fork()._replace(nodes=model.nodes.copy())
    nodes = tight.nodes[customers]
    opens = np.maximum(nodes["opens"], soonest)
    if model.rich:
        tight = tight._replace(
            fleet=tight.fleet._replace(nodes=model.fleet.nodes.copy(), gaps=model.fleet.gaps.copy())
        )
        for k in np.flatnonzero(nodes["first_gap"] < nodes["last_gap"]):
            for gap in tight.fleet.gaps[nodes["first_gap"][k] : nodes["last_gap"][k]]:
                gap["start"] = min(max(gap["start"] - margin, opens[k]), gap["start"])
                opens[k] = max(opens[k], gap["end"])
    closes = np.minimum(np.maximum(nodes["closes"] - margin, opens), nodes["closes"])
    for view in (tight, *tight.kinds):
        view.nodes["closes"][customers] = closes
    return tight
