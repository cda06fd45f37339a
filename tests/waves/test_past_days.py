"""Scenarios from a table of past orders."""

import pytest

import tdvrp

OPEN = "Name,Lat,Lon,Parcels,Window,Status\nDepot,52.1,5.1,,,\nA,52.11,5.12,1,10:00-10:45,open\n"


@pytest.fixture
def read(tmp_path):
    def scenarios_of(past, orders=OPEN, **options):
        (tmp_path / "open.csv").write_text(orders)
        (tmp_path / "past.csv").write_text(past)
        files = tmp_path / "open.csv", tmp_path / "past.csv"
        return tdvrp.load_scenarios(*files, ["10:00", "11:00"], vehicles=2, capacity=50, **options)

    return scenarios_of


def further(scenario):
    """The parcels, the window and the release of each order after the open one."""
    stops = range(2, scenario.customers + 1)
    return [(scenario.demands[k], *scenario.windows()[k], scenario.release_times[k]) for k in stops]


def test_each_day_brings_the_orders_that_came_in_between_the_two_waves(read):
    day, scenarios = read(
        "Status,Window,parcels,Ordered at,Lon,Lat,Name,Invoice\n"
        "delivered,12:00-13:00,2,2026-11-02 09:59,5.2,52.2,B,1\n"
        "delivered,2026-11-02 12:00 - 2026-11-02 14:00,3,2026-11-02 10:20,5.2,52.2,A,2\n"
        "cancelled,12:00-13:00,4,2026-11-02 10:30,5.2,52.2,C,3\n"
        "delivered,12:00-13:00,5,2026-11-03 11:01,5.2,52.2,D,4\n"
        "delivered,13:00-15:00,6,2026-11-04 11:00,5.2,52.2,E,5\n"
    )
    assert day.customers == 1 and "On 3 past days" in day.notes[-1]
    assert [*map(further, scenarios)] == [[(3, 720, 840, 620)], [], [(6, 780, 900, 660)]]
    assert tdvrp.send_now(day, scenarios, ["10:00", "11:00"], generations=1).routes == [[1]]


def test_an_order_of_the_evening_before_was_known_from_the_start(read):
    headings = "Date,Ordered at,Name,Lat,Lon,Parcels\n"
    rows = "03/11/2026,02/11/2026 10:30,B,52.2,5.2,2\n03/11/2026,03/11/2026 10:30,C,52.2,5.2,3\n"
    day, (scenario,) = read(
        headings + rows, orders=f"{headings},,Depot,52.1,5.1,\n09/11/2026,08/11/2026 18:00,A,52,5,1\n"
    )
    assert day.release_times is None and [order[0] for order in further(scenario)] == [3]


@pytest.mark.parametrize(
    "stamp", ["46328.4375", "Mon 2026-11-02 10:30", "2026-11-02T10:30:00+01:00", "11/2/26 10:30 AM"]
)
def test_the_time_may_be_written_as_exports_do(read, stamp):
    _, (scenario,) = read(f"Ordered at,Name,Lat,Lon,Parcels\n{stamp},B,52.2,5.2,2\n")
    assert further(scenario)[0][-1] == 630


def test_the_routes_that_leave_know_the_variation(read):
    day, scenarios = read(
        "Ordered at,Name,Lat,Lon,Parcels\n2026-11-02 10:20,B,52.2,5.2,1\n", variation="typical"
    )
    wave = tdvrp.send_now(day, scenarios, ["10:00", "11:00"], generations=1)
    assert wave.plan.instance.variation == tdvrp.Variation()


def test_a_column_that_the_past_orders_lack_is_named(read):
    day, _ = read("Ordered at,Name,Lat,Lon,Parcels\n2026-11-02 10:20,B,52.2,5.2,1\n")
    assert day.notes[-1] == "The past orders lack these columns, which count as empty: Window."


@pytest.mark.parametrize(
    ("past", "message"),
    [
        ("Name,Lat,Lon\nB,52.2,5.2\n", "past.csv: no column says when each order came in"),
        (
            "Ordered at,Name,Lat,Lon\n10:20,B,52.2,5.2\n",
            "past.csv: row 2, column 'Ordered at': there is no date",
        ),
        (
            "Date,Ordered at,Name,Lat,Lon\n2026-11-02,soon,B,52.2,5.2\n",
            "past.csv: row 2, column 'Ordered at'",
        ),
        (
            "Ordered at,Name,Lat,Lon\n2026-11-02T10:20Z,B,52.2,5.2\n",
            "row 2, column 'Ordered at': the time is in UTC",
        ),
        ("Ordered at,Name,Lat,Lon\n2026-11-02 10:20,B,north,5.2\n", "past.csv: row 2, column 'Lat'"),
    ],
)
def test_a_fault_is_placed_in_the_past_orders(read, past, message):
    with pytest.raises(tdvrp.InputError, match=message):
        read(past)
