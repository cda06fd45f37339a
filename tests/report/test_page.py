"""The HTML report, in a real browser."""

import math
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from report_days import (
    AWKWARD,
    awkward_plan,
    busy_plan,
    dispatched_plan,
    fleet_day,
    fleet_plan,
    line_day,
    order_day,
    random_front,
)
from support import random_instance

from tdvrp import ArrivalFunctions, Clock, Front, Instance, Objective, evaluate, write_report
from tdvrp.domain.traffic import NO_ROAD

pytestmark = pytest.mark.slow


@pytest.fixture
def show(visit, tmp_path):
    def open_report(result, history=(), on_phone=False):
        write_report(result, tmp_path / "report.html", history)
        page = visit(tmp_path / "report.html", on_phone)
        page.wait_for_selector("#loads .main-svg", state="attached")
        return page

    return open_report


def point_at(page, mark):
    """Plotly takes the mouse on a layer above its marks, so the mark itself cannot be hovered."""
    mark.scroll_into_view_if_needed()
    box = mark.bounding_box()
    centre = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.move(0, 0)
    page.wait_for_selector(".hovertext", state="detached")
    page.mouse.move(*centre)
    page.wait_for_selector(".hovertext")
    return centre


def pixel_of(page, node):
    """Where a node is on the screen, once the map is in view and at rest."""
    page.locator("#map").scroll_into_view_if_needed()
    page.evaluate("new Promise(requestAnimationFrame)")
    x, y = page.evaluate("node => map.view.projection()(report.map.points[node])", node)
    box = page.locator("#map").bounding_box()
    return box["x"] + x, box["y"] + y


def bars(page, *kinds):
    """For each kind on the timeline, when its bars begin and how long they last."""
    script = "bars => bars.map(bar => [+bar.dataset.from, bar.dataset.to - bar.dataset.from])"
    found = (page.eval_on_selector_all(f"#timeline .track .{kind}", script) for kind in kinds)
    return [[*map(list, zip(*own, strict=True))] for own in found]


def on_map(page, kind):
    return page.evaluate("kind => map.inView.filter(m => m.kind === kind).map(m => m.node ?? m.point)", kind)


def test_the_page_shows_the_day_worked_out_by_hand(show):
    history = [SimpleNamespace(seconds=k, objective=cost) for k, cost in enumerate([None, 9.0, 7.0])]
    page = show(evaluate(line_day(notes=("Roads are straight.",)), [[1, 2]]), history)
    assert page.inner_text("#verdict") == "This plan meets every constraint."
    assert page.inner_text("#notes") == "Roads are straight."
    row = page.locator("#schedule tr").nth(3).locator("td").all_inner_texts()
    assert row == ["B", "09:00 to 11:20", "08:30", "30 min", "09:05", "0"]
    assert bars(page, "driving", "waiting", "serving") == [
        [[480, 495, 545], [10, 15, 40]],
        [[510], [30]],
        [[490, 540], [5, 5]],
    ]
    assert page.locator("#timeline .speed").all_text_contents() == ["100% speed", "50% speed"]
    assert "09:00" in page.locator("#timeline .tick").all_text_contents()
    assert page.eval_on_selector("#loads", "chart => chart.data[0].y") == [7]
    assert page.eval_on_selector("#convergence", "chart => chart.data[0].y") == [9, 7]
    assert page.is_hidden("#front-card")
    assert page.is_hidden("#violations-card")


def test_names_stay_text_everywhere(show):
    plan = awkward_plan()
    page = show(plan)
    assert page.inner_text("h1") == plan.instance.name
    assert page.locator("#violations li").all_inner_texts() == plan.violations
    assert page.inner_text("#notes") == AWKWARD[1]
    assert set(AWKWARD) <= set(page.locator("#schedule td").all_inner_texts())
    assert {"<b>", "<i>depot</i>"} <= set(page.locator("#map .name").all_text_contents())
    for node, name in enumerate(plan.instance.names):
        page.mouse.move(*pixel_of(page, node))
        assert page.text_content("#map-tip strong") == name
    for bar, name in zip(page.locator("#timeline .serving").all(), AWKWARD, strict=True):
        bar.hover()
        assert page.text_content("#timeline-tip strong") == name
    assert page.evaluate("window.hacked") is None
    assert page.locator("img, body b, body i").count() == 0


def test_a_click_on_the_front_shows_that_plan(show):
    front = random_front(["travel_time", "distance", "imbalance"])
    page = show(replace(front, terms=("travel_time", "distance", "<b>")))

    def routes_on_map():
        return on_map(page, "stop")

    def routes_of(plan):
        return [stop for route in plan.routes for stop in route]

    assert routes_on_map() == routes_of(front.compromise)
    assert page.text_content("#front .ytitle") == "<b>"
    for index in (0, 4):
        page.mouse.click(*point_at(page, page.locator("#front .scatterlayer .point").nth(index)), delay=20)
        page.wait_for_selector(f"text=Plan {index} (of 0 to 5)")
        assert routes_on_map() == routes_of(front.solutions[index])
        page.wait_for_timeout(400)  # Or the next click would be half of a double click.
    page.select_option("#plan", index=2)
    assert routes_on_map() == routes_of(front.solutions[2])
    page.select_option("#up", label="distance")
    assert page.eval_on_selector("#front", "chart => chart.data[0].y") == front.values[:, 1].tolist()


def test_the_key_shows_a_route_alone_with_its_stops_counted(show):
    page = show(evaluate(random_instance(traffic="functions"), [[1, 2, 3], [4, 5, 6, 7]]))
    assert page.locator("#map-key button").all_text_contents() == ["Vehicle 1", "Vehicle 2", "Not served"]
    assert page.locator("#map .number").all_text_contents() == ["1", "2"]
    page.click("#map-key >> text=Vehicle 2")
    assert on_map(page, "stop") == [4, 5, 6, 7]
    assert page.locator("#map .name").all_text_contents() == ["1.", "2.", "3.", "4."]
    page.click("#map-key >> text=Vehicle 2")
    assert (len(on_map(page, "stop")), on_map(page, "missing")) == (7, [8])


def test_on_a_phone_the_map_is_full_width_and_follows_the_fingers(show):
    page = show(evaluate(order_day(), [[1, 2]]), on_phone=True)
    screen = page.context.new_cdp_session(page)

    def gesture(start, end):
        for kind, fingers in ("touchStart", start), ("touchMove", end), ("touchEnd", []):
            points = [{"x": x, "y": y, "id": k} for k, (x, y) in enumerate(fingers)]
            screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})

    assert page.evaluate("document.documentElement.scrollWidth") == 390
    assert page.locator("#map").bounding_box()["width"] == 390
    (x, y), (far, _) = pixel_of(page, 1), pixel_of(page, 2)
    page.touchscreen.tap(x + 9, y)
    assert all(text in page.inner_text("#map-tip") for text in ("Order: 007", "delivers 3 kg"))
    gesture([(x, y)], [(x - 60, y + 40)])
    assert pixel_of(page, 1) == pytest.approx((x - 60, y + 40), abs=1) and page.is_hidden("#map-tip")
    gesture([(x - 40, y), (x + 40, y)], [(x - 80, y), (x + 80, y)])
    assert pixel_of(page, 2)[0] - pixel_of(page, 1)[0] == pytest.approx(2 * (far - x), abs=2)


def test_a_planners_day_has_units_and_says_that_the_rest_can_be_driven(show):
    page = show(evaluate(order_day(demands=[0, 3, 40]), [[1]]))
    assert page.inner_text("#verdict") == "This plan serves 1 of the 2 stops, and can be driven as it is."
    assert "it needs 40 kg" in page.inner_text("#omissions") and page.is_hidden("#violations-card")
    assert "20 km" in page.inner_text("#figures") and "3 kg" in page.inner_text("#schedule")
    assert page.text_content("#loads .ytitle") == "weight (kg)"


@pytest.mark.parametrize("horizon", [(1320, 1800), (420, 1440), (0, math.inf), (3300, 3900)])
def test_the_page_tells_the_time_as_the_files_do(show, horizon):
    day = line_day(horizon=horizon, clock=Clock(), time_windows=None)
    page, times = show(evaluate(day, [[1, 2]])), [*range(-120, 5000, 60), 1330.5, 1331.5, 1331.49]
    assert page.evaluate("times => times.map(moment)", times) == [day.show_time(time) for time in times]


@pytest.mark.parametrize("routes", [[[1]], []])
def test_the_barest_instance_has_a_report(show, routes):
    instance = Instance(demands=[0, 0], vehicles=1, capacity=math.inf, distances=np.zeros((2, 2)))
    page = show(evaluate(instance, routes))
    assert page.evaluate("map.inView.length") == 2
    assert page.is_visible("#omissions-card") == (not routes)


def test_a_missing_road_does_not_stretch_the_timeline(show):
    points = np.column_stack([np.zeros(9), [0, 5, 5, 5, 0, NO_ROAD, 5, 5, 0]])
    page = show(evaluate(line_day(traffic=ArrivalFunctions(np.arange(10), points)), [[1, 2]]))
    assert "no road" in page.inner_text("#violations")
    assert page.evaluate("report.day[1]") < 500


def test_the_page_shows_a_mixed_fleet(show):
    plan = fleet_plan()
    steps = [SimpleNamespace(seconds=k, objective=plan.objective * f + 8) for k, f in enumerate([2, 1])]
    page = show(plan, steps)
    assert page.locator("dd").all_inner_texts()[::6] == ["92", "3 of 6"]
    assert page.eval_on_selector("#convergence", "chart => chart.data[0].y") == [100]
    assert page.locator("#map-key button").all_text_contents() == ["Van", "Bike", "Left out", "Alternatives"]
    assert (on_map(page, "left out"), on_map(page, "alternative")) == ([5, 6, 7], [])
    page.click("#map-key >> text=Alternatives")
    assert on_map(page, "alternative") == [4]
    headings = ["Van: 2 stops, 08:00 to 09:10", "Bike: 1 stop, 08:30 to 08:35 (shift 08:30 to 10:00)"]
    assert page.locator("#schedule summary").all_inner_texts() == headings
    cells = page.locator("#schedule td").all_inner_texts()
    assert {"North (loading from 08:00)", "08:00 to 08:15\n08:30 to 09:00", "8 / 2"} <= set(cells)
    assert page.locator("#schedule th:last-child").all_inner_texts() == ["Load\nof 10 / 4", "Load\nof 5 / 1"]
    assert bars(page, "serving", "loading") == [[[510, 525, 510], [5, 5, 5]], [[480], [10]]]
    assert page.locator("#omissions td:first-child:visible").all_inner_texts() == ["Piano", "Farm", "Clinic"]

    def loads():
        return page.eval_on_selector("#loads", "chart => chart.data.map(t => t.y.filter(y => y !== null))")

    assert loads() == [[3, 1], [8, 1], [8.5, 8.5, 4.25, 4.25], [10, 10, 5, 5]]
    page.select_option("#dimension", "2")
    assert loads() == [[1, 1], [2, 1], [4, 4, 1, 1]]


def test_the_page_shows_breaks_reloads_releases_and_shipments(show):
    plan = busy_plan()
    page = show(plan, [SimpleNamespace(seconds=1, objective=plan.objective)])
    assert page.eval_on_selector("#convergence", "chart => chart.data[0].y") == [90]
    headings = ["Van: 4 stops, 1 reload, 1 break, 08:00 to 10:25", "Bike: 1 stop, 2 breaks, 08:00 to 08:45"]
    assert page.locator("#schedule summary").all_inner_texts() == headings
    rows = [row.split("\t") for row in page.locator("#schedule tr").all_inner_texts()[3:8]]
    assert [[row[0], row[1], *row[3:6], row[-1]] for row in rows] == [
        ["Lunch", "", "08:30", "", "08:50", "1 / 1"],
        ["Mill (for Bakery)", "", "09:00", "", "09:00", "4 / 3"],
        ["Yard (reload)", "", "09:25", "5 min", "09:40", "10 / 3"],
        ["Late", "09:30", "09:50", "", "09:55", "3 / 2"],
        ["Bakery (from Mill)", "", "10:05", "", "10:05", "0 / 0"],
    ]
    driving, loading, resting = bars(page, "driving", "loading", "resting")
    assert driving == [[490, 505, 530, 540, 580, 595, 605], [10, 5, 10, 25, 10, 10, 20]]
    assert (loading, resting) == ([[480, 570], [10, 10]], [[510, 480, 520], [20, 5, 5]])
    assert page.eval_on_selector("#loads", "chart => chart.data[0].y") == [6, 10, 2]
    assert on_map(page, "break") == [[15, 0], [20, 20], [20, 20]]
    assert page.locator("#map .trips").first.get_attribute("d").count("M") == 2


def test_vehicles_and_skills_stay_text(show):
    day = fleet_day()
    fleet = [replace(vehicle, name=name) for vehicle, name in zip(day.fleet, AWKWARD, strict=False)]
    skills = [[AWKWARD[0]] * (node == 6) for node in range(9)]
    page = show(evaluate(replace(day, fleet=fleet, skills=skills), [[1], [2], [3]]))
    for labels in "#map-key button", "#timeline .label", "#loads .xtick":
        shown = page.locator(labels).all_text_contents()[:3]
        assert [text[:10] for text in shown] == [name[:10] for name in AWKWARD[:3]]
    page.mouse.move(*pixel_of(page, 3))
    assert "<b>: arrives" in page.text_content("#map-tip")
    assert AWKWARD[0] in page.inner_text("#omissions")
    assert page.evaluate("window.hacked") is None
    assert page.locator("img, body b").count() == 0


def test_a_plan_that_serves_nobody_has_a_report(show):
    page = show(evaluate(line_day(prizes=[0, 1, 1]), []))
    assert page.inner_text("#verdict") == "This plan meets every constraint."
    assert page.locator("#omissions tr").count() == 2
    assert page.is_hidden("#timeline")


def test_small_amounts_show_and_a_stop_that_is_open_all_day_has_no_window(show):
    page = show(evaluate(line_day(), [[1, 2]]))
    assert page.evaluate("[0.004, 0.0126, 12.345, 1e-9].map(amount)") == ["0.004", "0.013", "12.35", "0"]
    assert page.evaluate("[1, 2].map(node => openingHours(placeOf(node)))") == ["", "09:00 to 11:20"]


def test_the_page_shows_a_dispatchers_rules_calmly(show):
    page = show(dispatched_plan())
    assert page.text_content("#figures").startswith("money532.50") and page.is_hidden("#violations-card")
    assert "15.20 for lateness" in page.text_content("#money-note")
    van, taxi = page.locator("#schedule summary").all_text_contents()
    assert "08:00 to 09:45" in van and van.endswith("15 min overtime")
    assert taxi.endswith("4 h guaranteed, of which 2 h 15 min not worked")
    assert page.locator("#schedule tr.late").count() == 0
    assert "must be first08:00 to 08:2208:30 (8 min late)" in page.text_content("#schedule tr.excused")
    overtime, unloading, overdue = bars(page, "overtime", "unloading", "overdue")
    assert overtime == [[570], [15]] and unloading == [[565], [10]]
    assert np.ravel(overdue) == pytest.approx([502.4, 7.6])


@pytest.mark.parametrize("on_phone", [False, True])
def test_the_page_says_what_a_vehicle_fewer_means(show, on_phone):
    day, pricing = dispatched_plan().instance, Objective(front=("vehicles", "money", "left_out"))
    plans = [
        evaluate(day, routes, pricing)
        for routes in ([[], []], [[1], []], [[1, 2, 3, 4], []], [[1, 2, 3, 4], [5, 6]])
    ]
    values = [[plan.vehicles, plan.money, len(plan.left_out)] for plan in plans]
    page = show(Front(pricing.front, plans, values), on_phone=on_phone)
    assert [row.locator("td").all_text_contents() for row in page.locator("#sizes tr").all()[1:]] == [
        ["2", "0", "532.50", "8 min", "15 min", "3"],
        ["1", "2", "212.50", "8 min", "15 min", "2"],
    ]
    page.get_by_label("Show plan 2").click()
    assert "serves 4 of the 6 stops" in page.text_content("#verdict") and on_map(page, "missing") == [5, 6]
    assert page.text_content("#sizes-card code") == "tdvrp-pick . --plan 2"
    assert page.eval_on_selector("#sizes", "table => table.scrollWidth <= table.clientWidth")


def test_a_click_on_the_star_is_not_taken_for_its_neighbour(show):
    front = random_front(["travel_time", "distance"], size=4)
    page = show(replace(front, values=[[0, 100], [40, 40], [40.5, 40], [100, 0]]))
    page.select_option("#plan", index=0)
    page.mouse.click(*point_at(page, page.locator("#front .scatterlayer .point").nth(1)), delay=20)
    page.wait_for_selector("text=Plan 1 (of 0 to 3)")


def town_plan(names):
    places = [(0, 0), (9, 1), (9, 4), *[(3, 9)] * (len(names) - 2)]
    windows = [(480, 900), (480, 900), (540, 600), *[(480, 900)] * (len(names) - 2)]
    day = Instance(
        demands=[0] + [1] * len(names),
        coordinates=places,
        names=["Depot", *names],
        vehicles=2,
        capacity=99,
        clock=Clock(),
        horizon=(480, 900),
        time_windows=windows,
        notes=("Check the position of the mill.", "Roads are straight."),
    )
    return evaluate(day, [[1, 2], range(3, len(names) + 1)])


LONG = [f"Community Health Centre, Branch {side}" for side in ("East", "West")]
FLATS = [f"Flat {k}" for k in range(1, 6)]


def test_a_stop_is_found_by_its_name_or_its_row(show):
    page = show(town_plan([*LONG, *FLATS]))
    page.fill("#search", "WEST heal")
    assert page.locator("#search-hits small").all_inner_texts() == ["Vehicle 1, 09:00"]
    page.keyboard.press("Enter")
    page.wait_for_selector(f"#map-tip strong:text-is('{LONG[1]}')")
    page.click(f"#schedule td:has-text('{LONG[0]}')")
    page.wait_for_selector(f"#map-tip strong:text-is('{LONG[0]}')")
    assert page.get_attribute("#timeline .marked", "data-node") == "1"
    assert page.inner_text("#warnings") == "Check the position of the mill."


def test_names_and_tips_tell_stops_apart(show):
    page = show(town_plan([*LONG, *FLATS]))
    page.mouse.move(*pixel_of(page, 3))
    assert "and 2 more here: Flat 4, Flat 5" in page.inner_text("#map-tip")
    for name in LONG:
        box = page.locator("#map .name", has_text=name[-4:]).bounding_box()
        for x in (box["x"] + 3, box["x"] + box["width"] - 3):
            page.mouse.move(x, box["y"] + box["height"] / 2)
            assert page.text_content("#map-tip strong") == name


def test_a_chosen_vehicle_keeps_the_focus_and_shows_its_windows(show):
    page = show(town_plan([*LONG, *FLATS]))
    page.locator("#map-key button").first.focus()
    page.keyboard.press("Enter")
    assert page.evaluate("document.activeElement.ariaPressed") == "true"
    assert page.locator("#timeline [data-number].lane").count() == 1
    assert bars(page, "window") == [[[540], [60]]]
    assert page.locator("#timeline small").all_inner_texts() == ["60 min to spare"]


def test_in_print_the_schedules_are_open_and_the_timeline_is_whole(show):
    page = show(town_plan([f"Shop {k}" for k in range(70)]))
    assert page.locator("#schedule details[open]").count() == 0
    page.set_viewport_size({"width": 700, "height": 900})
    page.emulate_media(media="print")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert page.locator("#schedule details[open]").count() == 2
    assert page.eval_on_selector("#timeline", "chart => chart.scrollWidth <= chart.clientWidth")
