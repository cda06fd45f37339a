import numpy as np
import pytest
from format_samples import FLEET, MINUTES, SOLOMON, SPEEDS, STOPS, contents, matrix_csv, write
from refusals import refused

from tdvrp import InputError, evaluate, load_instance, save, solve
from tdvrp.domain.traffic import NO_ROAD

NAMES = ["Depot", "Bäckerei", "Café", "Kiosk"]
DAY = {"07:00": 2 * MINUTES, "09:30": MINUTES}


@pytest.fixture
def load(tmp_path):
    return lambda text=STOPS, **options: load_instance(write(tmp_path / "stops.csv", text), **FLEET | options)


def arrival(instance, stop, leave):
    return evaluate(instance, [[stop]], departures=[leave]).schedules[0][1].arrive


@pytest.mark.parametrize(
    "text",
    [
        SPEEDS,
        "Speeds\n\nStart;Speed (km/h)\n4:00 PM;21\n7:00;18,5\n09:30:00;30\n",
        "hour,kmh\n7,18.5\n9.5,30\n16,21\n",
        "from,to,speed\n07:00,09:30,18.5\n09:30,16:00,30\n16:00,20:00,21\n",
    ],
)
def test_speeds_by_time_of_day(load, tmp_path, text):
    traffic = load(traffic=write(tmp_path / "speeds.csv", text)).traffic
    assert traffic.period_starts.tolist() == [420, 570, 960]
    assert traffic.speeds[0] * 60 == pytest.approx([18.5, 30, 21])


@pytest.mark.parametrize(
    ("text", "place", "field", "cause"),
    [
        (SPEEDS.replace(",30", ",0"), "row 3", "speed_kmh", "above 0"),
        (SPEEDS.replace("09:30", "07:00"), None, None, "two periods .* 07:00"),
        ("from,to,speed\n07:00,08:00,20\n09:00,10:00,30\n", "row 2", "to", "must end .* 09:00"),
        (matrix_csv(MINUTES[:3, :3]), None, None, "must be 4 x 4"),
        (matrix_csv(np.ones((5, 5))), None, None, "must be 4 x 4"),
        (matrix_csv(np.ones((6, 4))), None, None, "must be 4 x 4"),
        (matrix_csv(MINUTES)[:-4], "row 4", None, "3 cells"),
        (matrix_csv(-MINUTES), "row 1 of the matrix", "column 2", "negative"),
        (matrix_csv(MINUTES).replace("14", "soon"), "row 2", "column 3", "'soon'"),
        (matrix_csv(MINUTES, [*NAMES[:3], "Shop"]), None, None, "'Shop' does not fit"),
        ({"code": "NoTable", "message": "too far"}, None, "code", "NoTable too far"),
    ],
)
def test_bad_traffic_is_refused(load, tmp_path, text, place, field, cause):
    with refused(cause, file="traffic.txt", place=place, field=field):
        load(traffic=write(tmp_path / "traffic.txt", text))


def test_every_way_to_give_matrices(load, tmp_path):
    writers = {
        "plain.csv": lambda path, m: write(path, matrix_csv(m)),
        "european.csv": lambda path, m: write(
            path, "Minutes\n" + matrix_csv(m).translate({44: ";", 46: ","})
        ),
        "labelled.csv": lambda path, m: write(path, matrix_csv(m[::-1, ::-1], NAMES[::-1]).encode("cp1252")),
        "counted.csv": lambda path, m: write(path, matrix_csv(m, list("0123"))),
        "spaces.txt": np.savetxt,
        "array.npy": np.save,
        "osrm.json": lambda path, m: write(path, {"code": "Ok", "durations": (60 * m).tolist()}),
    }
    sources = [tmp_path / "all.npz", write(tmp_path / "list.csv", "from,file\n9:30,array/t0930.npy\n")]
    np.savez(sources[0], **DAY)
    write(sources[1], sources[1].read_text() + "7:00,osrm/t0700.json\n")
    for name, writer in writers.items():
        folder, ending = name.split(".")
        (tmp_path / folder).mkdir()
        sources.append(tmp_path / folder)
        for time, matrix in DAY.items():
            writer(tmp_path / folder / f"t{time.replace(':', '')}.{ending}", matrix)
    expected = load(traffic=DAY).traffic
    for source in sources:
        assert load(traffic=source).traffic.breakpoints == pytest.approx(expected.breakpoints), source


def test_a_matrix_follows_the_rows_of_the_table_wherever_the_depot_is(load):
    header, *rows = STOPS.splitlines(keepends=True)
    order = [1, 2, 0, 3]
    moved = MINUTES[np.ix_(order, order)]
    shuffled = load("".join([header, *(rows[k] for k in order)]), traffic=moved, distances=moved)
    assert contents(shuffled) == contents(load(traffic=MINUTES, distances=MINUTES))


def test_units_and_osrm_distances(load, tmp_path):
    reply = {"durations": (60 * MINUTES).tolist(), "distances": (500 * MINUTES).tolist()}
    units = {"matrix_time_unit": "seconds", "matrix_distance_unit": "m"}
    for day in (
        load(traffic=write(tmp_path / "reply.json", reply)),
        load("name,demand\na,0\nb,1\nc,1\nd,1\n", traffic=60 * MINUTES, distances=500 * MINUTES, **units),
    ):
        solution = evaluate(day, [[1, 3, 2]])
        assert (solution.travel_time, solution.distance) == pytest.approx((55.5, 27.75))


@pytest.mark.parametrize("seed", range(5))
def test_the_fifo_rule_against_its_definition(load, seed):
    rng = np.random.default_rng(seed)
    starts, times = np.arange(480, 600, 20), rng.integers(1, 70, (6, 4, 4)).astype(float)
    times[rng.random(times.shape) < 0.15] = np.inf
    day = load(traffic={f"{s // 60}:{s % 60:02d}": matrix for s, matrix in zip(starts, times, strict=True)})
    moments = np.arange(420, 620)
    for stop in 1, 2, 3:
        stepped = moments + np.minimum(times[np.clip((moments - 480) // 20, 0, 5), 0, stop], NO_ROAD)
        expected = [stepped[k:].min() for k in range(0, 200, 5)]
        assert [arrival(day, stop, leave) for leave in moments[::5]] == pytest.approx(expected, abs=0.02)


@pytest.mark.parametrize("gaps_in", ["traffic", "distances"])
def test_a_plan_avoids_pairs_with_no_road(load, tmp_path, gaps_in):
    ring = np.where(np.roll(np.eye(4), 1, axis=1) + np.eye(4), MINUTES, np.inf)
    day = load(vehicles=1, capacity=50, **{gaps_in: write(tmp_path / "ring.csv", matrix_csv(ring))})
    assert "8 trips" in " ".join(day.notes)
    assert not evaluate(day, [[2, 1, 3]]).feasible
    solution = solve(day, time_limit=0.1)
    assert (solution.routes, solution.feasible) == ([[1, 2, 3]], True)


def test_matrices_over_a_solomon_file_change_by_its_clock(load):
    instance = load(SOLOMON, traffic={"07:00": MINUTES, "12:00": 2 * MINUTES})
    assert [arrival(instance, 2, leave) for leave in (99, 100)] == pytest.approx([108, 118])


def test_a_saved_day_without_distances_refuses_their_limits_until_it_gets_some(load, tmp_path):
    save(load("name,demand\nDepot,0\nA,1\nB,1\nC,1\n", traffic=MINUTES), path := tmp_path / "day.json")
    for name in ("max_distance", "distance_cost"):
        with pytest.raises(InputError, match=f"{name} needs distances"):
            load_instance(path, **{name: 1})
    plan = evaluate(load_instance(path, distances=MINUTES, max_distance=1), [[1]], "distance")
    assert plan.distance == 23.5 and any("above the limit" in fault for fault in plan.violations)


def test_a_benchmark_whose_times_happen_to_be_the_clock_s_keeps_its_speed(tmp_path):
    path = write(tmp_path / "day.txt", SOLOMON)
    hours, minutes = divmod(int(load_instance(path).horizon[1]), 60)
    assert (
        load_instance(path, traffic="rush_hour", day=f"00:00-{hours:02d}:{minutes:02d}").traffic.speeds.min()
        == 1
    )
