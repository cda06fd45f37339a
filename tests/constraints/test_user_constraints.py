"""Constraints of the user's: compiled ones, and those added in pymoo's way."""

import json
import pickle
from dataclasses import replace
from itertools import permutations, product

import numpy as np
import pytest
from app_support import ROOT, read
from pymoo.optimize import minimize
from support import random_instance

import tdvrp
from tdvrp import Constraint, InputError, Objective, evaluate, solve
from tdvrp.algorithms import ALGORITHMS, isa
from tdvrp.algorithms.engine.chain import Chain
from tdvrp.problems import RoutingProblem
from tdvrp.solver import Search

DAY = tdvrp.Instance(
    demands=[0, 1, 1, 1], vehicles=2, capacity=3, coordinates=[(0, 0), (9, 0), (9, 1), (9, 2)]
)


def mixed_parity(stops, vehicle):
    """Customers with odd and with even numbers may not share a vehicle."""
    odd = 0
    for stop in stops[1:-1]:
        odd += stop.node % 2
    return min(odd, len(stops) - 2 - odd)


PARITY = Objective(distance=1, constraints=[Constraint("parity", mixed_parity)])


def test_a_plan_that_breaks_one_is_not_feasible_and_says_so():
    plan = evaluate(DAY, [[1, 2, 3]], PARITY)
    (found,) = plan.violations
    assert not plan.feasible and found == "route 1 breaks the constraint parity by 1"
    assert (found.kind, found.vehicle, found.amount) == ("parity", 0, 1)
    _, excess = RoutingProblem(DAY, PARITY).price(np.array([[1, 2, 3, 0, 0, 0], [1, 2, 3, 0, 1, 0]]))
    assert excess.tolist() == [[1, 0], [0, 0]]


@pytest.mark.slow
@pytest.mark.parametrize("algorithm", ["isa", "isa_paper", "isa_cooled", "pso", "pso_plain", "ga"])
def test_every_algorithm_finds_the_best_plan_that_keeps_it(algorithm):
    day = random_instance(3, 5, 2, capacity=1000)
    plans = product(permutations([1, 3, 5]), permutations([2, 4]))
    least = min(evaluate(day, routes, "distance").distance for routes in plans)
    method = ALGORITHMS[algorithm](**{"pop_size": 100} if algorithm == "pso_plain" else {})
    plan = solve(day, PARITY, algorithm=method, generations=20)
    assert plan.feasible and plan.distance == pytest.approx(least)
    assert solve(day, "distance").distance < least


@pytest.mark.slow
@pytest.mark.parametrize("algorithm", ["isa", "nsga2", "nsga3", "sms_emoa"])
def test_every_plan_of_a_front_keeps_it(algorithm):
    objective = replace(PARITY, front=("distance", "imbalance"))
    front = solve(random_instance(4, 14, 4, capacity=1000), objective, algorithm=algorithm, generations=6)
    assert all(len({stop % 2 for stop in route}) == 1 for plan in front.solutions for route in plan.routes)


@pytest.mark.slow
@pytest.mark.parametrize("unit", [1e-6, 1.0, 1e6])
def test_one_on_time_is_kept_in_any_unit_and_in_parts(unit, monkeypatch):
    monkeypatch.setattr(isa, "LARGEST", 20)
    function = lambda stops, vehicle: unit * (stops[-2].arrive - 60.0)  # noqa: E731
    objective = Objective(distance=1, constraints=[Constraint("early", function)])
    plan = solve(random_instance(5, 40, 12, capacity=1000), objective, generations=6)
    assert plan.feasible and 50 < max(schedule[-2].arrive for schedule in plan.schedules) <= 60


def test_it_has_a_penalty_of_its_own():
    chain = Chain(RoutingProblem(random_instance(4, 14, 4, capacity=1000), PARITY), np.random.default_rng(0))
    chain.reset_penalties(0.02)
    chain.construct(1)
    before = chain.plan.penalties.copy()
    chain.anneal(chain.scale, moves=2000)
    assert np.flatnonzero(chain.plan.penalties > before).tolist() == [len(before) - 1]


def test_a_saved_plan_keeps_the_verdict_until_it_is_edited(tmp_path):
    tdvrp.save(plan := evaluate(DAY, [[1, 2], [3]], PARITY), file := tmp_path / "plan.json")
    assert read(file)["version"] == 3
    for again in (tdvrp.load_solution(file, DAY), pickle.loads(pickle.dumps(plan))):
        assert again.violations == plan.violations and again.violations[0].kind == "parity"
    with pytest.raises(InputError, match="parity cannot be measured"):
        evaluate(DAY, [[1, 3], [2]], tdvrp.load_solution(file, DAY).pricing)
    file.write_text(json.dumps(read(file) | {"routes": [[2, 1], [3]]}))
    with pytest.raises(InputError, match="changed since its parity"):
        tdvrp.load_solution(file, DAY)


@pytest.mark.parametrize(
    ("constraints", "message"),
    [
        (lambda: [mixed_parity], "list of tdvrp.Constraint"),
        (lambda: [Constraint("a", mixed_parity)] * 2, "'a' is used 2 times"),
        (lambda: [Constraint("a", 3)], "needs a function"),
        (lambda: [Constraint("a", lambda stops, vehicle: "no")], "does not compile"),
        (lambda: [Constraint("a", lambda stops, vehicle: stops[99].node)], "raised an exception"),
    ],
)
def test_a_faulty_one_is_refused(constraints, message):
    with pytest.raises(InputError, match=message):
        evaluate(DAY, [[1, 2, 3]], Objective(distance=1, constraints=constraints()))


@pytest.mark.slow
def test_the_guide_s_constraint_runs_from_its_config(commands):
    plugin = (
        "--config-dir",
        str(ROOT / "docs/examples/plugin"),
        "objective=fresh",
        "objective.constraints.fresh.minutes=45",
    )
    rest = (
        "problem=file",
        "problem.path=small.json",
        "problem.vehicles=6",
        "tracking=none",
        "output_dir=out",
    )
    assert commands.run(*plugin, *rest).status == 0
    plan = read("out/random-0/solution.json")
    assert (
        plan["feasible"] and max(lines[-2]["arrive"] - lines[0]["leave"] for lines in plan["schedules"]) <= 45
    )


class Apart(RoutingProblem):
    """Customers 1 and 2 on different vehicles, as a further column of G."""

    def __init__(self, *arguments):
        super().__init__(*arguments)
        self.n_ieq_constr += 1

    def _evaluate(self, population, out, *args, **kwargs):
        super()._evaluate(population, out, *args, **kwargs)
        together = [sum({1, 2} <= set(route) for route in self.solution(x).routes) for x in population]
        out["G"] = np.column_stack([out["G"], together])


@pytest.mark.parametrize("algorithm", ["isa", "isa_paper", "pso", "pso_plain"])
def test_a_column_of_g_is_refused_by_the_algorithms_that_cannot_see_it(algorithm):
    with pytest.raises(InputError, match=r"column of G.*these can: ga"):
        Search(Apart(DAY, "distance"), ALGORITHMS[algorithm]())
    with pytest.raises(InputError, match="column of G"):
        minimize(Apart(DAY, "distance"), ALGORITHMS[algorithm](), ("n_gen", 2))


def test_a_column_of_g_is_kept_by_the_others_or_the_plan_is_not_feasible():
    plan = Search(Apart(DAY, "distance"), ALGORITHMS["ga"](), generations=3).run().solution()
    assert plan.feasible and not any({1, 2} <= set(route) for route in plan.routes)
    search = Search(Apart(replace(DAY, vehicles=1), "distance"), ALGORITHMS["ga"](), generations=3).run()
    assert [v.kind for v in search.solution().violations] == ["G[2]"] and search.history[-1].objective is None
