"""The web application."""

import gc
import json
import logging
import threading
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException

import tdvrp
from tdvrp.algorithms.common.warm_up import warm_up_large, warm_up_long
from tdvrp.basics.errors import InputError
from tdvrp.roads.road_map import open_roads
from tdvrp.server import vroom_answers
from tdvrp.server.board.routes import board_routes, rehearse
from tdvrp.server.guards import INTERNAL, Guard, Refusal
from tdvrp.server.settings import ServerSettings
from tdvrp.server.vroom_routes import vroom_routes
from tdvrp.server.workers import Workers


def new_app(settings: ServerSettings, workers: Workers) -> FastAPI:
    """Every error is answered as {"code": ..., "error": ...}."""

    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        yield
        workers.close()

    async def refuse(_: Request, error: Exception) -> Response:
        match error:
            case Refusal():
                return error.response()
            case InputError():
                return Refusal(400, settings.without_paths(error)).response()
            case HTTPException():
                return Refusal(error.status_code, error.detail).response()
            case RequestValidationError():
                first = error.errors()[0]
                return Refusal(400, f"{'.'.join(map(str, first['loc']))}: {first['msg']}").response()
        return Refusal(500, "the server has failed; its log says why", INTERNAL).response()

    # The pages that show an OpenAPI description load their scripts from the internet, so there are none.
    app = FastAPI(
        title="tdvrp",
        version=tdvrp.__version__,
        docs_url=None,
        redoc_url=None,
        redirect_slashes=False,
        lifespan=lifespan,
        exception_handlers=dict.fromkeys(
            (Refusal, InputError, HTTPException, RequestValidationError, Exception), refuse
        ),
    )
    app.include_router(vroom_routes(settings, workers))
    app.include_router(board_routes(settings, workers))
    app.add_middleware(Guard, token=settings.token)
    return app


def warm_up(settings: ServerSettings) -> None:
    """Check the operator's files, and load all that a first request would otherwise wait for."""
    for roads in settings.roads:
        open_roads(roads, {"any": "car"})
    places = [{"id": k, "location_index": k} for k in (1, 2)]
    problem = {
        "vehicles": [{"id": 1, "start_index": 0, "max_tasks": 1}],
        "jobs": places,
        "matrix": [[0, 60, 60], [60, 0, 60], [60, 60, 0]],
        "options": {"l": 0.05, "traffic": "rush_hour"},
    }
    vroom_answers.answer(json.dumps(problem).encode(), settings, False, threading.Event())
    warm_up_large(True)
    warm_up_long()
    rehearse(settings)
    logging.getLogger("tdvrp").setLevel(logging.ERROR)  # A request's notes are for its client.
    gc.collect()
    gc.freeze()  # Or else each full collection would search the libraries' objects, for 100 ms and more.
