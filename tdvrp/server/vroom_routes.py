"""vroom-express's protocol, on the paths that its clients use."""

from functools import partial

from fastapi import APIRouter, Request, Response

from tdvrp.server.guards import body_of
from tdvrp.server.settings import ServerSettings
from tdvrp.server.vroom_answers import answer
from tdvrp.server.workers import Workers

_PLAN_MODE = "/plan"
_PATHS = ("", "/vroom/v0", "/optimization", "/solve", _PLAN_MODE)
_OPTIONS = {
    "g": {"type": "boolean", "description": "Add each route's geometry, as an encoded polyline."},
    "c": {
        "type": "boolean",
        "description": "Plan mode: time the vehicles' steps, and list their violations.",
    },
    "l": {"type": "number", "description": "A time limit in seconds."},
    "x": {"type": "integer", "minimum": 0, "maximum": 5, "description": "The effort, without a time limit."},
    "t": {"type": "integer", "description": "Threads. It is accepted, but each request has one."},
    "traffic": {"description": '"rush_hour", "none", or factors on travel times such as {"07:00": 1.5}.'},
    "zero_hour": {"type": "string", "description": "The time of day at second 0, such as 08:00."},
    "time_zone": {"type": "string", "description": "That of Unix timestamps, such as Europe/Paris."},
}
_LISTS = {key: {"type": "array", "items": {"type": "object"}} for key in ("vehicles", "jobs", "shipments")}
_PROBLEM = {
    "type": "object",
    "required": ["vehicles"],
    "properties": _LISTS
    | {"matrices": {"type": "object"}, "options": {"type": "object", "properties": _OPTIONS}},
}
_ERRORS = {
    400: "Bad input: code 2",
    413: "Too large, or too many locations or vehicles: code 4",
    500: "No route by road: code 3. Any other failure: code 1",
    503: "Too many requests are waiting: code 1",
}


def vroom_routes(settings: ServerSettings, workers: Workers) -> APIRouter:
    """Each path is served with and without a last slash."""
    router = APIRouter(tags=["VROOM"])

    async def solve(request: Request) -> Response:
        """Takes a problem in VROOM's format, and answers in VROOM's format."""
        body = await body_of(request, settings.max_bytes)
        in_plan_mode = request.scope["path"].rstrip("/").endswith(_PLAN_MODE)
        text = await workers.answer(request, partial(answer, body, settings, in_plan_mode))
        return Response(text, media_type="application/json")

    for path in _PATHS:
        router.post(
            path or "/",
            responses={status: {"description": text} for status, text in _ERRORS.items()},
            openapi_extra={"requestBody": {"content": {"application/json": {"schema": _PROBLEM}}}},
        )(solve)
        if path:
            router.post(f"{path}/", include_in_schema=False)(solve)

    @router.get("/health")
    async def health() -> Response:
        """Answers 200, with no token."""
        return Response()

    return router
