"""Particle swarm optimisation on random keys: the paper's rival."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from pymoo.core.population import Population

from tdvrp.algorithms.common.base import EngineAlgorithm, encoded_start
from tdvrp.algorithms.common.warm_up import warm_up_split
from tdvrp.algorithms.engine.chain import Chain
from tdvrp.basics import checks
from tdvrp.basics.checks import Floats, Ints
from tdvrp.problems import RoutingProblem, decode
from tdvrp.problems.encoding import drivers_of
from tdvrp.problems.routing import count_added_constraints


class PSO(EngineAlgorithm):
    """A swarm in which a particle holds one key per customer (Kennedy and Eberhart, 1995; Bean, 1994).

        v = inertia * v + cognitive * r1 * (own best - x) + social * r2 * (best of its ring - x)

    Sorting the keys gives a giant tour, which is cut into routes at the least penalised cost. A
    descent with ISA's moves then improves the plan, and the keys are rearranged to match it.

    Args:
        pop_size: The number of particles.
        inertia: How much of its velocity a particle keeps.
        cognitive: The pull of its own best position.
        social: The pull of the best position among itself and its two neighbours.
        local_search: The moves of descent per particle and generation; 0 for none.
        start: The routes of a plan for the first particle.
        **kwargs: For pymoo's `Algorithm`.
    """

    pop: Population
    working_state = ("chain",)

    def __init__(
        self,
        *,
        pop_size: int = 10,
        inertia: float = 0.4,
        cognitive: float = 1.2,
        social: float = 1.2,
        local_search: int = 400,
        start: Sequence[Sequence[int]] | None = None,
        **kwargs: Any,
    ) -> None:
        super().__init__(**kwargs)
        self.pop_size = checks.integer("algorithm.pop_size", pop_size, 2, 10_000)
        self.inertia = checks.number("algorithm.inertia", inertia, 0, 1)
        self.cognitive = checks.number("algorithm.cognitive", cognitive, 0, 4)
        self.social = checks.number("algorithm.social", social, 0, 4)
        self.local_search = checks.integer("algorithm.local_search", local_search, 0, 10**9)
        self.start = start

    def supports(self, problem: RoutingProblem) -> bool:
        """A swarm follows one best plan, so it has one objective. It sees only compiled constraints."""
        return problem.n_obj == 1 and not count_added_constraints(problem)

    def default_generations(self, problem: RoutingProblem) -> int:
        """The budget if none is given: with the default parameters, about as much time as ISA's."""
        return max(problem.instance.customers // 4, 10)

    def _setup(self, problem: RoutingProblem, **kwargs: Any) -> None:
        self.chain = Chain(problem, self.random_state)
        warm_up_split(problem.model.rich)

    def _initialize_infill(self) -> Population:
        self.keys = self._sweep_keys()
        self.velocity = np.zeros_like(self.keys)
        swarm = self._land()
        if self.start is not None:
            x = encoded_start(self.problem, self.start)
            self.keys[0] = _rearranged(self.keys[0], x, self.chain.vehicles)
            swarm[0].set_by_dict(X=x, keys=self.keys[0].copy())
        return swarm

    def _infill(self) -> Population:
        own = self.pop.get("keys")
        ring = (np.arange(self.pop_size)[:, None] + np.array([-1, 0, 1])) % self.pop_size
        rank = np.argsort(np.lexsort((self.pop.get("f"), self.pop.get("cv"))))
        leaders = own[ring[np.arange(self.pop_size), rank[ring].argmin(axis=1)]]
        r1, r2 = self.random_state.random((2, *own.shape))
        pull = self.cognitive * r1 * (own - self.keys) + self.social * r2 * (leaders - self.keys)
        self.velocity = np.clip(self.inertia * self.velocity + pull, -1, 1)
        self.keys += self.velocity
        return self._land()

    def _advance(self, infills: Any = None, **kwargs: Any) -> None:
        """`pop` holds each particle's best."""
        pairs = zip(self.pop, infills, strict=True)
        self.pop = Population([new if (new.cv, new.f) <= (old.cv, old.f) else old for old, new in pairs])

    def _sweep_keys(self) -> Floats:
        """Keys that roughly follow the angle around the depot, so that particles have a common order."""
        instance = self.problem.instance
        keys = self.random_state.random((self.pop_size, instance.customers))
        if instance.coordinates is None:
            return keys
        x, y = (instance.coordinates[1 : instance.customers + 1] - instance.coordinates[0]).T
        return np.arctan2(y, x) / (2 * np.pi) + 0.1 * keys

    def _land(self) -> Population:
        """Decode and improve every particle."""
        chain, plans, before = self.chain, [], self.chain.iterations
        for particle, keys in enumerate(self.keys):
            x = chain.split(np.argsort(keys, kind="stable") + 1)
            if self.local_search:
                x = chain.descend(x, self.local_search)
                self.keys[particle] = _rearranged(keys, x, chain.vehicles)
            plans.append(x)
        self.evaluator.n_eval += chain.iterations - before
        return Population.new(X=np.array(plans), keys=self.keys.copy())


def _rearranged(keys: Floats, x: Ints, vehicles: int) -> Floats:
    """Evenly spaced keys that sort into the plan `x`, whose routes keep their rough place in the order."""
    n = len(keys)
    routes = decode(np.r_[x[:n], drivers_of(x, vehicles)])
    routes.sort(key=lambda route: keys[np.array(route) - 1].mean())
    result = np.empty_like(keys)
    result[np.concatenate(routes) - 1] = np.linspace(-0.5, 0.5, len(keys))
    return result
