"""An algorithm, a move and an added objective, each switched on by one YAML file beside this one."""

from pymoo.algorithms.soo.nonconvex.ga import FitnessSurvival
from pymoo.core.algorithm import Algorithm
from pymoo.core.population import Population

from tdvrp.algorithms import LocalSearch, RouteMutation, RouteSampling
from tdvrp.problems import RoutingProblem


class Climber(Algorithm):
    """Keep the best plan; each generation, mutate and polish `tries` copies of it."""

    def __init__(self, tries=10):
        super().__init__()
        self.tries = tries

    def _initialize_infill(self):
        return RouteSampling().do(self.problem, self.tries, random_state=self.random_state)

    def _infill(self):
        copies = Population.new(X=self.opt[:1].get("X").repeat(self.tries, axis=0))
        mutants = RouteMutation().do(self.problem, copies, random_state=self.random_state)
        return LocalSearch().do(self.problem, mutants, random_state=self.random_state)

    def _advance(self, infills):
        self.pop = FitnessSurvival().do(self.problem, Population.merge(self.pop, infills), n_survive=1)


def rotate(routes, instance, rng):
    """A move: one route starts at another of its customers."""
    k = rng.integers(len(routes))
    cut = rng.integers(max(len(routes[k]), 1))
    routes[k] = routes[k][cut:] + routes[k][:cut]
    return routes


class EarlyFinish(RoutingProblem):
    """Adds an objective: when the last vehicle is back."""

    added_terms = ("last_return",)

    def measure(self, solution):
        return [max(schedule[-1].arrive for schedule in solution.schedules)]
