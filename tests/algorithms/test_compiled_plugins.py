"""The user's numba functions inside the kernels, against the same functions run as plain Python."""

import json
import pickle
import runpy
import subprocess
import sys
from functools import partial
from itertools import permutations

import fleet_reference
import numpy as np
import pytest
from app_support import ROOT
from fleet_days import any_routes, mixed_day
from support import random_instance

import tdvrp
from tdvrp import InputError, Objective, Term, evaluate, solve
from tdvrp.algorithms import ALGORITHMS, ISA, isa
from tdvrp.algorithms.engine.chain import Chain
from tdvrp.algorithms.schedules import decomposition, in_parts
from tdvrp.problems import RoutingProblem, decode, encode

pytestmark = pytest.mark.slow

GUIDE = runpy.run_path(str(ROOT / "docs/examples/plugin/my_plugin.py"))
FUEL = Objective(terms=[Term("fuel", GUIDE["fuel"], 1)])
MOVES = [GUIDE["nearest"], GUIDE["follow"]]


def everything(stops, vehicle):
    total = 0.0 * vehicle
    for k in range(len(stops)):
        stop = stops[k]
        total += (k + 1) * (stop.node + stop.arrive + stop.wait + stop.leave + stop.load + stop.distance)
    return 1e-3 * total


def lateness_of_one(stops, vehicle, customer):
    return sum([stop.arrive for stop in stops if stop.node == customer])


def in_python(function, plan):
    return sum(map(getattr(function, "py_func", function), plan.schedules, plan.vehicle_numbers))


def small_parts(monkeypatch):
    monkeypatch.setattr(isa, "LARGEST", 20)
    monkeypatch.setattr(decomposition, "FEWEST_ROUTES", 2)
    monkeypatch.setattr(in_parts, "FIRST_SIZE", 12)


def test_the_guide_s_fuel_is_the_published_formula():
    """Demir, Bektaş and Laporte (2012), for 100 km at 60 km/h, there with 1,800 kg and back empty."""
    day = tdvrp.Instance(coordinates=[[0, 0], [100, 0]], demands=[0, 100], vehicles=1, capacity=100)
    speed, efficiency, drag = 60 / 3.6, 1000 * 0.4 * 0.9, 0.5 * 0.7 * 1.2041 * 3.912
    per_metre = [
        0.2 * 33 * 5 / speed + (9.81 * 0.01 * kg + drag * speed**2) / efficiency for kg in (8150, 6350)
    ]
    assert evaluate(day, [[1]], FUEL).objective == pytest.approx(1e5 * sum(per_metre) / (44 * 737), rel=1e-4)


@pytest.mark.parametrize("seed", range(16))
def test_a_term_sees_the_schedule_and_the_search_keeps_count_of_it(seed):
    day, rng = mixed_day(seed, customers=14, vehicles=4), np.random.default_rng(seed)
    objective = Objective(distance=1, terms=[Term("all", everything, 2)])
    plan = evaluate(day, any_routes(rng, day), objective)
    assert plan.terms["all"] == pytest.approx(in_python(everything, plan))
    assert plan.cost == pytest.approx(evaluate(day, plan.by_vehicle, "distance").cost + 2 * plan.terms["all"])
    chain = Chain(problem := RoutingProblem(day, objective), rng, moves=MOVES, user=0.5)
    chain.load(encode(plan.by_vehicle, day))
    for _ in range(20):
        chain.anneal(chain.scale, moves=20)
        if chain.feasible:
            plan, totals = problem.solution(chain.current), chain.state["totals"]
            assert not fleet_reference.price(evaluate(day, plan.by_vehicle, "distance"))["broken"]
            assert totals["cost"] + totals["forfeit"] == pytest.approx(plan.cost)


@pytest.mark.parametrize("algorithm", ["isa", "isa_paper", "isa_cooled", "pso", "pso_plain", "ga"])
def test_every_algorithm_finds_the_least_fuel(algorithm):
    day = random_instance(2, 5, 1, traffic="speeds", capacity=1000)
    least = min(in_python(GUIDE["fuel"], evaluate(day, [order])) for order in permutations(range(1, 6)))
    method = ALGORITHMS[algorithm](**{"pop_size": 100} if algorithm == "pso_plain" else {})
    assert solve(day, FUEL, algorithm=method, generations=20).objective == pytest.approx(least)


@pytest.mark.parametrize("algorithm", ["isa", "nsga2"])
def test_a_term_is_traded_on_a_front_that_can_be_saved(algorithm, tmp_path):
    day = random_instance(4, 12, 3, traffic="speeds")
    objective = Objective(terms=[Term("fuel", GUIDE["fuel"])], front=["imbalance", "fuel"])
    front = solve(day, objective, algorithm=algorithm, generations=10)
    assert len(front) > 1
    assert front.values[:, 1] == pytest.approx([in_python(GUIDE["fuel"], plan) for plan in front.solutions])
    tdvrp.save(front, tmp_path / "front.json")
    again = tdvrp.load_front(tmp_path / "front.json", day)
    assert again.values == pytest.approx(front.values)
    assert again.pick({"fuel": 1}).objective == pytest.approx(front.solutions[-1].objective)


def test_a_stored_value_holds_only_for_the_plan_that_had_it(tmp_path):
    day, file = random_instance(1, 3, 1, traffic="static", capacity=1000), tmp_path / "plan.json"
    tdvrp.save(plan := evaluate(day, [[1, 2, 3]], FUEL), file)
    loaded = tdvrp.load_solution(file, day)
    assert (loaded.terms, loaded.objective) == (plan.terms, plan.objective)
    with pytest.raises(InputError, match="fuel cannot be measured"):
        evaluate(day, [[3, 2, 1]], loaded.pricing)
    document = json.loads(file.read_text())
    file.write_text(json.dumps(document | {"routes": [[3, 2, 1]]}))
    with pytest.raises(InputError, match="has changed since its fuel"):
        tdvrp.load_solution(file, day)


def test_in_parts_a_term_knows_customers_by_their_own_numbers(monkeypatch):
    small_parts(monkeypatch)
    day = random_instance(0, 60, 12, traffic="static")
    objective = Objective(distance=1, terms=[Term("vip", partial(lateness_of_one, customer=57), 100)])
    plan = solve(day, objective, algorithm=ISA(compiled_moves=MOVES), generations=30, threads=2)
    assert 57 in [route[0] for route in plan.routes]


def swap_ends(plan, seed):
    first = last = seed
    while plan.before(first):
        first = plan.before(first)
    while plan.after(last):
        last = plan.after(last)
    if plan.length(seed) > 2:
        plan.put_before(last, plan.after(first))
        plan.put_after(first, plan.before(last))


def test_a_move_s_changes_are_made_as_written():
    day = random_instance(1, 5, 1, traffic="static", capacity=1000, horizon=(0, np.inf))
    chain = Chain(RoutingProblem(day, "distance"), np.random.default_rng(0), moves=[swap_ends], user=1)
    chain.load(encode([[1, 2, 3, 4, 5]]))
    chain.anneal(1e12, moves=1)
    assert decode(chain.current) == [[5, 2, 3, 4, 1]]


def test_a_ruin_alone_finds_as_good_a_plan():
    day, alone = random_instance(3, 20, 5, windows=True), ISA(compiled_moves=MOVES[:1], compiled_share=1)
    assert solve(day, algorithm=alone, generations=20).objective < 1.01 * solve(day, generations=20).objective


def loses(plan, seed):
    plan.remove(3)
    plan.put_after(4, 3)


def strays(plan, seed):
    plan.after(plan.customers() + 1)


def overruns(plan, seed):
    np.zeros(2)[seed + 2] = 1


def endless(plan, seed):
    for _ in range(1000):
        plan.remove(seed)


def unknown(plan, seed):
    plan.explode(seed)


@pytest.mark.parametrize(
    ("move", "complaint"),
    [
        (loses, "loses customer 4"),
        (strays, "named 9, which is no customer"),
        (overruns, "raised an exception"),
        (endless, "more than two changes"),
        (unknown, "does not compile: .*explode.*test_compiled_plugins.py, line"),
        (GUIDE["rotate"], "does not compile"),
    ],
)
def test_a_faulty_move_is_named_in_one_line(move, complaint):
    with pytest.raises(InputError, match=f"^the move .*{move.__name__} .*{complaint}[^\\n]*$"):
        solve(random_instance(1, 8), algorithm=ISA(compiled_moves=[move]), generations=2)


@pytest.mark.parametrize(
    ("term", "complaint"),
    [
        (lambda stops, vehicle: 1 / stops[0].distance, "no finite number"),
        (lambda stops, vehicle: "a", "return a number"),
    ],
)
def test_a_faulty_term_is_named(term, complaint):
    with pytest.raises(InputError, match=f"the term .*lambda.*{complaint}"):
        solve(random_instance(), Objective(terms=[Term("odd", term, 1)]), generations=2)


def test_a_pickled_search_goes_on_in_a_new_process(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(folder := ROOT / "docs/examples/plugin")
    plugin = __import__("my_plugin")
    problem = RoutingProblem(random_instance(1, 10), Objective(terms=[Term("fuel", plugin.fuel, 1)]))
    algorithm = ISA(compiled_moves=[plugin.nearest]).setup(problem, termination=("n_gen", 4), seed=1)
    algorithm.next()
    code = "import pickle, sys; print(pickle.load(sys.stdin.buffer).run().F[0])"
    ended = subprocess.run(
        [sys.executable, "-B", "-c", code], input=pickle.dumps(algorithm), cwd=folder, capture_output=True
    )
    assert float(ended.stdout) == algorithm.run().F[0]
