"""An algorithm, moves and objectives, each switched on by one YAML file beside this one."""

from numba import njit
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


@njit
def nearest(plan, seed, most=12):
    """A ruin: remove the customers nearest to the seed."""
    for k in range(2 + int(plan.random() * (most - 1))):
        if plan.neighbour(seed, k):
            plan.remove(plan.neighbour(seed, k))


@njit
def follow(plan, seed):
    """A move: one of the seed's five nearest comes right after it."""
    other = plan.neighbour(seed, 1 + int(5 * plan.random()))
    if other and plan.route(seed) >= 0:
        plan.put_after(other, seed)


@njit
def fuel(stops, vehicle, empty_kg=6350.0, kg_a_unit=18.0):
    """Litres of diesel, by speed and load, for distances in km and times in minutes."""
    litres = 0.0
    for k in range(1, len(stops)):
        metres = 1000 * (stops[k].distance - stops[k - 1].distance)
        seconds = 60 * (stops[k].arrive - stops[k - 1].leave)
        if seconds > 0:
            rolling = 0.0981 * (empty_kg + kg_a_unit * stops[k - 1].load)  # newtons
            drag = 1.649 * (metres / seconds) ** 2
            kilojoules = 33 * seconds + (rolling + drag) * metres / 360
            litres += kilojoules / (44 * 737)
    return litres


@njit
def too_long_on_board(stops, vehicle, minutes=90.0):
    """A constraint: by how many minutes the route's last customer is reached too long after leaving."""
    return max(stops[-2].arrive - stops[0].leave - minutes, 0.0)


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
