"""The entry `learn`, and its result."""

import os
from pathlib import Path
from typing import Any

from tdvrp.basics.checks import Floats, as_path
from tdvrp.basics.errors import InputError, fault, the_option
from tdvrp.formats.decoding.clock import show
from tdvrp.formats.options import Options
from tdvrp.formats.safe_writing import write_atomically, write_csv
from tdvrp.formats.traffic.periods import CLASSES
from tdvrp.learning.legs import Visits
from tdvrp.learning.page import page
from tdvrp.learning.review import Review
from tdvrp.learning.rows import SetAside, read_log
from tdvrp.learning.times import ORDERS
from tdvrp.learning.traffic import STARTS


def learn(
    log: Any,
    *,
    roads: Any = None,
    detour: float | None = None,
    places: Any = None,
    columns: Any = None,
    dates: str | None = None,
    time_zone: str | None = None,
    encoding: str | None = None,
) -> "Learned":
    """Learn traffic, service times and their variation from a log with a row for each stop that was made.

    Args:
        log: The path of a table (CSV, xlsx), a data frame, a mapping of columns, or a list of those.
        roads: An extract or an OSRM server, over whose times the traffic is then a factor.
        detour: Without roads, road distance over straight-line distance. Plan with the same one.
        places: An address book, for a log that has no coordinates.
        columns: Maps a heading to its role, such as "arrived", "left", "vehicle" or "date", or to "ignore".
        dates: "dmy" or "mdy", for dates such as 01/02/2026.
        time_zone: The local one, for times in UTC.
        encoding: The code page of text that is not Unicode.
    """
    if dates not in (None, *ORDERS):
        raise fault(the_option("dates"), f"must be dmy or mdy, not {dates!r:.40}")
    if not (sources := [*log] if isinstance(log, list | tuple) else [log]):
        raise InputError("at least one log is needed", field="log")
    options = Options(
        roads=roads, detour=detour, places=places, columns=columns, time_zone=time_zone, encoding=encoding
    )
    return Learned(sources, options, dates)


class Learned:
    """What a log says. The first three attributes are values for the options of `load_instance` so named.

    Attributes:
        traffic: Speeds in km/h or, on roads, factors, each from a time of day on.
        service_times: The mean minutes at each customer.
        variation: How much days, legs and services vary.
        weekday_traffic: The traffic of each weekday that differs from the others.
        set_aside: The file, row, reason and any detail of all that was not learned from.
        notes: How the log was read.
    """

    def __init__(self, sources: list[Any], options: Options, dates: str | None) -> None:
        log = read_log(sources, options, dates)
        self._inputs = [*sources, options.places, options.columns]
        self._review = review = Review(log, Visits(log, options), on_roads=options.roads is not None)
        self.traffic = self._as_option(review.fit.traffic.factors)
        self.weekday_traffic = {name: self._as_option(own) for name, own in review.fit.weekdays.items()}
        self.service_times = {name: minutes for name, minutes, _ in review.services}
        self.variation, self.set_aside, self.notes = review.variation, review.set_aside, log.notes

    def summary(self) -> str:
        """What was learned, and how well, in a few sentences."""
        return "\n".join([*self._review.findings(), *self._review.caveats(), *self._review.omissions()])

    def save(self, folder: str | Path) -> list[Path]:
        """Write the tables and the page learned.html into a folder, and return their paths."""
        fit, folder, variation = self._review.fit, as_path(folder), vars(self.variation)
        tables: dict[str, list[Any]] = {"traffic.csv": self._table(fit.traffic.factors)}
        tables |= {f"traffic-{name.lower()}.csv": self._table(own) for name, own in fit.weekdays.items()}
        if self.service_times:
            tables["service-times.csv"] = [["customer", "service_min", "visits"], *self._review.services]
        tables["variation.csv"] = [[*variation], [*variation.values()]]
        tables["set-aside.csv"] = [SetAside._fields, *self.set_aside]
        inputs = [as_path(own) for own in self._inputs if isinstance(own, str | os.PathLike)]
        for path in (folder / name for name in (*tables, "learned.html")):
            if path.exists() and any(own.exists() and path.samefile(own) for own in inputs):
                raise InputError(
                    f"{path} was read, and would be overwritten; choose another folder", file=path
                )
        written = [write_csv(folder / name, header, rows) for name, (header, *rows) in tables.items()]
        return [*written, write_atomically(folder / "learned.html", page(self._review))]

    def _table(self, factors: Floats) -> list[Any]:
        values = self._review.as_written(factors).T.tolist()
        header = ["speed_kmh"] if not self._review.on_roads else CLASSES if len(factors) > 1 else ["factor"]
        changes = [k for k in range(len(STARTS)) if not k or values[k] != values[k - 1]]
        return [["from", *header], *([show(STARTS[k]), *values[k]] for k in changes)]

    def _as_option(self, factors: Floats) -> dict[str, Any]:
        _, *rows = self._table(factors)
        periods = {start: dict(zip(CLASSES, own, strict=True)) if own[1:] else own[0] for start, *own in rows}
        return {"factors": periods} if self._review.on_roads else periods
