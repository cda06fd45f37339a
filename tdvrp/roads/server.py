"""The user's own OSRM server. Nothing else is contacted: no proxy is used, and no redirection followed."""

import json
import re
from typing import Any, Self
from urllib.parse import urlsplit

import urllib3
from urllib3 import exceptions

from tdvrp.basics.checks import Floats
from tdvrp.basics.errors import InputError, refusing
from tdvrp.roads.router import Router, TooBig

TIMEOUT = urllib3.Timeout(total=12.0, connect=5.0)


class _Retry(urllib3.Retry):
    """A server that is busy or breaks off is asked again. One that stays silent is not."""

    def increment(self, *args: Any, **options: Any) -> Self:
        error = options.get("error")
        if isinstance(error, exceptions.TimeoutError) and not isinstance(
            error, exceptions.NewConnectionError
        ):
            raise error
        return super().increment(*args, **options)


RETRIES = _Retry(
    total=3,
    read=2,
    backoff_factor=0.25,
    status_forcelist=(429, 500, 502, 503, 504),
    respect_retry_after_header=False,
    raise_on_status=False,
)
_CONNECTIONS = urllib3.PoolManager()
_TOO_LONG = (413, 414, 431)
_CAUSES = {
    "NoSegment": "found no road for a stop; is its map of this area?",
    "NoRoute": "found no way between two stops",
    "NoTable": "found no way between the stops",
    "InvalidUrl": "did not understand the request; give its address only, as in http://localhost:5000",
    "InvalidService": "does not offer a service that is needed",
    "NotImplemented": "cannot give distances in a table; that needs OSRM 5.20 or later",
}


class Server(Router):
    """`osrm-routed` at an address. It uses the profile that it was prepared for, whichever is named."""

    block = 100
    """OSRM's default limit. Twice as many points still make a request that web servers accept."""

    def __init__(self, address: str, profile: str) -> None:
        self.address, self.profile = _checked(address), profile
        self.name = f"the OSRM server at {self.address}"

    def _ask(self, service: str, points: Floats, **parameters: Any) -> Any:
        places = ";".join(f"{lon:.6f},{lat:.6f}" for lon, lat in points.tolist())
        query = "&".join(_spelled(*entry) for entry in (parameters | {"generate_hints": False}).items())
        # A server has one profile whatever it is asked for, but it refuses a name that it cannot parse.
        profile = self.profile if re.fullmatch(r"[\w-]+", self.profile, re.ASCII) else "driving"
        url = f"{self.address}/{service}/v1/{profile}/{places}?{query}"
        with refusing(exceptions.HTTPError, lambda error: f"{self.name} {_trouble(error)}"):
            response = _CONNECTIONS.request("GET", url, timeout=TIMEOUT, retries=RETRIES, redirect=False)
        return self._reply(response.status, response.data)

    def _reply(self, status: int, body: bytes) -> Any:
        try:
            reply = json.loads(body)
            code, message = str(reply["code"]), str(reply.get("message", ""))
        except (ValueError, LookupError, TypeError, RecursionError):
            code = message = ""
        if code == "Ok":
            return reply
        if code == "TooBig" or status in _TOO_LONG:
            raise TooBig(f"{self.name} refuses even the smallest request as too big")
        if not code:
            raise InputError(f"{self.name} answered with HTTP status {status}, and not as OSRM does")
        cause = _CAUSES.get(code, "refused the request")
        raise InputError(f"{self.name} {cause} ({code:.30}: {message!r:.120})")


def _spelled(key: str, value: object) -> str:
    """A parameter as it stands in a URL. Commas separate annotations, and semicolons the other lists."""
    values = value if isinstance(value, list) else [value]
    return f"{key}={(',' if key == 'annotations' else ';').join(map(str, values))}".lower()


def _checked(address: str) -> str:
    """The address is shown and saved, so it may hold no secret."""
    try:
        parts = urlsplit(address)
        is_plain = parts.port != 0 and not set(address) & set("@?# ") and address.isprintable()
    except ValueError:
        is_plain = False
    if not (is_plain and parts.scheme in ("http", "https") and parts.hostname):
        raise InputError("a server's address must look like http://HOST:PORT, with no password or query")
    return address.rstrip("/")


def _trouble(error: Exception) -> str:
    reason = getattr(error, "reason", error)
    if isinstance(reason, exceptions.NameResolutionError):
        return "cannot be found: no host has that name"
    if isinstance(reason, exceptions.NewConnectionError):
        return "takes no connection; is it running?"
    if isinstance(reason, exceptions.TimeoutError):
        return "did not answer in time"
    if isinstance(reason, exceptions.SSLError):
        return f"cannot be reached securely: {reason!s:.120}"
    return "broke off the connection"
