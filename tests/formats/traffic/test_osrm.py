from itertools import permutations

import numpy as np
import pytest
from format_samples import FLEET, MINUTES, contents, osrm_reply, write
from refusals import refused

from tdvrp import InputError, evaluate, load_instance, save

NAMES = ["Depot", "Ash", "Birch", "Cedar"]
POINTS = [(16.35, 48.2), (16.372, 48.21), (16.33, 48.19), (16.41, 48.235)]
REORDERED = [POINTS[k] for k in (0, 2, 1, 3)]
NO_POINTS = "name,demand\nDepot,0\nAsh,1\nBirch,1\nCedar,1\n"


def table(points=POINTS, rows=range(4)):
    lines = [f"{NAMES[k]},{points[k][0]},{points[k][1]},{min(k, 1)}\n" for k in rows]
    return "".join(["name,lon,lat,demand\n", *lines])


def without_distance(reply):
    return reply | {
        side: [{"location": waypoint["location"]} for waypoint in reply[side]]
        for side in ("sources", "destinations")
    }


def with_entry(kind, row, column, value):
    reply = osrm_reply(POINTS)
    reply[kind][row][column] = value
    return reply


def remarks(day):
    return [note for note in day.notes if note.startswith("OSRM")]


@pytest.fixture
def load(tmp_path):
    def loaded(reply=None, stops=None, **options):
        if reply:
            options["traffic"] = write(tmp_path / "reply.json", reply)
        return load_instance(write(tmp_path / "stops.csv", stops or table()), **FLEET | options)

    return loaded


@pytest.fixture(params=[dict, without_distance])
def trim(request):
    """Older servers do not say how far they moved a point."""
    return request.param


def test_a_reply_reads_the_same_with_and_without_waypoints(load, trim):
    day = load(trim(osrm_reply(POINTS, [3, 120, -40, 0])))
    assert remarks(day) == []
    for none in None, [], [None] * 4:
        assert contents(load(osrm_reply(POINTS, sources=none, destinations=none))) == contents(day)


def test_every_other_order_is_refused(load, trim):
    for points in list(permutations(POINTS))[1:]:
        with pytest.raises(InputError, match="another order"):
            load(trim(osrm_reply(points)))


@pytest.mark.parametrize(
    ("asked", "message"),
    [
        (REORDERED, r"sources: entry 2 lies 3\.8 km from 'Ash', near 'Birch'; .* another order"),
        ([point[::-1] for point in POINTS], r"4,\d{3} km from 'Depot'; latitude and longitude are .*swapped"),
        ([*POINTS[:3], (16.41, 48.28)], r"entry 4 lies 5\.0 km from 'Cedar'; .* other places"),
        ([(lon - 3, lat) for lon, lat in POINTS], r"222 km from 'Depot'; .* other places"),
    ],
)
def test_a_refusal_names_the_stop_the_distance_and_the_cause(load, trim, asked, message):
    with pytest.raises(InputError, match=f"reply.json: .*{message}"):
        load(trim(osrm_reply(asked)))


def test_a_stop_that_has_moved_since_the_request(load):
    with pytest.raises(InputError, match=r"564 m from 'Cedar'; .* other places"):
        load(osrm_reply([*POINTS[:3], (16.41, 48.24)]))
    assert "'Cedar' (119 m)" in remarks(load(osrm_reply([*POINTS[:3], (16.41, 48.236)])))[0]


@pytest.mark.parametrize("stops", [table(), NO_POINTS])
def test_points_off_the_map_are_refused(load, stops):
    edge = [{"location": [17.1, 47.7], "distance": 6.4e6}] * 4
    with pytest.raises(InputError, match=r"moved 'Depot' 6,400 km .* swapped"):
        load(osrm_reply(POINTS, sources=edge, destinations=edge), stops)


def test_zeros_alone_are_refused_unless_the_stops_share_a_place(load):
    zeros = {"durations": [[0] * 4] * 4}
    with pytest.raises(InputError, match=r"all 0, but 'Cedar' lies 5\.9 km from 'Depot'.* swapped"):
        load(zeros)
    assert evaluate(load(zeros, table(POINTS[:1] * 4)), [[1, 2, 3]]).travel_time == 0


@pytest.mark.parametrize("stops", [table(), NO_POINTS])
def test_other_destinations_are_refused(load, trim, stops):
    for others in REORDERED, [POINTS[0], (16.372, 48.211), *POINTS[2:]]:
        with pytest.raises(InputError, match=r"destinations: entry 2 lies [\d.]+ k?m from .*'Ash'"):
            load(trim(osrm_reply(POINTS, destinations=osrm_reply(others)["sources"])), stops)


@pytest.mark.parametrize("apart", [0, 0.00005])
def test_stops_at_one_door_may_change_places(load, trim, apart):
    points = [*POINTS[:2], (16.372, 48.21 + apart), POINTS[3]]
    reply = osrm_reply([points[k] for k in (0, 2, 1, 3)], [0, 20, -10, 0])
    assert remarks(load(trim(reply), table(points))) == []


def test_stops_in_one_street_may_not(load, trim):
    points = [*POINTS[:2], (16.373, 48.21), POINTS[3]]
    with pytest.raises(InputError, match="75 m from 'Ash', near 'Birch'"):
        load(trim(osrm_reply([points[k] for k in (0, 2, 1, 3)])), table(points))


def test_a_stop_far_from_its_road_is_noted_though_another_lies_there(load, trim):
    points = [*POINTS[:2], (16.372, 48.218), POINTS[3]]
    (note,) = remarks(load(trim(osrm_reply(points, [5, 890, 0, 5])), table(points)))
    assert note.endswith(": 'Ash' (890 m).")


def test_a_reply_follows_the_rows_wherever_the_depot_is(load):
    rows = [1, 2, 0, 3]
    reply = osrm_reply([POINTS[k] for k in rows], [0, 0, 400, 0], fallback_speed_cells=[[0, 2]])
    reply["distances"][2][1] = -3
    far, estimated, negative = remarks(load(reply, table(rows=rows)))
    assert "'Depot' (400 m)" in far and "'Ash' to 'Depot'" in estimated and "'Depot' to 'Birch'" in negative
    with pytest.raises(InputError, match=r"entry 3 lies .* from 'Depot', near 'Birch'"):
        load(osrm_reply(POINTS), table(rows=rows))


@pytest.mark.parametrize("stops", [table(), NO_POINTS])
def test_every_reply_is_checked_wherever_it_is_given(load, tmp_path, stops):
    (folder := tmp_path / "replies").mkdir()
    good = write(folder / "0700.json", osrm_reply(POINTS))
    bad = write(folder / "0900.json", osrm_reply(REORDERED))
    listing = write(tmp_path / "list.csv", "from,file\n7:00,replies/0700.json\n9:00,replies/0900.json\n")
    for traffic in folder, listing, {"07:00": good, "09:00": bad}:
        with pytest.raises(InputError, match=r"0900\.json: .*'Ash'.* order"):
            load(stops=stops, traffic=traffic)
    with pytest.raises(InputError, match=r"0900\.json.*'Ash'.* order|'Ash'.*0900\.json.* order"):
        load(stops=stops, traffic=good, distances=bad)


def test_a_saved_day_checks_a_reply_too(load, tmp_path):
    save(load(), tmp_path / "day.json")
    with pytest.raises(InputError, match="another order"):
        load_instance(tmp_path / "day.json", distances=write(tmp_path / "r.json", osrm_reply(REORDERED)))


@pytest.mark.parametrize("stops", [table(), NO_POINTS, "x,y\n0,0\n1,0\n0,1\n1,1\n"])
def test_what_several_replies_share_is_noted_once(load, tmp_path, stops):
    path = write(tmp_path / "reply.json", osrm_reply(POINTS, [0, 0, 0, 1500]))
    (note,) = remarks(
        load(stops=stops, traffic={"07:00": path, "09:00": path}, distances=path, capacity=None)
    )
    assert "(1.5 km)" in note


def test_small_negative_values_are_taken_as_zero(load):
    day = load(with_entry("distances", 1, 2, -4.2))
    assert day.distances[1, 2] == 0 and day.distances[2, 1] == 7.5
    assert remarks(day) == ["OSRM gave distances a little below 0, which are taken as 0: 'Ash' to 'Birch'."]
    day = load(with_entry("durations", 0, 1, -0.3))
    assert evaluate(day, [[1]]).travel_time == pytest.approx(MINUTES[1, 0])
    assert "durations" in remarks(day)[0]


def test_a_long_list_of_estimates_is_cut_short(load):
    (note,) = remarks(load(osrm_reply(POINTS, fallback_speed_cells=np.argwhere(MINUTES).tolist())))
    assert "no road" in note and note.endswith("'Ash' to 'Birch' and 7 more.")


@pytest.mark.parametrize(
    ("reply", "place", "field", "cause"),
    [
        (with_entry("distances", 1, 2, -4200), None, "distances", "'Ash' to 'Birch' is -4200 m"),
        (with_entry("durations", 3, 0, -600), None, "durations", "'Cedar' to 'Depot' is -600 s"),
        (osrm_reply(POINTS[:3]), None, "sources", "4 waypoints"),
        (osrm_reply(POINTS, sources=[0, 1, 2, 3]), None, "sources", "4 waypoints"),
        (osrm_reply(POINTS, sources=[{"location": "here"}] * 4), "entry 1", "sources", "location must hold"),
        (
            osrm_reply(POINTS, sources=[{"distance": "far"}] * 4),
            "entry 1",
            "sources",
            "distance must be a number",
        ),
        (
            osrm_reply(POINTS, fallback_speed_cells=[[0, 4]]),
            "fallback_speed_cells[0, 1]",
            "fallback_speed_cells",
            "at most 3",
        ),
        (osrm_reply(POINTS, durations=None), None, "durations", "has no"),
    ],
)
def test_bad_replies_are_refused(load, reply, place, field, cause):
    with refused(cause, file="reply.json", place=place, field=field):
        load(reply)
