"""Who may ask the server, and how much."""

import asyncio
import re
import secrets
from collections.abc import AsyncIterator
from typing import Any
from urllib.parse import urlsplit

from starlette.datastructures import MutableHeaders
from starlette.requests import ClientDisconnect, Request
from starlette.responses import JSONResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from tdvrp.server.settings import MEGABYTE, is_loopback

INTERNAL, BAD_INPUT, ROUTING, TOO_MUCH = 1, 2, 3, 4
"""VROOM's codes."""
_PATIENCE = 10.0
"""Seconds for which a client may send nothing of a body that it has begun."""
_SLOWEST = 50_000
"""Bytes a second. A body may take as long as this pace needs, and the `_PATIENCE` besides."""
_COOKIE = "tdvrp-token"
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; "
    "frame-ancestors 'none'; base-uri 'none'; form-action 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}


class Refusal(Exception):
    """A request that is not carried out, with its HTTP status and VROOM's code."""

    def __init__(self, status: int, message: str, code: int = BAD_INPUT) -> None:
        super().__init__(message)
        self.status, self.code = status, code

    def response(self) -> Response:
        """As vroom-express words it. Half of a surrogate pair in the client's own text cannot be sent."""
        headers = {503: {"Retry-After": "1"}, 401: {"WWW-Authenticate": "Bearer"}}.get(self.status)
        message = str(self).encode(errors="replace").decode()
        return JSONResponse({"code": self.code, "error": message}, self.status, headers)


class Guard:
    """Keeps out other sites' pages and, if there is a token, whoever lacks it.

    Without a token, the Host must be loopback, or a site could point its own name at this machine. With one,
    any name will do, since such a site does not have it.
    """

    def __init__(self, app: ASGIApp, token: str | None) -> None:
        self._app, self._token = app, token

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)

        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        try:
            app = self._signed_in(Request(scope)) or self._app
        except Refusal as refusal:
            app = refusal.response()
        return await app(scope, receive, with_headers)

    def _signed_in(self, request: Request) -> Response | None:
        """Refuse a request, or let it pass. A browser that opens the board's link gets a cookie."""
        headers, path = request.headers, request.scope["path"]
        host = headers.get("host", "").lower()
        if not self._token and not is_loopback(_part(f"//{host}", "hostname")):
            raise Refusal(403, "this server answers only to localhost and 127.0.0.1")
        is_page = request.method == "GET" and path == "/"
        is_foreign = "origin" in headers and _part(headers["origin"].lower(), "netloc") != host
        if is_foreign or (headers.get("sec-fetch-site") in ("cross-site", "same-site") and not is_page):
            raise Refusal(403, "pages of other sites may not use this server")
        if not self._token or path == "/health":
            return None
        linked = request.query_params.get("token", "") if is_page else ""
        given = (
            re.sub(r"(?i)^bearer ", "", headers.get("authorization", "")),
            request.query_params.get("api_key", ""),
        )
        offers = (*given, linked, request.cookies.get(_COOKIE, ""))
        if not any(
            secrets.compare_digest(offer.encode(errors="replace"), self._token.encode()) for offer in offers
        ):
            raise Refusal(
                401, "this server needs its token: as ?token= for the board, or else as Authorization"
            )
        if not linked:
            return None
        response = RedirectResponse("./", 303)
        response.set_cookie(_COOKIE, self._token, httponly=True, samesite="lax")
        return response


async def chunks_of(request: Request, most: int) -> AsyncIterator[bytes]:
    """A request's body. One that is too large or too slow is refused as soon as that shows."""
    too_large = Refusal(413, f"the request is larger than the limit of {most / MEGABYTE:g} MB", TOO_MUCH)
    if int(request.headers.get("content-length", 0)) > most:
        raise too_large
    size, stream, loop = 0, request.stream(), asyncio.get_running_loop()
    began = loop.time()
    while True:
        try:
            async with asyncio.timeout_at(min(loop.time(), began + size / _SLOWEST) + _PATIENCE):
                chunk = await anext(stream)
        except StopAsyncIteration:
            return
        except (TimeoutError, ClientDisconnect):
            raise Refusal(408, "the request did not arrive whole in time") from None
        if (size := size + len(chunk)) > most:
            raise too_large
        yield chunk


async def body_of(request: Request, most: int) -> bytes:
    """All the `chunks_of` a request."""
    return b"".join([chunk async for chunk in chunks_of(request, most)])


def _part(address: str, name: str) -> Any:
    try:
        return getattr(urlsplit(address), name) or ""
    except ValueError:
        return ""
