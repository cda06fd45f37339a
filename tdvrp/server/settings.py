"""What the operator of a server allows. The limits are by default those of vroom-express."""

import ipaddress
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from tdvrp.basics.errors import InputError
from tdvrp.roads.router import is_address

MEGABYTE = 1 << 20


@dataclass(frozen=True, kw_only=True)
class ServerSettings:
    """Only these name files and addresses. A request can choose among them, and name no other.

    Attributes:
        token: What every request must bring, if anything.
        folder: Where the board keeps its day.
        roads: Extracts, or addresses of OSRM servers. VROOM's clients get the first.
        traffic: As `problem.traffic`. VROOM's clients get it unless they ask for another.
        places: The path of an address book.
        workers: How many searches run at once.
        waiting: How many more may wait for their turn.
        max_bytes: Of a request in VROOM's format.
        max_seconds: Of one search.
    """

    token: str | None = None
    folder: Path = Path("outputs/board")
    roads: Sequence[str] = ()
    traffic: str | None = None
    places: str | None = None
    workers: int = 1
    waiting: int = 16
    max_bytes: int = MEGABYTE
    max_locations: int = 1000
    max_vehicles: int = 200
    max_seconds: float = 300.0

    def road_names(self) -> dict[str, str]:
        """The `roads`, by what a client may know them as."""
        names = ("OSRM server" if is_address(own) else Path(own).name for own in self.roads)
        found: dict[str, str] = {}
        for number, (name, roads) in enumerate(zip(names, self.roads, strict=True), 1):
            found[f"{name} ({number})" if name in found else name] = roads
        return found

    def without_paths(self, message: InputError | str) -> str:
        """A message that does not tell where the server's own files and servers are."""
        text = str(message)
        files = {own: Path(own).name for own in (self.traffic, self.places) if own}
        for given, name in (files | {roads: name for name, roads in self.road_names().items()}).items():
            text = text.replace(given, name)
        return text


def is_loopback(host: str) -> bool:
    """Whether a name or an address means this machine alone."""
    with suppress(ValueError):
        return ipaddress.ip_address(host.strip("[]")).is_loopback
    return host.lower() == "localhost"
