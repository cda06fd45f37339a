"""The board's page and its requests. Each change names the revision that it was made on, in If-Match."""

import json
import tempfile
from collections.abc import Callable
from dataclasses import replace
from importlib import resources
from pathlib import Path
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Depends, Header, Request, Response
from fastapi.responses import HTMLResponse
from fastapi.routing import APIRoute
from pydantic import Field
from starlette.concurrency import run_in_threadpool

from tdvrp.basics.errors import InputError
from tdvrp.formats.decoding.input_file import opened
from tdvrp.formats.planner.addresses import address_of, read_book, save_places
from tdvrp.formats.saving import save
from tdvrp.report import write_report, write_schedule
from tdvrp.report.page import PLAN_SCRIPTS
from tdvrp.report.style import asset
from tdvrp.roads.preparation import ENDINGS
from tdvrp.server.board.desk import Desk
from tdvrp.server.board.state import Choices, FileKind, Point, Setup, Strict, Text
from tdvrp.server.board.view import Viewer, outcome
from tdvrp.server.guards import Refusal, body_of
from tdvrp.server.settings import MEGABYTE, ServerSettings
from tdvrp.server.workers import Workers

_SCRIPTS = ("requests", "setup", "lanes", "panel", "moving", "news", "board")
_MOST_BYTES, _MOST_OF_TABLE, _MOST_OF_EXTRACT = MEGABYTE, 20 * MEGABYTE, 200 * MEGABYTE
_Download = Literal[
    "drivers.html",
    "drivers.xlsx",
    "drivers.zip",
    "report.html",
    "schedule.csv",
    "solution.json",
    "places.csv",
]


class Move(Strict):
    """A stop goes before another, to the end of a route or to its best place. It may go to no vehicle."""

    stop: Text
    vehicle: Text | None
    before: Text | None = None
    to_best: bool = False


class Lock(Strict):
    """A vehicle's route is locked or unlocked."""

    vehicle: Text
    is_locked: bool


class Budget(Strict):
    """How long a search may take."""

    seconds: Annotated[float, Field(gt=0)] = 10.0


class NewOrder(Strict):
    """A row for the table of orders by its headings, and where it is if that was picked on the map."""

    cells: dict[Text, Text]
    point: Point | None = None


class Replan(Budget):
    """The time of day, rows of news, and the orders that have come in."""

    now: Text
    news: list[dict[Literal["event", "vehicle", "order", "minutes", "time"], Text]] = Field([])
    orders: list[NewOrder] = Field([])


class _Asker:
    """What a request says of the view that it was made on."""

    def __init__(
        self, if_match: Annotated[int, Header(ge=0, lt=2**62)], x_day: Annotated[str, Header()] = ""
    ) -> None:
        self.revision, self.day = if_match, x_day


Asker = Annotated[_Asker, Depends()]


class _Limited(APIRoute):
    """Reads a body of JSON within the limits, before FastAPI would read it without any."""

    def get_route_handler(self) -> Callable[[Request], Any]:
        handler = super().get_route_handler()

        async def limited(request: Request) -> Response:
            if self.body_field:
                request._body = await body_of(request, _MOST_BYTES)
            return await handler(request)

        return limited


def board_routes(settings: ServerSettings, workers: Workers) -> APIRouter:
    """A change is answered with the whole view, once it is safely on disk."""
    router, desk = APIRouter(tags=["board"], route_class=_Limited), Desk(settings, workers)
    viewer, own = Viewer(desk), resources.files(__package__)

    def answer(action: Callable[[], dict[str, Any] | None], day: str | None, old: bool = False) -> Response:
        """What the action returns and, given the key of the page's `day`, the view."""
        with desk.turn():
            try:
                said = (action() or {}) | ({} if day is None else viewer.view(day, old))
            except InputError as error:
                raise Refusal(400, desk.tables.in_words(error)) from None
        return Response(
            json.dumps(said, separators=(",", ":"), allow_nan=False), media_type="application/json"
        )

    @router.get("/", include_in_schema=False)
    def page() -> Response:
        return HTMLResponse(own.joinpath("board.html").read_bytes())

    @router.get("/board.css", include_in_schema=False)
    def styles() -> Response:
        return Response(
            asset("plan.css") + own.joinpath("board.css").read_text("utf-8"), media_type="text/css"
        )

    @router.get("/board.js", include_in_schema=False)
    def scripts() -> Response:
        shared = [asset(f"{name}.js") for name in PLAN_SCRIPTS]
        texts = [*shared, *(own.joinpath(f"{name}.js").read_text("utf-8") for name in _SCRIPTS)]
        return Response("\n".join(['"use strict";', *texts]), media_type="text/javascript")

    @router.get("/board")
    def view(x_day: Annotated[str, Header()] = "", old: bool = False) -> Response:
        """While a search runs, this has its best plan so far. `old` shows the plan before a proposal."""
        return answer(lambda: None, x_day, old)

    @router.put("/board/files")
    async def upload(
        request: Request,
        asker: Asker,
        name: Text,
        kind: FileKind | None = None,
        is_same_day: bool | None = None,
    ) -> Response:
        """The body is a table or an extract. Its `name` is only a label."""
        data = await body_of(request, _MOST_OF_EXTRACT if name.lower().endswith(ENDINGS) else _MOST_OF_TABLE)
        return await run_in_threadpool(
            answer, lambda: desk.upload(asker.revision, kind, name, data, is_same_day), asker.day
        )

    @router.delete("/board/files/{kind}")
    def remove(asker: Asker, kind: FileKind) -> Response:
        """Do without a file."""
        return answer(lambda: desk.remove(asker.revision, kind), asker.day)

    @router.put("/board/choices")
    def choose(asker: Asker, choices: Choices) -> Response:
        """Say how the tables are to be read."""
        return answer(lambda: desk.choose(asker.revision, choices), asker.day)

    @router.post("/board/days/{kind}")
    def begin(asker: Asker, kind: Literal["new", "example"]) -> Response:
        """Begin another day."""
        return answer(lambda: desk.begin(asker.revision, kind == "example"), asker.day)

    @router.post("/board/history/{way}")
    def travel(asker: Asker, way: Literal["undo", "redo"]) -> Response:
        """Go one step back or on."""
        return answer(lambda: desk.travel(asker.revision, -1 if way == "undo" else 1), asker.day)

    @router.post("/board/moves")
    def move(asker: Asker, move: Move, trial: bool = False) -> Response:
        """Move a stop, whatever rules that breaks. A `trial` only tells the outcome."""

        def action() -> dict[str, Any]:
            before, after = desk.move(asker.revision, **move.model_dump(), is_trial=trial)
            return {"outcome": outcome(before, after, move.stop)}

        return answer(action, None if trial else asker.day)

    @router.put("/board/locks")
    def lock(asker: Asker, lock: Lock) -> Response:
        """A locked route is changed neither by a search nor by a move."""
        return answer(lambda: desk.lock(asker.revision, lock.vehicle, lock.is_locked), asker.day)

    @router.post("/board/search")
    def improve(asker: Asker, budget: Budget) -> Response:
        """Begin to plan, or to improve the plan."""
        return answer(lambda: desk.improve(asker.revision, budget.seconds), asker.day)

    @router.delete("/board/search", status_code=204)
    def stop() -> None:
        """End the search with the best plan that it has."""
        if search := desk.search:
            search.stop.set()

    @router.post("/board/replan")
    def replan(asker: Asker, asked: Replan) -> Response:
        """Begin to plan the rest of the day. The result is a proposal."""

        def action() -> None:
            setup = _with_orders(desk, asked.orders)
            desk.replan(
                asker.revision, asked.seconds, asked.now, [dict(row.items()) for row in asked.news], setup
            )

        return answer(action, asker.day)

    @router.post("/board/proposal/{decision}")
    def decide(asker: Asker, decision: Literal["accept", "discard"]) -> Response:
        """Make the proposal the plan, or drop it."""
        return answer(lambda: desk.decide(asker.revision, decision == "accept"), asker.day)

    @router.get("/board/downloads/{name}")
    def download(name: _Download) -> Response:
        """A file of the plan that is accepted."""
        with desk.turn():
            _, reading, plan = desk.shown(desk.store.head().step)
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, name)
            if name == "places.csv":
                save_places(reading.places, path)
            elif plan is None or not plan.routes:
                raise Refusal(409, "there is no plan yet")
            else:
                {"schedule.csv": write_schedule, "solution.json": save}.get(name, write_report)(plan, path)
            headers = {"Content-Disposition": f'attachment; filename="{name}"'}
            return Response(path.read_bytes(), media_type="application/octet-stream", headers=headers)

    return router


def _with_orders(desk: Desk, orders: list[NewOrder]) -> Setup:
    """A point goes into the columns of coordinates or, if there are none, is pinned to the address."""
    setup = desk.store.head().step.setup
    headings = desk.tables.read(setup).headings
    rows, pins = [*setup.new_orders], dict(setup.choices.pins)
    for order in orders:
        rows.append(row := dict(order.cells))
        if order.point is None:
            continue
        lon, lat = (f"{degrees:.6f}" for degrees in order.point)
        cells = {
            "latitude": lat,
            "longitude": lon,
            "coordinates": f"{lat}, {lon}",
            "lon lat": f"{lon}, {lat}",
        }
        if found := {headings[role]: text for role, text in cells.items() if role in headings}:
            row |= found
        else:
            pins[address_of(row, headings.get("address")) or row.get(headings.get("name", ""), "")] = (
                order.point
            )
    return setup.model_copy(
        update={"new_orders": rows, "choices": setup.choices.model_copy(update={"pins": pins})}
    )


def rehearse(settings: ServerSettings) -> None:
    """Check the operator's files. Then move a stop of the example, which loads all that the board needs."""
    if settings.places:
        read_book(settings.places)
    if settings.traffic not in (None, "rush_hour", "none"):
        with opened(settings.traffic):
            pass
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        desk = Desk(replace(settings, folder=Path(folder)), Workers(1, 0))
        desk.begin(0, with_example=True)
        day = desk.shown(desk.store.head().step).reading.day
        assert day is not None
        desk.move(1, day.label(1), day.vehicle_name(0), None, to_best=True, is_trial=False)
        Viewer(desk).view("")
