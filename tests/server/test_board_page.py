"""The dispatcher's six jobs, in a real browser."""

import pytest

from benchmarks.server_client import served

pytestmark = pytest.mark.slow
HOSTILE = "<img src=x onerror=window.hacked=1>"
DROP = """(files) => {
  const dataTransfer = new DataTransfer();
  for (const [name, text] of files) dataTransfer.items.add(new File([text], name));
  document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
}"""


@pytest.fixture
def open_board(browser):
    """The test fails if a page has an error, or asks any other server."""
    pages, trouble = [], []

    def open_page(server):
        pages.append(page := browser.new_page(viewport={"width": 1400, "height": 900}))
        page.set_default_timeout(20_000)
        page.on("pageerror", lambda error: trouble.append(error))
        page.on(
            "request", lambda request: request.url.startswith(server.address) or trouble.append(request.url)
        )
        page.goto(server.address)
        page.wait_for_selector("main:visible")
        return page

    yield open_page
    for page in pages:
        page.close()
    assert trouble == []


def routes(page):
    page.wait_for_selector("#working", state="hidden")
    names = "linesOf(route, 'stop').map(line => line.name)"
    return page.evaluate(f"Object.fromEntries(board.routes.map(route => [route.name, {names}]))")


def bar(page, stop):
    return page.locator(
        f"#timeline [data-node='{page.evaluate('name => report.names.indexOf(name)', stop)}']"
    )


def drag(page, source, target, left=False):
    for thing, share in (source, 0.5), (target, 0.1 if left else 0.5):
        box = thing.bounding_box()
        page.mouse.move(box["x"] + share * box["width"], box["y"] + box["height"] / 2, steps=3)
        if thing is source:
            page.mouse.down()
    page.wait_for_selector("#ghost >> text=the day")
    page.mouse.up()
    page.wait_for_selector("#working", state="hidden")


def press(page, *keys):
    for key in keys:
        page.keyboard.press(key)
    return routes(page)


def test_tables_are_dropped_in_and_a_column_is_corrected(example, open_board):
    page = open_board(example)
    page.click("#to-setup")
    page.click("text=Begin a new day")
    page.wait_for_selector("text=Open the example")
    orders = f"Name,Lat,Lon,Wt,Slot code\nDepot,52,5,,\n{HOSTILE},52.01,5.01,5,3\nBirch,52.02,5,7,4\n"
    page.evaluate(DROP, [["vans.csv", "Vehicle,Capacity\nBlue,10\nRed,10\n"], ["today.csv", orders]])
    page.get_by_label("What the column Slot code of the orders is").select_option("service")
    page.get_by_label("What the column Wt of the orders is").select_option("demand")
    page.get_by_role("combobox", name="Traffic").select_option("none")
    page.wait_for_selector("#working", state="hidden")
    page.wait_for_selector("text=2 stops and 2 vehicles are ready")
    page.select_option("#seconds", "3")
    page.click("text=Plan now")
    page.click("#stop-search")
    page.wait_for_selector("text=No rule is broken")
    assert sorted(routes(page).values()) == [[HOSTILE], ["Birch"]]
    lengths = page.eval_on_selector_all(
        "#timeline .serving", "bars => bars.map(b => b.dataset.to - b.dataset.from)"
    )
    assert (
        sorted(lengths) == pytest.approx([3, 4], abs=0.001)
        and page.locator("#timeline .traffic").count() == 0
    )
    bar(page, HOSTILE).click()
    assert page.inner_text("#stop h2") == HOSTILE and page.evaluate("window.hacked") is None


def test_an_address_that_is_not_found_is_placed_by_hand(example, open_board):
    example.board("POST", "/days/new")
    page = open_board(example)
    orders = (
        "Name,Address,Weight kg\nDepot,Dock Rd 1,\nAsh,Elm St 7,5\nBirch,Nowhere 2,5\nCedar,Far Lane 9,5\n"
    )
    book = "Address,Lat,Lon\nDock Road 1,52,5\nElm Street 7,52.02,5.03\n"
    page.evaluate(DROP, [["orders.csv", orders], ["places.csv", book]])
    page.wait_for_selector("text=2 addresses were not found")
    page.get_by_label("Place Nowhere 2 on the map").click()
    page.click("#map-picture")
    page.wait_for_selector("text=1 address was not found")
    page.get_by_label("Coordinates of Far Lane 9").fill("52.03, 5.01")
    page.keyboard.press("Enter")
    page.wait_for_selector("text=3 stops and 5 vehicles are ready")
    assert page.evaluate("report.map.points.slice(2)") == [
        pytest.approx([5.015, 52.01], abs=0.001),
        [5.01, 52.03],
    ]
    with page.expect_download() as download:
        page.click("text=Download places.csv")
    assert "Far Lane 9,52.03,5.01" in download.value.path().read_text("utf-8")


def test_further_orders_are_asked_about(example, open_board):
    page = open_board(example)
    page.evaluate(DROP, [["tuesday.csv", "Name,Lat,Lon,Weight kg\nDepot,52,5,\nAsh,52.01,5.01,5\n"]])
    page.click("dialog >> text=Another day >> nth=-1")
    page.wait_for_selector("text=1 stop and 5 vehicles are ready")
    assert routes(page) == {}


def test_a_search_is_watched_and_stopped(example, open_board):
    example.board("POST", "/days/example")
    page = open_board(example)
    page.select_option("#seconds", "300")
    page.click("#improve")
    page.wait_for_selector("#timeline [data-node]")
    assert "Searching" in page.inner_text("#status") and page.is_disabled("#undo")
    page.click("#stop-search")
    page.wait_for_selector("text=No rule is broken")
    assert sum(map(len, routes(page).values())) == 72 and example.board().body["undo"] == "Plan"


def test_a_stop_is_dragged_and_that_is_undone_and_redone(example, open_board):
    page = open_board(example)
    (first, stops), (second, others) = [*(before := routes(page)).items()][:2]
    drag(page, bar(page, stops[2]), bar(page, others[3]), left=True)
    after = routes(page)
    assert after[second] == [*others[:3], stops[2], *others[3:]] and f"{second} at" in page.inner_text(
        "#message"
    )
    page.click("#undo")
    assert routes(page) == before
    page.click("#redo")
    assert routes(page) == after
    drag(page, bar(page, stops[2]), page.locator("#timeline .driver", has_text=first))
    assert stops[2] in routes(page)[first]
    drag(page, bar(page, stops[2]), page.locator("#unplanned"))
    assert page.locator("#unplanned button").all_inner_texts() == [stops[2]]


def test_the_same_is_done_by_keyboard_and_a_broken_rule_is_named(example, open_board):
    page = open_board(example)
    first, stops = next(iter((before := routes(page)).items()))
    page.keyboard.press("/")
    page.keyboard.type(stops[0].lower())
    assert press(page, "Enter", "Shift+ArrowRight", "Shift+ArrowRight")[first][:3] == [*stops[1:3], stops[0]]
    assert stops[0] not in press(page, "Shift+ArrowDown")[first]
    assert press(page, *["Control+z"] * 3) == before
    for stop in [stop for name, own in before.items() if name != first for stop in own][:30]:
        example.board()
        example.board("POST", "/moves", {"stop": stop, "vehicle": first})
    page.reload()
    assert "above the capacity" in page.inner_text("#attention") and "broken" in page.inner_text("#status")


def test_a_locked_route_stays_while_the_rest_is_improved(example, open_board):
    (first, stops), (second, others) = [*example.routes().items()][:2]
    for vehicle, own in (first, stops), (second, others):
        example.board("POST", "/moves", {"stop": own[0], "vehicle": vehicle})
    page = open_board(example)
    before = routes(page)
    page.get_by_label(f"Lock the route of {first}").click()
    page.select_option("#seconds", "3")
    page.click("text=Improve the rest")
    page.wait_for_selector("#stop-search:visible")
    page.wait_for_selector("#stop-search", state="hidden")
    assert routes(page)[first] == before[first] and routes(page).get(second) != before[second]


def test_news_is_reported_and_the_replan_is_compared_before_it_is_accepted(example, open_board):
    page = open_board(example)
    (first, _), (second, _), (_, third) = [*(before := routes(page)).items()][:3]
    page.click("#open-news")
    page.fill("#now", "10:15")
    for kind, fields in (
        ("delay", {"Vehicle": first}),
        ("out of service", {"Vehicle": second}),
        ("cancelled", {"Stop": third[-1]}),
    ):
        page.get_by_label("What has happened").select_option(kind)
        for label, value in fields.items():
            page.locator(f"#news [data-key='{label}']").select_option(value)
        if kind == "delay":
            page.get_by_label("Minutes").fill("20")
        page.click("text=Add another report")
    page.get_by_label("What has happened").select_option("order")
    for label, text in ("Order No", "3001"), ("Customer", "New Shop"), ("Weight (kg)", "heavy"):
        page.get_by_label(label).fill(text)
    page.click("text=Pick on the map")
    page.click("#map-picture")
    page.select_option("#seconds", "3")
    page.click("text=Replan from now")
    assert page.inner_text("#message:visible").startswith("The new order, column 'Weight (kg)'")
    page.get_by_label("Change: New order").click()
    page.get_by_label("Weight (kg)").fill("20")
    page.click("text=Replan from now")
    told = page.inner_text("#proposal")
    assert "New Shop\nnew, on" in told and f"{third[-1]}\nno longer on" in told and "New sheets" in told
    proposed = routes(page)
    page.click("text=Show the old plan")
    page.wait_for_selector("text=You see the old plan")
    assert routes(page) == before != proposed
    page.click("text=Accept the new plan")
    page.wait_for_selector("text=Replanned at 10:15")
    assert routes(page) == proposed and "out of service" in page.inner_text("#timeline")


def test_a_change_from_an_old_view_is_refused_and_the_page_catches_up(example, open_board):
    page = open_board(example)
    vehicle, stops = next(iter(routes(page).items()))
    example.board("POST", "/moves", {"stop": stops[0], "vehicle": None})
    page.get_by_label(f"Lock the route of {vehicle}").click()
    page.wait_for_selector("#unplanned button")
    assert "changed in another tab" in page.inner_text("#message") and example.board().body["locks"] == []


def test_the_sheets_are_downloaded_and_the_day_outlasts_a_reload_and_a_restart(open_board, tmp_path):
    with served(tmp_path) as server:
        page = open_board(server)
        page.click("text=Open the example")
        page.click("#to-plan")
        stop = page.locator("#unplanned button").first.inner_text()
        drag(page, page.locator("#unplanned button").first, page.locator("#timeline .driver").first)
        page.click("#download")
        with page.expect_download() as download:
            page.click("text=Drivers' sheets")
        assert stop in download.value.path().read_text("utf-8")
        page.reload()
        page.wait_for_selector("#timeline [data-node]")
        assert routes(page) == {"Van 1": [stop]}
    page.click("#undo")
    page.wait_for_selector("#offline:visible")
    with served(tmp_path, "--port", str(server.port)):
        page.wait_for_selector("#offline", state="hidden")
        assert routes(page) == {"Van 1": [stop]} and press(page, "Control+z") == {}


def test_learned_files_are_dropped_in_chosen_and_removed(example, open_board):
    def notes():
        page.wait_for_selector("#working", state="hidden")
        return " ".join(page.evaluate("board.day.setup.notes"))

    page = open_board(example)
    page.click("#to-setup")
    page.get_by_label("How days vary").select_option("typical")
    assert "by 8% from day to day" in notes()
    files = {
        "set-aside.csv": "file,row,reason,detail\nlog.csv,2,it cannot be read,\n",
        "vans.csv": "Vehicle,Shift\nBlue,08:00-17:00\n",
        "today.csv": "Name,Lat,Lon\nDepot,52.11,5.06\nAsh,52.1,5.05\n",
        "traffic.csv": "from,speed_kmh\n00:00,17\n",
        "service-times.csv": "customer,service_min,visits\nAsh,12.5,3\n",
        "variation.csv": "day,leg,service\n0.11,0.2,0.3\n",
    }
    page.click("text=Begin a new day")
    page.wait_for_selector("text=Open the example")
    page.evaluate(DROP, [*files.items()])
    page.wait_for_selector("#learned >> text=by 11% from day to day")
    assert "17 km/h all day, from traffic.csv" in notes() and "1 matched" in notes()
    page.reload()
    page.click("#to-setup")
    assert page.get_by_label("How days vary").input_value() == "own"
    for title in ("Your traffic", "Service times", "Variation"):
        page.get_by_label(f"Remove the file: {title}").click()
        notes()
    assert "built-in rush-hour" in notes() and "(variation)" not in notes() and "matched" not in notes()


def test_stops_at_risk_are_flagged_and_a_share_on_time_can_be_asked_for(example, open_board):
    def share_on_time():
        page.wait_for_selector("#stop-search")
        page.wait_for_selector("#stop-search", state="hidden", timeout=120_000)
        return float(page.evaluate("board.view.plan.figures['On time']").removesuffix("%"))

    example.board("POST", "/days/new")
    page = open_board(example)
    orders = "Name,X,Y,Window,Service\nDepot,0,0,10:00-15:00,\n"
    orders += "Ash,10,0,10:00-10:40,20\nBirch,10,6,10:00-10:56,20\n"
    vans = "Vehicle,Shift\nBlue,10:00-15:00\nRed,10:00-15:00\n"
    page.evaluate(DROP, [["vans.csv", vans], ["today.csv", orders]])
    page.wait_for_selector("text=2 stops and 2 vehicles are ready")
    page.get_by_label("How days vary").select_option("typical")
    page.wait_for_selector("text=Stops to have on time")
    page.select_option("#seconds", "3")
    page.click("text=Plan now")
    assert share_on_time() < 95 and page.locator("#timeline .at-risk").count() == 1
    page.click("#attention button:text-is('Birch')")
    assert "On time on" in page.inner_text("#stop") and "To be expected from" in page.inner_text("#stop")

    page.click("#to-setup")
    page.get_by_label("Stops to have on time").select_option("0.95")
    page.wait_for_selector("#working", state="hidden")
    page.click("#to-plan")
    page.click("#improve")
    assert share_on_time() >= 95 and sorted(routes(page).values()) == [["Ash"], ["Birch"]]
    page.click("#to-setup")
    page.get_by_label("How days vary").select_option("none")
    page.wait_for_selector("text=Stops to have on time", state="detached")
