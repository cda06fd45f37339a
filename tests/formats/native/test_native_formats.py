import csv
import json
import math

import pytest
import vrplib
from format_samples import contents, write
from refusals import refused
from support import random_instance

from tdvrp import Clock, Front, InputError, Instance, Objective, evaluate
from tdvrp.basics import checks
from tdvrp.formats import load_front, load_instance, load_routes, load_solution, save
from tdvrp.formats.safe_writing import safe_name, write_atomically, write_csv

ROUTES = [[1, 2, 3], [4, 5], [6, 7, 8]]


def strict(path):
    return json.loads(path.read_text("utf-8"), parse_constant=pytest.fail)


@pytest.mark.parametrize("traffic", ["static", "speeds", "functions"])
def test_every_field_of_an_instance_round_trips(tmp_path, traffic):
    instance = random_instance(
        traffic=traffic,
        asymmetric=True,
        time_windows=[[0, math.inf]] * 8 + [[5, 90]],
        max_duration=300,
        max_distance=250,
        vehicle_cost=3,
        names=[f"é{k}" for k in range(9)],
        clock=Clock(420, 2),
        notes=["A note."],
        **dict.fromkeys(("free_departure", "pay_waiting", "use_all_vehicles", "geographic"), True),
    )
    save(instance, path := tmp_path / "instance.json")
    assert checks.fields_in_use(instance).keys() - strict(path).keys() == {"traffic", "provenance"}
    assert strict(path)["version"] == 1
    assert contents(load_instance(path), but=()) == contents(instance, but=())


def test_no_limit_is_saved_as_null(tmp_path):
    instance = Instance(demands=[0, 1], vehicles=1, capacity=math.inf, distances=[[0, 1], [2, 0]])
    save(instance, path := tmp_path / "instance.json")
    assert (strict(path)["capacity"], strict(path)["horizon"]) == (None, [0, None])
    assert contents(load_instance(path)) == contents(instance)


@pytest.mark.parametrize(
    ("change", "field", "cause"),
    [
        ({"version": 4}, "version", "version 4 .* upgrade"),
        ({"time_window": []}, "time_window", "not supported"),
        ({"demands": [0, -1] + [1] * 7}, "demands", r"\[1\] .* at least 0"),
        ({"speeds": None}, "speeds", "lacks"),
        ({"road_types": [[0]]}, "road_types", "9 x 9"),
    ],
)
def test_a_bad_instance_is_refused_with_its_file_name(tmp_path, change, field, cause):
    save(random_instance(), path := tmp_path / "instance.json")
    with refused(cause, file="instance.json", field=field):
        load_instance(write(path, strict(path) | change))


def test_the_weighted_benchmarks_load_and_cost_what_is_stated(data):
    plans = sorted(data.glob("weighted/*.best.json"))
    assert plans
    for path in plans:
        solution = load_solution(path, load_instance(str(path).replace(".best", "")))
        assert solution.feasible
        assert solution.objective == pytest.approx(strict(path)["objective"], rel=1e-9)


def test_a_solution_keeps_its_objective_departures_and_violations(tmp_path):
    instance = random_instance(windows=True, capacity=5)
    solution = evaluate(instance, ROUTES, Objective(duration=2, spread=1), departures=[3, 2, 1])
    save(solution, path := tmp_path / "solution.json")
    assert contents(load_solution(path, instance)) == contents(solution)
    stored = strict(path)
    assert (stored["feasible"], stored["routes"], stored["departures"]) == (False, ROUTES, [3, 2, 1])
    assert stored["violations"] == solution.violations
    assert stored["schedules"][1][2] == solution.schedules[1][2]._asdict()


def test_vrplib_reads_our_sol_file(tmp_path):
    solution = evaluate(random_instance(), ROUTES)
    save(solution, path := tmp_path / "plan.sol")
    assert vrplib.read_solution(path) == {"routes": ROUTES, "cost": pytest.approx(solution.objective)}


def test_other_people_s_plans(tmp_path):
    text = "Instance name : x\r\nRoutes 2\r\nroute  1 :\t2 1 \r\nRoute #2: 3\r\nRoute #3:\r\nCost 5\r\n"
    assert load_routes(write(tmp_path / "a.txt", text.encode("utf-16"))) == ([[2, 1], [3], []], None)
    assert load_routes(write(tmp_path / "b.json", {"routes": [[1]], "departures": [4]})) == ([[1]], [4])
    for bad in ("Route #1: 1 x", "Route #1: 0 1 0", "Route #1: 1\n2 3", "Cost 5", '{"routes": [1]}'):
        with pytest.raises(InputError, match=r"c\.sol"):
            load_routes(write(tmp_path / "c.sol", bad))


def test_a_front_keeps_added_terms_and_marks_its_compromise(tmp_path):
    instance = random_instance()
    plans = [evaluate(instance, routes, "pareto") for routes in (ROUTES, [[8, 1, 7, 2], [3, 6, 4, 5]])]
    front = Front(("distance", "noise"), plans, [[plans[0].distance, 7], [plans[1].distance, 9]])
    save(front, tmp_path / "front.json")
    save(front, tmp_path / "front.csv")
    loaded = load_front(tmp_path / "front.json", instance)
    assert (loaded.terms, loaded.values.tolist()) == (front.terms, front.values.tolist())
    assert loaded.solutions[0].pricing == Objective.of("pareto")
    stored = strict(tmp_path / "front.json")
    assert stored["solutions"][stored["compromise"]]["routes"] == front.compromise.routes
    rows = list(csv.DictReader((tmp_path / "front.csv").read_text("utf-8-sig").splitlines()))
    assert [float(row["noise"]) for row in rows] == [7, 9]
    assert [row["compromise"] == "True" for row in rows] == [plan is front.compromise for plan in plans]


def test_saving_under_the_wrong_ending_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"an instance is saved as \.json"):
        save(random_instance(), tmp_path / "instance.sol")


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path):
    write_atomically(path := tmp_path / "new" / "plan.txt", "old")
    with pytest.raises(TypeError):
        write_atomically(path, 5)
    assert [file.read_text() for file in path.parent.iterdir()] == ["old"]


def test_formulas_stay_text_and_numbers_stay_numbers(tmp_path):
    write_csv(path := tmp_path / "table.csv", ["=a", "b"], [["=1+1", -2.5], [" @x", "a,b"]])
    assert list(csv.reader(path.read_text("utf-8-sig").splitlines())) == [
        ["'=a", "b"],
        ["'=1+1", "-2.5"],
        ["' @x", "a,b"],
    ]


@pytest.mark.parametrize(("name", "first"), [("Mill", "job"), ("Café", "\ufeffjob")])
def test_a_table_has_a_byte_order_mark_only_where_excel_needs_one(name, first, tmp_path):
    write_csv(path := tmp_path / "table.csv", ["job", "name"], [[0, name]])
    assert list(csv.DictReader(path.read_text("utf-8").splitlines())) == [{first: "0", "name": name}]


@pytest.mark.parametrize("text", ["../../x", "/etc/x", "..", ".", "", "C:\\x", "a\0b", "NUL", "𠀀" * 300])
def test_a_safe_name_stays_in_its_folder(tmp_path, text):
    (tmp_path / safe_name(text)).mkdir()
    assert [path.name for path in tmp_path.iterdir()] == [safe_name(text)]
    assert safe_name(text).upper() != "NUL"
