import gzip
import json
import math
import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
from format_samples import contents, matrix_csv, osrm_reply, write
from refusals import refused
from vroom_days import POINTS, RUSH, SECONDS, drawn_day, edited, later, small_day, town_day

from tdvrp import InputError, Objective, evaluate, load_instance, save, solve
from tdvrp.domain import features
from tdvrp.evaluation.solution import suggested_start
from tdvrp.problems import RoutingProblem

ROUTE = [[1, 3, 2, 4]]
MARCH_3 = 1_772_496_000
NO_PRICES = {"vehicles.0.costs": None}
TIMES_ONLY = NO_PRICES | {"matrices.car.distances": None}
COSTS = NO_PRICES | {"matrices.car.costs": [[0, 1, 2, 3], [4, 0, 5, 6], [7, 8, 0, 9], [10, 11, 12, 0]]}


def steps(*tasks):
    return {"vehicles.0.steps": [{"type": kind, "id": number} for kind, number in tasks]}


def noted(day, text):
    return any(text in note for note in day.notes)


def test_the_instance_counts_in_minutes_and_km(load):
    day = load(small_day())
    assert day.names == ("location 0", "job 1 (shop)", "job 2", "pickup 1", "delivery 1")
    assert (day.shipments, day.priorities.tolist(), day.serve_most) == (((3, 4),), [0, 0, 0, 2, 2], True)
    assert (day.demands.tolist(), day.pickups.tolist()) == ([0, 4, 0, 0, 5], [0, 0, 1, 5, 0])
    assert (day.horizon, day.show_time(day.windows()[1, 0]), day.distances[1, 0]) == (
        (480, 1020),
        "09:00",
        6.6,
    )
    assert day.fleet[0].breaks[0].windows == ((545, 600),)


def test_a_description_is_tidied_as_a_name_and_repeated_as_it_is(load, answer):
    day = load(edited({"jobs.0.description": " Café\n2\0"}))
    assert day.label(1) == "job 1 (Café 2)"
    assert answer(evaluate(day, [[]]))["unassigned"][0]["description"] == " Café\n2\0"


def test_a_gzipped_file_is_the_same(load):
    assert contents(load(gzip.compress(json.dumps(small_day()).encode()))) == contents(load(small_day()))


def test_the_default_objective_is_vroom_s_cost(load):
    prices = {"fixed": 500, "per_hour": 7200, "per_task_hour": 1800, "per_km": 20}
    day = load(edited({"vehicles.0.costs": prices}))
    cost = 500 + 2 * 2400 + (60 + 120 + 300) / 2 + 20 * 24
    assert evaluate(day, ROUTE).objective == pytest.approx(cost)
    assert RoutingProblem(replace(day, name="copy")).objective == Objective.of("cost")
    assert evaluate(day, ROUTE, "weighted").pricing == Objective.of("weighted")


def test_priority_ranks_before_the_number_of_tasks_and_that_before_cost(load):
    day = load(edited({"vehicles.0.max_tasks": 2, "jobs.1.priority": 3}))
    assert solve(day, generations=2).left_out == [1, 2]
    day = load(edited({"vehicles.0.max_tasks": 2, "jobs.1.priority": 5}))
    assert solve(day, generations=2).left_out == [3, 4]


@pytest.mark.parametrize(("factor", "pace"), [(0.7, 1.43), (1.6, 0.63), (5, 0.2)])
def test_the_pace_is_rounded_to_two_decimals(load, factor, pace):
    day = load(edited({"vehicles.0.speed_factor": factor}))
    assert evaluate(day, ROUTE).travel_time == pytest.approx(40 * pace)


def test_times_by_type_and_set_up_once_for_a_place(load):
    jobs = [{"id": k, "location_index": k // 2, "setup": 60, "service": 120} for k in (1, 2, 3)]
    jobs[1] |= {"setup_per_type": {"crane": 600}, "service_per_type": {"crane": 0, "boat": 1}}
    vehicles = [{"id": 1, "start_index": 0, "type": "crane"}, {"id": 2, "start_index": 0, "type": "van"}]
    day = load(small_day(jobs=jobs, vehicles=vehicles, shipments=[]))
    assert [evaluate(day, r).duration for r in ([[1, 2, 3], []], [[], [1, 2, 3]])] == [24, 17]
    assert noted(day, "jobs[1].service_per_type.boat")


def test_the_deprecated_keys(load):
    old = TIMES_ONLY | {"matrices": None, "matrix": SECONDS, "jobs.0.delivery": None, "jobs.0.amount": [4]}
    assert contents(load(edited(old))) == contents(load(edited(TIMES_ONLY)))
    day = load(edited({"matrix": [[0]], "jobs.1.amount": [9]}))
    assert contents(day) == contents(load(small_day())) and noted(day, "matrix, jobs[1].amount")


def test_factors_slow_every_profile(load):
    vehicles = [{"id": 1, "profile": "bike", "start_index": 0}, {"id": 2, "start_index": 0}]
    matrices = {"bike": {"durations": (3 * np.array(SECONDS)).tolist()}, "car": {"durations": SECONDS}}
    problem = {"jobs": [{"id": 1, "location_index": 1}], "vehicles": vehicles, "matrices": matrices}
    day = load(problem, traffic={"factors": RUSH})
    for leaves in (420, 1440 + 420):
        times = [evaluate(day, plan, departures=[leaves]).travel_time for plan in ([[1], []], [[], [1]])]
        assert times == pytest.approx([57, 19])
    assert noted(day, "Traffic is laid out until 48:00")


@pytest.mark.parametrize(
    ("shift", "options", "note"),
    [
        (MARCH_3, {}, "in UTC, by default (time_zone), and count from the start of 2026-03-03"),
        (MARCH_3 - 3600, {"time_zone": "Europe/Vienna"}, "in Europe/Vienna, as asked"),
        (MARCH_3 + 12600, {"time_zone": "UTC-3:30"}, "in UTC-03:30, as asked"),
        (-28800, {"zero_hour": "08:00"}, "seconds after 08:00 (zero_hour)"),
    ],
)
def test_timestamps_and_relative_times_meet_the_same_traffic(load, answer, shift, options, note):
    traffic = {"factors": RUSH}
    usual, day = (
        load(small_day(), traffic=traffic),
        load(later(small_day(), shift), traffic=traffic, **options),
    )
    assert day.windows().tolist() == usual.windows().tolist() and noted(day, note)
    assert answer(evaluate(day, ROUTE)) == later(answer(evaluate(usual, ROUTE)), shift)


@pytest.mark.parametrize("window", [None, [0, 2**32 - 1]])
def test_a_vehicle_with_no_hours_can_reach_a_timestamp_just_after_midnight(load, answer, window):
    changes = {"vehicles.0.time_window": window, "vehicles.0.breaks": None}
    changes["jobs.0.time_windows"] = [[MARCH_3 + 60, MARCH_3 + 60]]
    plan = evaluate(load(edited(changes), traffic={"factors": RUSH}), [[1]])
    step = answer(plan)["routes"][0]["steps"][1]
    assert plan.feasible and step["arrival"] + step["waiting_time"] == MARCH_3 + 60


def test_limits_of_zero_and_breaks_that_just_fit_are_no_errors(load):
    changes = {"vehicles.0.capacity": [0], "vehicles.0.max_distance": 0, "vehicles.0.max_travel_time": 0}
    assert not solve(load(edited(changes)), generations=1).routes
    assert load(edited({"vehicles.0.time_window": [5, 5], "vehicles.0.breaks": None}))
    for start in range(100):
        rest = {"id": 1, "service": 7, "time_windows": [[start, start]]}
        assert load(edited({"vehicles.0.time_window": [0, start + 7], "vehicles.0.breaks": [rest]}))


def test_a_huge_duration_is_no_road(load):
    durations = np.array(SECONDS)
    durations[:, 1] = 2**31
    day = load(edited({"matrices.car.durations": durations.tolist(), "vehicles.0.time_window": None}))
    assert solve(day, generations=2).left_out == [1] and noted(day, "mean no road")


def test_coordinates_alone_are_planned_as_a_table_of_stops_is(load, answer, tmp_path):
    table = "lon,lat\n" + "".join(f"{lon},{lat}\n" for lon, lat in POINTS)
    stops = load_instance(write(tmp_path / "stops.csv", table), vehicles=1)
    day = load(edited({"vehicles.0.end": POINTS[0]}, town_day()))
    plans = [evaluate(instance, [[1, 2, 3]], departures=[480]) for instance in (stops, day)]
    assert (plans[1].distance, plans[1].travel_time) == pytest.approx(
        (plans[0].distance, plans[0].travel_time)
    )
    assert noted(day, "detour factor of 1.3") and noted(day, "built-in rush-hour profile")
    assert "distance" not in json.dumps(answer(plans[1]))


def test_matrices_from_elsewhere_go_by_location(load, answer, tmp_path):
    day = load(town_day(), traffic=write(tmp_path / "osrm.json", osrm_reply(POINTS)))
    assert answer(evaluate(day, [[2]]))["summary"].items() >= {"duration": 540, "distance": 4500}.items()
    minutes = write(tmp_path / "minutes.csv", matrix_csv(np.array(SECONDS) / 30))
    assert evaluate(load(small_day(), traffic={"00:00": minutes}), [[2, 3, 4]]).travel_time == 90


def test_without_distances_none_is_shown(load, answer, tmp_path):
    plan = evaluate(day := load(edited(TIMES_ONLY)), ROUTE)
    assert plan.objective == pytest.approx(2400) and "distance" not in json.dumps(answer(plan))
    save(plan, tmp_path / "plan.json")
    stored = json.loads((tmp_path / "plan.json").read_text())
    assert (stored["distance"], stored["schedules"][0][1]["distance"]) == (None, None)
    with pytest.raises(InputError, match="the distances of day are not known"):
        solve(day, "distance")
    save(day, tmp_path / "instance.json")
    with pytest.raises(InputError, match="a speed in km/h needs distances"):
        load_instance(tmp_path / "instance.json", traffic=30)


def test_distances_that_a_price_needs_are_estimated_from_coordinates(load, answer):
    problem = town_day() | {"matrices": {"car": {"durations": SECONDS}}}
    problem["vehicles"][0] |= {"start_index": 0, "costs": {"per_km": 10}}
    problem["jobs"] = [job | {"location_index": job["id"]} for job in problem["jobs"]]
    plan = evaluate(day := load(problem), [[1]])
    assert plan.travel_time == 10 and plan.distance == pytest.approx(1.3 * 1.973, abs=0.01)
    assert noted(day, "estimated for vehicles[0].costs.per_km") and "distance" not in answer(plan)["summary"]


def test_a_matrix_of_costs_prices_the_trips_and_real_distances_are_still_reported(load, answer):
    day = load(edited(COSTS | {"vehicles.0.speed_factor": 0.5, "vehicles.0.costs": {"fixed": 100}}))
    summary = answer(evaluate(day, ROUTE))["summary"]
    assert summary.items() >= {"cost": 125, "duration": 4800, "distance": 24000}.items()


def test_steps_are_the_plan_to_start_from(load):
    given = [{"type": "start", "service_at": 5}, {"type": "job", "id": 2}, {"type": "break", "id": 3}]
    day = load(edited({"vehicles.0.steps": [*given, {"type": "job", "id": 1}, {"type": "end"}]}))
    assert suggested_start(day) == [[2, 1]] and noted(day, "vehicles[0].steps[0].service_at")
    assert suggested_start(replace(day, names=["a", "b", "job 2", "c", "d"])) == [[2]]


@pytest.mark.parametrize("algorithm", ["isa", "pso", "ga"])
def test_steps_that_break_a_constraint_are_mended(load, algorithm):
    day = load(edited(steps(("job", 2), ("job", 1)) | {"jobs.1.skills": [9]}))
    plan = solve(day, algorithm=algorithm, generations=5)
    assert plan.feasible and plan.left_out == [2]


def test_keys_of_the_user_s_own_are_noted(load):
    own = {"options": {"g": True}, "jobs.0.phone": "1", "jobs.1.phone": "2", "jobs.1.type": "parcel"}
    day = load(edited(own | {"matrices.boat": {"durations": []}}))
    assert day.notes[-1].endswith(": options, jobs[0].phone, jobs[1].type, matrices.boat.")


def test_options_replace_what_vehicles_leave_to_the_default(load):
    day = load(small_day(), time_cost=30, max_duration=45)
    assert evaluate(day, ROUTE).objective == pytest.approx(500 + 1200 + 480)
    assert "above the limit of 45 min" in evaluate(day, ROUTE).violations[0]


@pytest.mark.parametrize("seed", range(5))
def test_a_saved_instance_remembers_its_file(load, answer, tmp_path, seed):
    save(day := load(later(drawn_day(seed), MARCH_3), traffic={"factors": RUSH}), tmp_path / "instance.json")
    again = load_instance(tmp_path / "instance.json")
    assert contents(again, but=()) == contents(day, but=()) and "provenance" not in features.beyond_plain(day)
    plan = solve(day, generations=1)
    assert answer(evaluate(again, plan.by_vehicle)) == answer(plan)


@pytest.mark.parametrize(
    ("changes", "place", "field", "cause"),
    [
        ({"jobs": [], "shipments": None}, None, "jobs", "no jobs"),
        ({"vehicles": []}, None, "vehicles", "no vehicles"),
        ({"jobs": {}}, None, "jobs", "a list"),
        ({"jobs.1.id": 1}, "jobs[1]", "id", r"is 1.*jobs\[0\]"),
        ({"jobs.1.id": "a"}, "jobs[1]", "id", "whole number, not 'a'"),
        ({"jobs.1.service": "300"}, "jobs[1]", "service", "not '300'"),
        ({"jobs.1.priority": 101}, "jobs[1]", "priority", "at most 100"),
        ({"jobs.1.pickup": [1, 2]}, "jobs[1]", "pickup", "length 2.* length 1"),
        ({"jobs.1.pickup": [-1]}, "jobs[1]", "pickup", r"\[0\] must be at least 0"),
        ({"jobs.1.time_window": [0, 9]}, "jobs[1]", "time_window", "mean time_windows"),
        ({"jobs.1.timeWindows": [[0, 9]]}, "jobs[1]", "timeWindows", "mean time_windows"),
        ({"jobs.1.time_windows": [0, 9]}, "jobs[1]", "time_windows", r"\[0\] must be \[start, end\]"),
        ({"jobs.1.time_windows": []}, "jobs[1]", "time_windows", "empty"),
        ({"jobs.1.time_windows": [[9, 0]]}, "jobs[1]", "time_windows", "at 9, after .* 0"),
        ({"jobs.1.time_windows": [[5, 20], [0, 9]]}, "jobs[1]", "time_windows", "at 5, before"),
        ({"jobs.1.time_windows": [[0, 1000 * MARCH_3]]}, "jobs[1]", "time_windows", "milliseconds"),
        ({"jobs.1.time_windows": [[MARCH_3, MARCH_3]]}, "jobs[0]", None, "32400.* Unix"),
        ({"jobs.0.location_index": None}, "jobs[0]", "location_index", "missing"),
        ({"jobs.0.location_index": 4}, "jobs[0]", "location_index", "is 4.* 0 to 3"),
        ({"shipments.0.delivery": None}, "shipments[0]", "delivery", "missing"),
        ({"shipments.0.pickup.skills": [1]}, "shipments[0].pickup", "skills", "like a constraint"),
        ({"vehicles.0.max_duration": 9}, "vehicles[0]", "max_duration", "like a constraint"),
        (
            {"vehicles.0.start_index": None, "vehicles.0.end_index": None},
            "vehicles[0]",
            None,
            "a start or an end",
        ),
        ({"vehicles.0.capacity": None}, "jobs[0]", "delivery", "length 1.* length 0"),
        ({"vehicles.0.speed_factor": 0}, "vehicles[0]", "speed_factor", "at least"),
        ({"vehicles.0.profile": "bike"}, "vehicles[0]", "profile", "'bike'"),
        ({"vehicles.0.breaks.0.service": 40000}, "vehicle 7 (Bäcker van)", "breaks", "break 1"),
        ({"matrices": None}, "vehicles[0]", "start", "missing.* no matrices"),
        ({"matrices": None, "vehicles.0.start": [48, 116]}, "vehicles[0]", "start", "in degrees"),
        ({"matrices.car.durations.2": [1, 2]}, "matrices.car", "durations", r"\[2\] .* 4 numbers"),
        ({"matrices.car.durations.2.1": True}, "matrices.car", "durations", r"\[2\]\[1\] .* True"),
        ({"matrices.car.distances.2.1": -5}, "matrices.car", "distances", r"\[2, 1\] .* at least 0"),
        ({"matrices.car.distances.2.1": math.nan}, "matrices.car", "distances", r"\[2, 1\] .* a number"),
        ({"matrices.car.distances": None}, "vehicles[0].costs", "per_km", "needs matrices.car.distances"),
        (
            TIMES_ONLY | {"vehicles.0.max_distance": 9},
            "vehicles[0]",
            "max_distance",
            "needs matrices.car.distances",
        ),
        (COSTS | {"vehicles.0.max_distance": 9}, "vehicles[0]", "max_distance", "with matrices.car.costs"),
        (
            COSTS | {"vehicles.0.costs": {"per_hour": 0}},
            "vehicles[0].costs",
            "per_hour",
            "with matrices.car.costs",
        ),
        ({"options": {"c": True}}, "options", "c", "plan mode"),
        (steps(("job", 5)), "vehicles[0].steps[0]", "id", "no job 5"),
        (steps(("job", 1), ("job", 1)), "vehicles[0].steps[1]", "id", r"job 1 .*steps\[0\]"),
        (steps(("delivery", 1), ("pickup", 1)), "vehicles[0]", "steps", "pickup 1, and then delivery 1"),
        (steps(("lunch", 1)), "vehicles[0].steps[0]", "type", "'lunch'"),
    ],
)
def test_a_bad_problem_is_refused_with_its_place(load, changes, place, field, cause):
    with refused(cause, file="day.json", place=place, field=field):
        load(edited(changes))


@pytest.mark.parametrize(
    ("problem", "options", "field", "cause"),
    [
        (small_day(), {"day": "07:00-17:00"}, "day", "zero_hour or time_zone"),
        (small_day(), {"time_zone": "UTC"}, "time_zone", "no effect"),
        (small_day(), {"detour": 1.5}, "detour", "no effect"),
        (small_day(), {"capacity": 5}, "capacity", "its own capacity"),
        (small_day(), {"vehicles": 5}, "vehicles", "cannot change"),
        (edited(TIMES_ONLY), {"traffic": {"factors": RUSH}, "free_flow": 40}, None, "a speed in km/h needs"),
        (town_day(), {"capacity": 5}, "capacity", "no loads"),
        (edited(TIMES_ONLY), {"traffic": "rush_hour"}, None, "km/h needs matrices.car.distances"),
        (later(small_day(), MARCH_3), {"zero_hour": "08:00"}, "zero_hour", "no effect"),
        (later(small_day(), MARCH_3), {"time_zone": "../Mars"}, "time_zone", "'../Mars'"),
        (
            edited({"vehicles.0.time_window": None, "jobs.0.time_windows": [[9_000_000, 9_000_001]]}),
            {"traffic": {"factors": RUSH}},
            "traffic",
            "31 days",
        ),
        ("x,y\n0,0\n1,1\n", {"vehicles": 1, "time_zone": "UTC"}, "time_zone", "only to VROOM"),
    ],
)
def test_an_option_that_cannot_apply_is_refused(tmp_path, problem, options, field, cause):
    with refused(cause, field=field):
        load_instance(write(tmp_path / "day", problem), **options)


def test_many_jobs_with_coordinates_take_no_table_of_all_pairs(load):
    points = (np.random.default_rng(0).random((4000, 2)) / 5 + (5, 52)).tolist()
    problem = {
        "vehicles": [{"id": 1, "start": points[0]}],
        "jobs": [{"id": k, "location": p} for k, p in enumerate(points)],
    }
    tracemalloc.start()
    load(problem)
    peak, _ = tracemalloc.get_traced_memory()[1], tracemalloc.stop()
    assert peak < 4 * len(points) ** 2


@pytest.mark.parametrize("option", ["traffic", "distances"])
def test_indices_that_an_outside_matrix_is_not_read_by_are_refused(load, option):
    def day(*indices):
        jobs = [{"id": k, "location": POINTS[k], "location_index": i} for k, i in enumerate(indices, 1)]
        return {"vehicles": [{"id": 1, "start": POINTS[0], "start_index": 0}], "jobs": jobs}

    matrix = {option: np.array([[0, 5, 9], [5, 0, 7], [9, 7, 0]])}
    assert load(day(1, 2), **matrix).customers == load(day(2, 1)).customers == 2
    with pytest.raises(InputError, match=r"jobs\[0\].location_index is 2, but that location is row 1"):
        load(day(2, 1), **matrix)
