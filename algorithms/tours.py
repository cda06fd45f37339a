"""Turn a giant tour, a permutation of the customers, into a plan."""

import numpy as np

from tdvrp.algorithms.engine.splitting import LABEL, cut_tour
from tdvrp.algorithms.survey import Survey
from tdvrp.checks import Ints
from tdvrp.kernels.jit import Row
from tdvrp.kernels.model import Model


def split_tour(survey: Survey, model: Model, state: Row, tour: Ints) -> Ints:
    """The encoded plan in which the fleet serves `tour` in order, at the least penalised cost."""
    n, vehicles = len(tour), int(model.rules["vehicles"])
    tour, x = np.array(tour, np.int64), np.empty(2 * n, np.int64)
    longest = 2 * -(-n // survey.fewest_routes) + 5
    for layers in (1, vehicles + 1):
        if cut_tour(model, state, tour, longest, np.empty((n + 1, layers), LABEL), x) <= vehicles:
            break
    return x
