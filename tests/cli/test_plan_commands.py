"""tdvrp-evaluate and tdvrp-pick."""

from pathlib import Path

import pytest
from app_support import SMALL, read

import tdvrp
from tdvrp.formats import load_instance, save


def figure(out, name):
    return float(next(line.split()[1] for line in out.splitlines() if line.startswith(name)))


def test_evaluate_prices_a_plan_by_hand(commands):
    points = [[0, 0], [3, 4], [3, 0]]
    save(tdvrp.Instance(demands=[0, 2, 3], vehicles=1, capacity=5, coordinates=points), "triangle.json")
    Path("plan.sol").write_text("Route #1: 1 2\n")
    status, out, _ = commands.evaluate(
        "triangle.json", "plan.sol", "objective=distance", "--output", "p.json"
    )
    assert (status, figure(out, "objective"), read("p.json")["distance"]) == (0, 12, 12)
    assert figure(commands.evaluate("triangle.json", "plan.sol").out, "objective") == pytest.approx(0.8 * 12)
    assert figure(commands.evaluate("triangle.json", "p.json").out, "objective") == 12

    status, out, _ = commands.evaluate("triangle.json", "plan.sol", "problem.capacity=4")
    assert status == 3 and "route 1 carries 5, above the capacity of 4" in out


def test_evaluate_keeps_departures_unless_told_to_reschedule(commands):
    routes = tdvrp.solve(load_instance("small.json"), generations=3).routes
    Path("late.json").write_text(f'{{"routes": {routes}, "departures": {[399] * len(routes)}}}')
    assert commands.evaluate("small.json", "late.json").status == 3
    assert commands.evaluate("small.json", "late.json", "--reschedule").status == 0


@pytest.mark.parametrize(
    "arguments",
    ["", "small.json absent.sol", "small.json plan.sol seed=2", "small.json plan.sol objective=x"],
)
def test_evaluate_refuses_in_one_line(commands, arguments):
    Path("plan.sol").write_text("Route #1: 1 2\n")
    status, _, err = commands.evaluate(*arguments.split())
    assert status == 2 and err.count("\n") == 1


def test_pick_takes_the_fairest_plan_near_the_shortest(commands):
    commands.run(
        *SMALL, "objective=pareto", "generations=20", "report=false", "tracking=none", "output_dir=o"
    )
    plans = read("o/random-0/front.json")["solutions"]
    near = [plan for plan in plans if plan["distance"] <= 1.1 * min(plan["distance"] for plan in plans)]
    assert commands.pick("o/random-0", "--weights", "imbalance=1", "--within", "distance=10%").status == 0
    picked = read("o/random-0/picked/solution.json")
    assert picked["imbalance"] == min(plan["imbalance"] for plan in near)
    assert picked["routes"] in [plan["routes"] for plan in near]
    for wrong in ("fairness=1", "distance=much"):
        status, _, err = commands.pick("o/random-0/front.json", "--weights", wrong)
        assert status == 2 and err.count("\n") == 1


def test_pick_says_that_a_plain_run_has_no_front(commands):
    commands.run(*SMALL, "generations=1", "report=false", "tracking=none", "output_dir=o")
    status, _, err = commands.pick("o/random-0", "--plan", "0")
    assert status == 2 and "objective=pareto" in err
