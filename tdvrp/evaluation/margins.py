"""A safety margin before each closing time."""

import numpy as np

from tdvrp.basics.checks import Floats
from tdvrp.kernels.model import Model
from tdvrp.kernels.travel.batch import arrivals_from


def with_margin(model: Model, margin: float, begins: Floats | None = None) -> Model:
    """The model in which each customer's windows close that much earlier.

    None closes before it opens, or before the first vehicle could be there, or before the time that
    `begins` has for its node, if that lies within it.
    """
    customers, arrivals = slice(1, model.customers + 1), np.empty(len(model.nodes))
    soonest = np.full(model.customers, np.inf)
    for view in model.views:
        arrivals_from(view, view.vehicle["origin"], view.vehicle["start"], arrivals)
        able = ~view.nodes["forbidden"][customers] if model.rich else True
        np.minimum(soonest, arrivals[customers], out=soonest, where=able)
    tight = model.fork().replace(**{k: getattr(model, k).copy() for k in ("nodes", "node_tables", "gaps")})
    nodes = tight.nodes[customers]
    opens = np.maximum(nodes["opens"], soonest)
    served = np.full(len(nodes), -np.inf) if begins is None else begins[customers]
    if model.rich:
        for k in np.flatnonzero(nodes["first_gap"] < nodes["last_gap"]):
            for gap in tight.gaps[nodes["first_gap"][k] : nodes["last_gap"][k]]:
                kept = served[k] if served[k] <= gap["start"] + model.time_slack else -np.inf
                gap["start"] = min(max(gap["start"] - margin, opens[k], kept), gap["start"])
                opens[k] = max(opens[k], gap["end"])
    closes = np.minimum(np.maximum.reduce([nodes["closes"] - margin, opens, served]), nodes["closes"])
    for view in (tight, *tight.views):
        view.nodes["closes"][customers] = closes
    return tight
