import subprocess
import sys
from dataclasses import replace
from math import comb

import numpy as np
import pytest
from report_days import (
    AWKWARD,
    awkward_plan,
    busy_plan,
    fleet_day,
    fleet_plan,
    line_day,
    order_day,
    random_front,
)
from scipy.spatial.distance import cdist
from support import random_instance, random_routes

from tdvrp import Clock, InputError, Instance, SpeedProfile, evaluate, plot
from tdvrp.domain.objective import TERMS
from tdvrp.domain.provenance import Provenance
from tdvrp.domain.traffic import NO_ROAD
from tdvrp.report import plot_convergence
from tdvrp.report.layout import lay_out
from tdvrp.report.periods import traffic_periods
from tdvrp.report.style import colour, figures

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")


@pytest.mark.parametrize(("customers", "vehicles"), [(1, 1), (40, 5), (1500, 90)])
def test_the_map_draws_each_route_through_its_stops(tmp_path, customers, vehicles):
    instance = random_instance(customers=customers, vehicles=vehicles, traffic="static")
    plan = evaluate(instance, random_routes(np.random.default_rng(0), instance))
    lines = plot(plan, tmp_path / "map.png").axes[0].collections[1].get_segments()
    assert [line.tolist() for line in lines] == [instance.coordinates[r].tolist() for r in plan.routes]
    assert (tmp_path / "map.png").read_bytes().startswith(b"\x89PNG")


def test_names_are_drawn_as_they_are_written(tmp_path):
    import matplotlib

    with matplotlib.rc_context({"svg.fonttype": "none"}):
        plot(awkward_plan(), tmp_path / "map.svg")
        plot_convergence({"_$x^$": ([0, 1], [None, 2]), "none": ([], [])}, tmp_path / "c.svg", title="$y^$")
    drawn = (tmp_path / "map.svg").read_text(encoding="utf-8")
    assert all(f">{text}<" in drawn for text in ("$x^$", "=1+1", "&lt;b&gt;", AWKWARD[-1], "late"))
    assert "Infeasible" in drawn
    assert all(f">{text}<" in (tmp_path / "c.svg").read_text(encoding="utf-8") for text in ("_$x^$", "$y^$"))


@pytest.mark.parametrize("customers", [1, 2, 200])
def test_a_sketch_from_plane_distances_reproduces_them(customers):
    instance = random_instance(customers=customers)
    distances = cdist(instance.coordinates, instance.coordinates)
    points = lay_out(replace(instance, coordinates=None, distances=distances)).points
    assert cdist(points, points) == pytest.approx(distances, abs=1e-5)


@pytest.mark.parametrize("length", [0, NO_ROAD])
def test_useless_distances_still_keep_the_stops_apart(tmp_path, length):
    instance = Instance(demands=[0, 1, 1], vehicles=1, capacity=2, distances=np.full((3, 3), length))
    plot(evaluate(instance, [[1, 2]]), tmp_path / "map.png")
    assert len(np.unique(lay_out(instance).points.round(3), axis=0)) == 3


def test_degrees_are_drawn_to_scale_and_across_the_date_line():
    places = [(179.9, 60), (-179.9, 60), (179.8, 60)]
    day = line_day(coordinates=places, distances=np.ones((3, 3)), geographic=True)
    assert plot(evaluate(day, [[1, 2]])).axes[0].get_aspect() == pytest.approx(2)
    assert np.ptp(lay_out(day).points[:, 0]) == pytest.approx(0.3)


@pytest.mark.parametrize(("count", "size"), [(2, 1), (3, 6), (4, 6), (6, 6)])
def test_a_front_shows_every_pair_of_terms_with_the_compromise(tmp_path, count, size):
    front = random_front(TERMS[:count], size)
    panels = plot(front, tmp_path / "front.png").axes
    assert len(panels) == comb(count, 2)
    star = next(line for line in panels[0].lines if line.get_label() == "compromise")
    assert star.get_xydata().tolist() == [[front.compromise.travel_time, front.compromise.duration]]


def test_an_unknown_kind_of_picture_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"map\.docx"):
        plot(awkward_plan(), tmp_path / "map.docx")


def test_plotting_loads_neither_pyplot_nor_plotly():
    script = (
        "import sys, tdvrp.report; tdvrp.report.plot_convergence({'a': ([0], [1])});"
        "print({'matplotlib.pyplot', 'plotly'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"


def test_headline_times_are_in_the_units_of_the_front_and_the_files():
    minutes, other = (figures(evaluate(line_day(clock=Clock(480, unit)), [[1, 2]])) for unit in (1, 2))
    assert (minutes["duration"], other["duration"]) == ("105 min", "105")


def test_the_map_of_a_mixed_fleet_marks_what_is_special():
    figure = plot(fleet_plan())
    (axes,) = figure.axes
    marks = {line.get_label(): line.get_xydata().tolist() for line in axes.lines}
    assert marks["left out"] == [[30, 10], [30, 30], [5, 20]]
    assert marks["open end"] == [[20, 10]] * 2
    assert [leg.tolist() for leg in axes.collections[0].get_segments()] == [
        [[10, 0], [0, 0]],
        [[20, 0], [40, 0]],
    ]
    key = [text.get_text() for text in figure.legends[0].texts]
    assert key == ["2: Van (8/10, 2/4)", "3: Bike (1/5, 1/1)", "pickup", "open end", "left out"]
    assert {"South", "Farm", "Locker"} & {text.get_text() for text in axes.texts} == {"South", "Farm"}
    assert figure.texts[1].get_text().startswith("cost 92 ·")
    assert figure.texts[2].get_text() == "stops left out 3 of 6 · prizes forfeited 52 · priority left out 3"


def test_the_map_has_each_trip_and_each_break_where_it_is_taken():
    figure = plot(busy_plan())
    legs, trips, *_, breaks = figure.axes[0].collections
    assert [leg[0].tolist() for leg in legs.get_segments()] == [[10, 0], [25, 0], [0, 10], [0, 20]]
    assert [trip.tolist() for trip in trips.get_segments()][:2] == [[[10, 0], [25, 0]], [[0, 10], [0, 20]]]
    assert breaks.get_offsets().tolist() == [[15, 0], [20, 20], [20, 20]]
    assert figure.legends[0].texts[0].get_text() == "1: Van (10/10, 3/4, 2 trips)"
    assert (
        figure.texts[1].get_text().startswith("cost 90 · vehicles 2 of 2 · distance 90 · travel time 90 min")
    )
    assert figure.texts[2].get_text() == "stops left out 1 of 6 · reloads 1 · breaks 3"


def test_a_day_with_times_alone_is_sketched_from_them_and_shows_no_distance():
    times = cdist(*[line_day().coordinates] * 2)
    fields = {
        "coordinates": None,
        "distances": 0 * times,
        "traffic": SpeedProfile.from_factors([0], [1], times),
    }
    day = line_day(**fields, provenance=Provenance(format="VROOM", distances="unknown"))
    assert cdist(*[lay_out(day).points] * 2) == pytest.approx(times, abs=1e-5)
    assert "distance" not in figures(evaluate(day, [[1, 2]]))


def test_a_sketch_ignores_the_distance_between_depots():
    day = fleet_day()
    distances = cdist(day.coordinates, day.coordinates)
    given = distances.copy()
    given[0, -1] = given[-1, 0] = 0
    points = lay_out(replace(day, coordinates=None, distances=given)).points
    assert cdist(points, points) == pytest.approx(distances, abs=1e-5)


def test_the_map_says_why_a_stop_is_left_out_and_that_the_rest_can_be_driven():
    figure = plot(evaluate(order_day(demands=[0, 3, 40]), [[1]]))
    title, headline, *_, reason = (text.get_text() for text in figure.texts)
    assert title == "Incomplete, but drivable: instance" and "distance 20 km" in headline
    assert reason == "B: cannot be served, as it is too heavy: it needs 40 kg, and a vehicle carries 10 kg"


def test_a_route_has_its_number_and_arrows_that_point_the_way():
    (axes,) = plot(evaluate(line_day(), [[2, 1]])).axes
    assert axes.collections[2].U.tolist() == [1, -1, -1]
    assert "1" in {text.get_text() for text in axes.texts}


def test_thirty_vehicles_have_thirty_colours():
    assert len({colour(k) for k in range(30)}) == 30


def test_a_period_s_speed_is_a_share_of_the_day_s_best_whatever_is_in_view():
    traffic = SpeedProfile([0, 60, 150], [[0.6, 0.3, 0.5]])
    assert [period.speed for period in traffic_periods(traffic, 70, 200)] == [0.5, 0.83]
