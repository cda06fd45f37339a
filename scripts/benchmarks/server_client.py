"""`tdvrp-serve` in a process of its own on loopback, and a plain client for it."""

import json
import re
import subprocess
import sys
import time
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from http.client import HTTPConnection
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import urlencode


class Reply(NamedTuple):
    """A body in JSON is parsed."""

    status: int
    body: Any
    headers: Mapping[str, str]


class Served:
    """A running server. Like the page, it remembers the board's last view.

    Attributes:
        greeting: The first line that it has printed.
    """

    def __init__(self, process: subprocess.Popen[str]) -> None:
        assert process.stdout is not None
        self.process, self.greeting = process, process.stdout.readline()
        if (found := re.search(r":(\d+)/", self.greeting)) is None:
            raise RuntimeError(f"the server did not start, and ended with {process.wait()}")
        self.port = int(found[1])
        self.address = f"http://127.0.0.1:{self.port}"
        self.view: dict[str, Any] = {"revision": 0, "dayKey": ""}
        self.day: Any = None

    def connect(self) -> HTTPConnection:
        """A new connection."""
        return HTTPConnection("127.0.0.1", self.port, timeout=120)

    def ask(self, method: str, path: str, body: Any = None, headers: Mapping[str, str] = {}) -> Reply:
        """A body that is not bytes goes as JSON."""
        data = body if isinstance(body, bytes | None) else json.dumps(body).encode()
        with closing(self.connect()) as connection:
            connection.request(method, path, data, {"Content-Type": "application/json", **headers})
            response = connection.getresponse()
            data, told = response.read(), {key.lower(): value for key, value in response.getheaders()}
        return Reply(
            response.status,
            json.loads(data) if "json" in told.get("content-type", "") and data else data,
            told,
        )

    def board(self, method: str = "GET", path: str = "", body: Any = None) -> Reply:
        """A request of the board, made on the last view."""
        headers = {"If-Match": str(self.view["revision"]), "X-Day": self.view["dayKey"]}
        reply = self.ask(method, f"/board{path}", body, headers)
        if reply.status == 200 and "revision" in reply.body:
            self.view, self.day = reply.body, reply.body["day"] or self.day
        return reply

    def upload(self, name: str, text: str | bytes, **query: object) -> Reply:
        """A file for the board."""
        data = text.encode() if isinstance(text, str) else text
        return self.board("PUT", f"/files?{urlencode({'name': name} | query)}", data)

    def settled(self) -> dict[str, Any]:
        """The view, once no search is running."""
        while self.board().body["search"]:
            time.sleep(0.05)
        return self.view

    def routes(self) -> dict[str, list[str]]:
        """The stops of each vehicle in the last view."""
        names, fleet = self.day["report"]["names"], self.view["plan"]["fleet"]
        return {
            fleet[route["number"] - 1]["name"]: [names[row[1]] for row in route["rows"] if row[0] == "stop"]
            for route in self.view["plan"]["routes"]
        }

    def megabytes(self) -> float:
        """What it holds in memory, as Linux tells it."""
        status = Path(f"/proc/{self.process.pid}/status").read_text()
        return int(status.partition("VmRSS:")[2].split()[0]) / 1024


@contextmanager
def served(folder: Path, *options: str) -> Iterator[Served]:
    """It is killed at the end. `folder` is the board's."""
    program = [sys.executable, "-c", "from tdvrp.cli.launch import serve; serve()"]
    arguments = ["--port", "0", "--folder", str(folder), *options]
    with subprocess.Popen([*program, *arguments], stdout=subprocess.PIPE, text=True) as process:
        try:
            yield Served(process)
        finally:
            process.kill()
