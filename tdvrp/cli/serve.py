"""The `tdvrp-serve` command: the dispatch board, and a solver for VROOM's clients."""

import os
import secrets
import signal
import socket
from importlib import util
from types import FrameType

from tdvrp.basics import checks
from tdvrp.basics.errors import InputError, refusing
from tdvrp.cli.failures import Parser, command
from tdvrp.experiment.results import Status
from tdvrp.server.settings import MEGABYTE, ServerSettings, is_loopback

_DESCRIPTION = "Serve the dispatch board, and vroom-express's protocol."
_EXAMPLES = """\
  tdvrp-serve
  tdvrp-serve --port 3000 --roads town.osm.pbf --traffic rush_hour
  TDVRP_TOKEN=a-long-secret tdvrp-serve --host 0.0.0.0"""
_MOST_CONNECTIONS = 500
_SHORTEST_TOKEN = 8


@command
def main() -> int:
    """Serve until interrupted."""
    options = _parser().parse_args()
    if not all(map(util.find_spec, ("fastapi", "polyline", "uvicorn"))):
        raise InputError('the server needs the extra serve: pip install ".[serve]"')
    token = options.token or os.environ.get("TDVRP_TOKEN")
    if token and not (len(token) >= _SHORTEST_TOKEN and token.isascii() and token.isprintable()):
        raise InputError(f"the token must have at least {_SHORTEST_TOKEN} characters, all of them ASCII")
    settings = ServerSettings(
        token=token or (None if is_loopback(options.host) else secrets.token_urlsafe(24)),
        folder=checks.as_path(options.folder).absolute(),
        roads=tuple(options.roads),
        traffic=options.traffic,
        places=options.places,
        workers=checks.integer("--workers", options.workers, 1, 256),
        waiting=checks.integer("--waiting", options.waiting),
        max_bytes=round(checks.positive("--max-size", options.max_size) * MEGABYTE),
        max_locations=checks.integer("--max-locations", options.max_locations, 1),
        max_vehicles=checks.integer("--max-vehicles", options.max_vehicles, 1),
        max_seconds=checks.positive("--max-seconds", options.max_seconds),
    )
    _serve(settings, options.host, checks.integer("--port", options.port, 0, 65535), shows_token=not token)
    return Status.SOLVED


def _serve(settings: ServerSettings, host: str, port: int, shows_token: bool) -> None:
    import uvicorn

    from tdvrp.server.app import new_app, warm_up
    from tdvrp.server.workers import Workers

    class Server(uvicorn.Server):
        def handle_exit(self, sig: int, frame: FrameType | None) -> None:
            workers.stop_all()
            super().handle_exit(sig, frame)

    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    with socket.socket(family, socket.SOCK_STREAM, socket.IPPROTO_TCP) as listener:
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, int(os.name == "posix"))
        with refusing(OSError, lambda error: f"cannot listen on {host}, port {port}: {error.strerror}"):
            listener.bind((host, port))
        warm_up(settings)
        workers = Workers(settings.workers, settings.waiting)
        app = new_app(settings, workers)
        listener.listen()
        name = socket.gethostname() if host in ("0.0.0.0", "::") else f"[{host}]" if ":" in host else host
        address = f"http://{name}:{listener.getsockname()[1]}/"
        query = f"?token={settings.token if shows_token else 'YOUR_TOKEN'}" if settings.token else ""
        print(f"The board is at {address}{query}", f"VROOM's clients post to {address}", sep="\n")
        print(f"The board keeps its day in {settings.folder}. Ctrl-C ends the server.", flush=True)
        config = uvicorn.Config(
            app,
            log_level="warning",
            proxy_headers=False,
            server_header=False,
            limit_concurrency=_MOST_CONNECTIONS,
            timeout_graceful_shutdown=5,
        )
        for number in (
            signal.SIGINT,
            signal.SIGTERM,
        ):  # uvicorn raises the signal again once it has wound up.
            signal.signal(number, lambda *_: None)
        Server(config).run([listener])


def _parser() -> Parser:
    parser, usual = Parser("tdvrp-serve", _DESCRIPTION, _EXAMPLES), ServerSettings()
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    for name, metavar, kind, default, text in (
        ("port", "N", int, 3000, "0 takes a free one"),
        ("host", "ADDRESS", str, "127.0.0.1", "on any but loopback, every request needs a token"),
        ("token", "TEXT", str, None, "by default $TDVRP_TOKEN or, if one is needed, a new one"),
        ("folder", "PATH", str, str(usual.folder), "where the board keeps its day"),
        ("traffic", "TRAFFIC", str, None, "rush_hour, or the path of speeds or factors"),
        ("places", "PATH", str, None, "an address book for the board"),
        ("workers", "N", int, cores, "searches at a time"),
        ("waiting", "N", int, usual.waiting, "further requests that may wait"),
        ("max-size", "MB", float, usual.max_bytes / MEGABYTE, "of a request in VROOM's format"),
        ("max-locations", "N", int, usual.max_locations, "tasks in such a request"),
        ("max-vehicles", "N", int, usual.max_vehicles, "vehicles in it"),
        ("max-seconds", "S", float, usual.max_seconds, "of any search"),
    ):
        said = "" if default is None else " (default: %(default)s)"
        parser.add_argument(f"--{name}", metavar=metavar, type=kind, default=default, help=text + said)
    roads = "an extract, or your OSRM server; if given more than once, the board offers each"
    parser.add_argument("--roads", metavar="ROADS", action="append", default=[], help=roads)
    return parser
