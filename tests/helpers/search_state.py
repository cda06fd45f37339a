"""Read what the engine has cached about a plan."""

import numpy as np

from tdvrp.algorithms.engine.state.records import VISIT


def visit_column(chain, name):
    """A column of the visits of every route, from its start to its end."""
    rows = [np.arange(length + 2) + first for first, length in chain.plan.routes[["first", "length"]][:-1]]
    column = chain.plan.visits[VISIT.index(name), np.concatenate(rows)]
    return column.view(np.int64) if name == "node" else column
