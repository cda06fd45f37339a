"""Columns that are judged by their cells, and the advice that a refusal gives."""

import re

import pytest
from refusals import offers, refused
from small_tables import with_columns

from tdvrp import InputError, evaluate, solve

VANS = "name,capacity\nAnn,50\nBob,50\n"
DEPOTS = "id,type,lat,lon,demand{}\nD1,depot,48.10,11.50,0{}\nD2,depot,48.40,11.75,0{}\n"
DEPOTS += "S1,customer,48.11,11.52,30{}\nS2,customer,48.41,11.77,30{}\n"


@pytest.mark.parametrize("heading", ["Assigned to", "Route name", "Allocated driver", "Resource id"])
def test_names_of_vehicles_tie_a_stop_to_them(read, heading):
    day = read(with_columns(heading, "Ann", "bob", ""), VANS)
    assert day.allowed_vehicles[1:] == ((0,), (1,), None)


def test_numbers_with_zeros_are_names_of_vehicles_too(read):
    day = read(with_columns("Assigned to", "001", "002", ""), "id,capacity\n001,100\n002,100\n")
    plan = solve(day, generations=3)
    assert (1 in plan.by_vehicle[0], 2 in plan.by_vehicle[1]) == (True, True)


@pytest.mark.parametrize("heading", ["Wer", "Preferred by customer", "Not with"])
def test_names_of_vehicles_under_another_heading_are_a_question(read, heading):
    with refused("names of vehicles", field=heading):
        read(with_columns(heading, "Ann", "Bob", "Ann"), VANS)


def test_a_heading_with_a_not_is_offered_only_a_role_that_excludes(read):
    stops = with_columns("Not with", "Ann", "Bob", "Ann")
    assert offers(read, stops, VANS) == [{"not_with": "excluded_vehicles"}]
    assert offers(read, with_columns("Except", "Ann", "Bob", "Ann"), VANS) == []


def test_an_order_of_the_stops_is_said_to_have_no_effect(read):
    assert re.search("Stop order .*planned anew", "".join(read(with_columns("Stop order", 3, 1, 2)).notes))


def test_a_limit_on_waiting_is_said_to_be_unsupported_and_gets_no_role(read):
    stops = with_columns("Service (min),Max wait", *["10,15"] * 3)
    with refused("waiting, which is not supported", field="Max wait"):
        read(stops)
    assert offers(read, stops) == []


def test_a_vehicle_s_rule_that_is_lacking_gets_no_role(read):
    assert offers(read, with_columns("Notes", "", "", ""), "name,ArriveDepartDelay\nVan,2\n") == []


HEADINGS = ("Xyz", "When", "Limit", "Late", "After hours", "Needs", "Max", "Origin code", "Only on", "Takes")
CELLS = (
    *(
        ("08:00", "09:30", ""),
        ("08:00-10:00", "", "1-3 PM"),
        ("Ann", "Bob", ""),
        ("yes", "no", ""),
        (1, 0, 0),
    ),
    *(("P", "D", "D"), ("10 min", "5 min", ""), ("3 kg", "", "2 kg"), ("held", "", ""), (3, 4, 5)),
)


@pytest.mark.parametrize("heading", HEADINGS)
def test_the_day_loads_with_whatever_is_offered(read, heading):
    questions = 0
    for stops in (with_columns(heading, *cells) for cells in CELLS):
        try:
            read(stops, VANS)
        except InputError:
            questions += 1
            assert all(read(stops, VANS, columns=offer).customers for offer in offers(read, stops, VANS))
    assert questions


@pytest.mark.parametrize("options", [{}, {"depot": [40.2787, -76.8005]}])
def test_addresses_alone_get_one_answer(read, options):
    with refused("need latitude and longitude.*to look up their addresses", file="stops.csv"):
        read(
            "Customer,Address,Weight (kg)\nAmber Cafe,1 Elm Street,10\nBirch Deli,2 Oak Street,10\n",
            **options,
        )


def test_a_missing_skill_points_to_the_table_that_was_given(read):
    with pytest.raises(InputError, match="give it to one in the column skills") as caught:
        read("name,lat,lon,skills\nDepot,52,5,\nShop,52.01,5.01,chilled\n", "name\nVan\n")
    assert "problem.fleet" not in str(caught.value)


def test_a_bar_closes_at_night_where_the_clock_has_24_hours(read):
    stops = "name,x,y,opening hours\nDepot,0,0,07:00-17:00\nBar,1,0,11:00-01:00\nShop,2,0,08:00-00:00\n"
    assert solve(read(stops), generations=2).feasible
    with refused("ambiguous", place="row 3"):
        read("name,x,y,opening hours\nDepot,0,0,\nBar,1,0,11:00-01:00\n")


def test_a_shift_in_two_columns_passes_midnight(read):
    day = read(with_columns("Notes", "", "", ""), "name,shift start,shift end\nVan,10:00,02:00\n")
    assert day.fleet[0].shift == (600, 1560)


def test_x_and_y_within_a_degree_are_degrees(read):
    day = read("name,x,y,demand\nDepot,11.50,48.10,0\nMill,11.50,48.30,3\n")
    assert evaluate(day, [[1]]).distance == pytest.approx(57.8, abs=0.1)


def test_one_stop_of_a_group_is_served(read):
    day = read(with_columns("Alternatives", "Jo", "", "jo"))
    assert (day.groups, sorted(*solve(day, generations=3).routes)) == (((1, 3),), [1, 2])
