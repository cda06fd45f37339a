"""What the rows of a table of stops can ask for."""

import math

import numpy as np
import pytest
from format_samples import write
from refusals import refused

from tdvrp import InputError
from tdvrp.domain.features import beyond_plain, places

HEAVY = (
    "name,x,y,Weight (kg),Volume (m³),Pickup (t)\nDepot,0,0,,,\nAsh,1,0,140,1.5,0.2\nBirch,2,0,1.2 t,500 l,\n"
)
NORTH = "name,lat,lon\nDepot,52.1,5.0\nAsh,52.2,5.1\nBirch,52.0,5.2\nCedar,{}\n"


def windows_of(day, node):
    several = isinstance(day.time_windows, tuple)
    return [(a / 60, b / 60) for a, b in (day.time_windows[node] if several else [day.windows()[node]])]


@pytest.mark.parametrize(
    "capacity", [[2000, 8], {"volume": 8, "weight": 2000}, {"t": 2, "l": 8000}, {"weight": "2 t", "m3": 8}]
)
def test_loads_go_by_meaning_and_unit(read, capacity):
    day = read(HEAVY, capacity=capacity)
    assert (day.demands.tolist(), day.capacity) == ([[0, 0], [140, 1.5], [1200, 0.5]], (2000, 8))
    assert day.pickups.tolist() == [[0, 0], [200, 0], [0, 0]]
    assert day.provenance.details["loads"] == [
        {"name": "weight", "unit": "kg"},
        {"name": "volume", "unit": "m3"},
    ]


def test_a_load_with_no_capacity_is_noted(read):
    day = read(HEAVY, capacity={"kg": 2000})
    assert day.capacity == (2000, math.inf) and "Vehicles can carry any volume (capacity)." in day.notes


@pytest.mark.parametrize(
    ("old", "new", "capacity", "place", "field", "cause"),
    [
        (
            "",
            "",
            8,
            None,
            "capacity",
            r"one number, 8.*weight in kg, volume in m3.*\{weight:1000,volume:1000\}",
        ),
        ("", "", {"pallets": 8}, None, "capacity", "names pallets"),
        ("", "", [1, 2, 3], None, "capacity", "3 numbers"),
        ("500 l", "5 kg", None, "row 4", "Volume (m³)", "'5 kg' is no volume in m3"),
        ("500 l", "5 stone", None, "row 4", "Volume (m³)", "not a number"),
        ("Weight (kg)", "Weight", None, "row 3", "Weight", "140 needs a unit"),
        ("Pickup (t)", "Pickup", None, None, "Pickup", "what it measures.*pickup:pickup_weight"),
        ("Volume (m³)", "lbs", None, None, "lbs", "both give weight"),
        ("140,1.5,0.2", ",,", None, "row 3", "Weight (kg)", "missing"),
    ],
)
def test_loads_that_do_not_add_up(read, old, new, capacity, place, field, cause):
    with refused(cause, place=place, field=field):
        read(HEAVY.replace(old, new), capacity=capacity)


def test_empty_columns_leave_a_day_plain(read):
    header = "name,x,y,qty,kg,pickup,skills,priority,window 2,vehicle\n"
    text = header + "Depot,0,0\nAsh,1,0,2,,0,,1\nElm,2,0,3,,,,1\n"
    assert not beyond_plain(read(text, capacity=9))


@pytest.mark.parametrize(
    ("day", "window", "hours"),
    [
        (None, "08:00-10:00; 14:00-16:00", [(8, 10), (14, 16)]),
        (None, "8h-10h et 9h-11h", [(8, 11)]),
        (None, "between 8:00 and 10:00", [(8, 10)]),
        (None, "before 10:00", [(7, 10)]),
        (None, "after 2 PM", [(14, 19)]),
        (None, "any time", [(7, math.inf)]),
        (None, "17:00-02:00", [(17, 26)]),
        ("04:00-12:00", "22:00-06:00", [(0, 6)]),
        ("22:00-06:00", "04:00-05:00", [(28, 29)]),
        ("22:00-06:00", "23:00-01:00", [(23, 25)]),
        ("22:00-06:00", "21:00-23:00", [(21, 23)]),
        ("22:00-06:00", "before 05:00", [(22, 29)]),
        ("22:00-06:00", "after 01:00", [(25, 30)]),
        ("22:00-06:00", "05:00-23:00", [(5, 23), (29, 47)]),
        ("22:00-06:00", "00:00-23:59", [(0, 47 + 59 / 60)]),
    ],
)
def test_windows_fall_in_the_working_day(read, day, window, hours):
    found = windows_of(read(f"name,x,y,window\nDepot,0,0,\nAsh,1,0,{window}\n", day=day), 1)
    assert np.ravel(found) == pytest.approx(np.ravel(hours))


def test_a_night_with_dates_second_windows_and_release_times(read):
    text = (
        "name,x,y,opens,closes,opens 2,closes 2,release\nDepot,0,0,2026-03-02 22:00,2026-03-03 06:00\n"
        "Ash,1,0,2026-03-02 22:30,2026-03-02 23:00,03:00,04:00,00:30\n"
    )
    day = read(text)
    assert (day.horizon, windows_of(day, 1)) == ((1320, 1800), [(22.5, 23), (27, 28)])
    assert day.release_times[1] == 24.5 * 60
    with pytest.raises(InputError, match="2026-03-03 is another day"):
        read(text.replace("02 23:00", "03 23:00"))


@pytest.mark.parametrize(
    ("text", "options", "names"),
    [
        ("name,x,y,qty\nAsh,1,0,1\n", {"depot": [3, 4]}, ("Depot", "Ash")),
        ("name,x,y,qty\nAsh,1,0,1\n", {"depot": {"Yard": "3, 4"}}, ("Yard", "Ash")),
        ("name,x,y\nAsh,1,0\nYard,3,4\n", {"depot": "yard"}, ("Yard", "Ash")),
        ("name,x,y,qty\nAsh,1,0,1\nMain depot,3,4,\n", {}, ("Main depot", "Ash")),
        ("name,x,y,qty,type\nAsh,1,0,1,Warehouse\nYard,3,4,0,Warehouse\n", {}, ("Yard", "Ash")),
    ],
)
def test_the_depot_is_found(read, text, options, names):
    day = read(text, loading_time=15, **options)
    assert (day.names, day.coordinates[0].tolist(), day.loading_times.tolist()) == (names, [3, 4], [15])


def test_several_depots_have_their_own_hours_and_share_the_vehicles(read):
    text = (
        "name,x,y,type,service,window\nA,0,0,depot,10,06:00-12:00\nAsh,1,0,,5,\nB,9,0,depot,20,08:00-16:00\n"
    )
    day = read(text, vehicles=3)
    assert (day.depots, day.horizon, day.loading_times.tolist()) == (2, (360, 960), [10, 20])
    assert day.windows().tolist() == [[360, 720], [360, 960], [480, 960]]
    assert [vehicle.start for vehicle in day.fleet] == [0, 2, 0]
    with pytest.raises(InputError, match="gives a position, but 'A' in row 2 is a depot too"):
        read(text, depot=[1, 1])


def test_orders_at_one_address_share_a_place(read, tmp_path):
    text = "name,address,x,y,setup\nDepot,,0,0\nShop,Quay 1,3,0,5\nShop,Quay 1,,,5\nShop,Hill 2,3,4,5\n"
    day = read(text)
    assert day.names == ("Depot", "Shop", "Shop (2)", "Shop (3)")
    assert places(day)[1] == places(day)[2] != places(day)[3]
    matrix = write(tmp_path / "m.csv", ",Hill 2,Depot,Quay 1\nHill 2,0,5,4\nDepot,5,0,3\nQuay 1,4,3,0\n")
    day = read(text, traffic=matrix, columns={"x": "ignore", "y": "ignore"})
    assert places(day).tolist() == [0, 1, 1, 2] and day.provenance.distances == "unknown"
    with refused("the coordinates are missing", place="row 5", field="x"):
        read(text.replace("3,4", ","))


@pytest.mark.parametrize(
    "cell", ['"52.3,5.4"', "52.3 5.4", '"52,3; 5,4"', '"(52.3, 5.4)"', "POINT (5.4 52.3)"]
)
def test_coordinates_in_one_cell(read, cell):
    day = read(f'name,location\nDepot,"52.1, 5.0"\nAsh,{cell}\n')
    assert day.geographic and day.coordinates[1].tolist() == [5.4, 52.3]


@pytest.mark.parametrize(
    ("point", "place", "field", "cause"),
    [
        ("0,0", "row 5", None, "'Cedar' .* at 0,0"),
        ("5.1,52.1", "row 5", None, "'Cedar' .* swapped"),
        ("52.1,-5.1", "row 5", None, "longitude has the wrong sign"),
        ("120.1,30.2", "row 5", "lat", "swapped"),
    ],
)
def test_a_slip_in_the_coordinates_is_named(read, point, place, field, cause):
    with refused(cause, place=place, field=field):
        read(NORTH.format(point))


def test_a_far_stop_is_noted_and_small_x_and_y_stay_km(read):
    assert "Check the coordinates of 'Cedar' in row 5" in " ".join(read(NORTH.format("41.4 N,2.2 W")).notes)
    assert not read("x,y\n0.123,0.456\n0.789,0.912\n").geographic
    assert not read("x,y\n5.065,52.112\n5.118,52.091\n", columns={"x": "x_km"}).geographic


@pytest.mark.parametrize(
    "text",
    [
        "name,x,y,qty,type,shipment\nDepot,0,0\nFarm,1,0,4,Pickup,S1\nShop,2,0,4,Delivery,S1\n",
        "name,x,y,qty,type,order\nDepot,0,0\nFarm,1,0,,Pickup,7\nShop,2,0,4,,7\n",
        "name,x,y,delivery,pickup,shipment\nDepot,0,0\nFarm,1,0,,4,S1\nShop,2,0,,,S1\n",
        "name,x,y,qty,from\nDepot,0,0\nFarm,1,0\nShop,2,0,4,Farm\n",
        "name,from x,from y,to x,to y,qty\nDepot,,,0,0\nShop,1,0,2,0,4\n",
        'name,from,to,qty\nDepot,,"0, 0"\nShop,"0, 1","0, 2",4\n',
    ],
)
def test_shipments(read, text):
    day = read(text)
    assert (day.shipments, day.coordinates[:, 0].tolist()) == (((1, 2),), [0, 1, 2])
    assert (day.pickups.tolist(), day.demands.tolist()) == ([0, 4, 0], [0, 0, 4])


def test_pickups_at_one_row_share_its_window_and_its_row_of_a_matrix(read):
    text = "name,qty,origin,window\nDepot\nFarm,,,08:00-09:00\nShop,4,Farm\nInn,2,Farm\nBar,1,Depot\n"
    day = read(text, distances=np.add.outer(np.arange(5), 10 * np.arange(5)))
    assert day.names == ("Depot", "Farm (for Shop)", "Shop", "Farm (for Inn)", "Inn", "Bar")
    assert (day.shipments, day.distances[0].tolist()) == (((1, 2), (3, 4)), [0, 10, 20, 10, 30, 40])
    assert windows_of(day, 3) == [(8, 9)]


@pytest.mark.parametrize(
    ("rows", "place", "field", "cause"),
    [
        ("A,1,0,4,pickup,S1\nB,2,0,5,,S1\n", "row 4", "shipment", "collected in row 3"),
        ("A,1,0,4,,S1\nB,2,0,4,,S1\n", "row 4", "shipment", "rows 3 and 4"),
        ("A,1,0,4,pickup,S1\nB,2,0,4,,S1\nC,3,0,1,pickup,S2\n", "row 5", "shipment", "no delivery"),
    ],
)
def test_a_broken_shipment_is_named(read, rows, place, field, cause):
    with refused(cause, place=place, field=field):
        read(f"name,x,y,qty,type,shipment\nDepot,0,0\n{rows}")


def test_priorities_rank_stops_that_are_all_still_required(read):
    text = "name,x,y,priority\nDepot,0,0\nA,1,0,{}\nB,2,0,\nC,3,0,{}\n"
    day = read(text.format("High", "low"))
    assert (day.priorities.tolist(), day.prizes) == ([0, 2, 1, 0], None)
    assert read(text.format(1, 3)).priorities.tolist() == [0, 1, 0, 3]
    assert read(text.format(1, 3), columns={"priority": "rank"}).priorities.tolist() == [0, 3, 0, 1]
    with refused(r"'soon' is not low.*priority:ignore", place="row 3", field="priority"):
        read(text.format("soon", "low"))


@pytest.mark.parametrize(("cells", "service", "setup"), [("0,,", 0, 0), ("4,3,2", 7, 2), ("-,,", 10, 0)])
def test_an_origin_lends_all_its_times_even_a_zero(read, cells, service, setup):
    rows = f"Depot,0,0,0,,0,,\nStore,1,0,0,,{cells}\nShop,2,0,1,Store,10,,\n"
    day = read(f"name,x,y,demand,origin,service,loading time,setup\n{rows}")
    ((pickup, _),) = day.shipments
    assert (day.service_times[pickup], day.setup_times[pickup] if setup else 0) == (service, setup)
