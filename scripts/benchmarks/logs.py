"""Traffic learned from invented logs, against the truth behind them."""

import csv
import random
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import combinations, pairwise
from pathlib import Path
from time import perf_counter
from typing import Any

import numpy as np

from benchmarks.aggregates import Results, counted, grouped
from benchmarks.invented_logs import Firm, Point, Profile, Ways, as_columns, driven, from_speeds, straight
from benchmarks.markdown import Blocks, table
from benchmarks.roads import EXTRACT, Town
from benchmarks.suites import Result, Run
from tdvrp.basics.checks import Floats
from tdvrp.roads.measuring import measure
from tdvrp.roads.places import Places

Rows = list[dict[str, Any]]
DEFAULT = from_speeds({0: 40, 7: 22, 9.5: 32, 16: 22, 18.5: 36})
_ON_ROADS = {hour: [own[0] * 40 / 60] * 3 for hour, own in DEFAULT.items()}
"""The default as factors on OSRM's times."""
_MONTH = from_speeds({0: 42, 7: 24, 9: 33, 12: 30, 14: 34, 16: 21, 19: 38})
_ALIKE = {
    hour: [own] * 3
    for hour, own in {0: 1.05, 6.5: 1.9, 8.5: 1.2, 11.5: 1.45, 13.5: 1.2, 15.5: 2.1, 18: 1.15}.items()
}
_BY_CLASS = {
    0: [1.0, 1.0, 1.1],
    7.5: [2.6, 1.8, 1.2],
    9: [1.1, 1.4, 1.2],
    15: [2.4, 2.0, 1.3],
    18.5: [1.0, 1.1, 1.1],
}
_SMOOTH = {
    hour: [1.1 + 0.9 * np.exp(-((hour - 8.3) ** 2)) + np.exp(-(((hour - 16.5) / 1.3) ** 2))] * 3
    for hour in np.arange(0, 24, 0.25).tolist()
}
_NIGHT = {hour: [own] * 3 for hour, own in {0: 1.0, 2.5: 1.5, 4: 1.1, 20: 1.7, 22.5: 1.15}.items()}
_DAYTIME = range(8, 18)
_FIRMS: dict[str, tuple[Profile, tuple[float, float], Sequence[int]]] = {
    "other rush hours": (_ALIKE, (6.5, 13), _DAYTIME),
    "by class of road": (_BY_CLASS, (6.5, 13), _DAYTIME),
    "smooth peaks": (_SMOOTH, (6.5, 13), _DAYTIME),
    "night shifts": (_NIGHT, (19.5, 23.5), (21, 22, 23, 0, 1, 2, 3)),
    "one time for each stop": (_ALIKE, (6.5, 13), _DAYTIME),
    "the default is true": (_ON_ROADS, (6.5, 13), _DAYTIME),
}
"""The traffic of each case, the hours between which its vans leave, and its working hours."""
_LOGS_PER_SEED, _DAYS, _TRIPS = 4, 20, 40


def profile_of(traffic: Mapping[str, Any]) -> Profile:
    """Learned traffic, as the invented logs have theirs."""
    periods = {
        int(time[:2]) + int(time[3:]) / 60: own for time, own in traffic.get("factors", traffic).items()
    }
    if "factors" not in traffic:
        return from_speeds(periods)
    return {hour: [*own.values()] if isinstance(own, dict) else [own] * 3 for hour, own in periods.items()}


def hourly_errors(
    guess: Profile, truth: Profile, ways: Sequence[Sequence[float]], hours: Iterable[int]
) -> Floats:
    """For each hour, the mean absolute error of trips that leave in it, as a share of their true times."""
    trips = [[(way, 60 * hour + minute) for way in ways for minute in range(5, 60, 10)] for hour in hours]
    return np.array([np.mean([abs(driven(guess, *t) / driven(truth, *t) - 1) for t in own]) for own in trips])


def road_ways(extract: Path, points: Sequence[Point]) -> Ways:
    """OSRM's minutes between the points, by class of road as planning divides them."""
    measured = measure(extract, Places(range(len(points)), None, np.array(points)), {"van": None}, None, None)
    (shares, mixes), numbers = measured.mixes(), {point: k for k, point in enumerate(points)}
    minutes = np.maximum(measured.tables["car"].minutes, 1e-3)[:, :, None] * shares[mixes]
    return lambda one, other: minutes[numbers[one], numbers[other]].tolist()


def learn_month(run: Run, data: Path) -> Result:
    """The whole file, and every three of its days."""
    with (data / run.instance).open() as file:
        rows = [*csv.DictReader(file)]
    judge, days = _judge(rows, straight, _MONTH, DEFAULT, _DAYTIME), sorted({row["Date"] for row in rows})
    threes = [judge([row for row in rows if row["Date"] in some]) for some in combinations(days, 3)]
    return {"cases": {run.name: {str(len(days)): [judge(rows)], "3": threes}}, "fault": ""}


def learn_on_roads(run: Run, data: Path) -> Result:
    """Each case has several logs of a month, and of each of them three days in a row."""
    points = [(lon, lat) for lon, lat in Town(replace(run, instance="streets/200"), data).points.tolist()]
    ways, cases = road_ways(data / EXTRACT, points), dict[str, dict[str, list[Result]]]()
    for number, (name, (truth, starts, hours)) in enumerate(_FIRMS.items()):
        cases[name] = {str(_DAYS): [], "3": []}
        for k in range(_LOGS_PER_SEED):
            rows = Firm(truth, points, ways, stops=30, starts=starts).log(
                _DAYS, 1000 * run.seed + 10 * number + k
            )
            if name.startswith("one time"):
                for row in rows:
                    row["Time"] = row.pop("Left") or row["Arrived"]
                    del row["Arrived"]
            judge = _judge(rows, ways, truth, _ON_ROADS, hours, roads=data / EXTRACT)
            days = sorted({row["Date"] for row in rows})
            cases[name][str(_DAYS)].append(judge(rows))
            cases[name]["3"].append(judge([row for row in rows if row["Date"] in days[:3]]))
    return {"cases": cases, "fault": ""}


def _judge(
    rows: Rows, ways: Ways, truth: Profile, default: Profile, hours: Sequence[int], **options: Any
) -> Callable[[Rows], Result]:
    """Learns from some rows, and measures the errors on trips drawn from the whole log."""
    from tdvrp.learning import learn  # SciPy would count in every other run's memory.

    points = [(float(row["Lon"]), float(row["Lat"])) for row in rows]
    trips = [
        ways(*ends)
        for ends in random.Random(0).sample([(a, b) for a, b in pairwise(points) if a != b], _TRIPS)
    ]
    usual = hourly_errors(default, truth, trips, hours)

    def judge(some: Rows) -> Result:
        began = perf_counter()
        learned = learn(as_columns(some), **options)
        seconds, errors = (
            perf_counter() - began,
            hourly_errors(profile_of(learned.traffic), truth, trips, hours),
        )
        return {
            "mean": errors.mean(),
            "worst": errors.max(),
            "default": [usual.mean(), usual.max()],
            "variation": [*vars(learned.variation).values()],
            "by_class": "by class of road" in learned.summary(),
            "by_weekday": bool(learned.weekday_traffic),
            "warns": "little to go on" in learned.summary(),
            "seconds": seconds,
        }

    return judge


def page(results: Results) -> Blocks:
    """A row for each case, with a month and with three days."""
    cases: dict[str, dict[str, list[Result]]] = {}
    for own in grouped(results, "task").values():
        for name, by_days in (entry for result in counted(own) for entry in result["cases"].items()):
            for days, logs in by_days.items():
                cases.setdefault(days, {}).setdefault(name, []).extend(logs)
    yield (
        "All these logs are invented, so their true traffic is known. Six vans work five days a week. Days "
        "vary by 8%, legs by 20% and services by 30%; lunch is not logged, 2% of the rows are missing, 3% "
        "were ticked off only on leaving, and times are in whole minutes. `month.csv` comes with the "
        "benchmark files and goes over straight lines. The other cases are generated on Harrisburg's "
        "roads, with 200 customers, and are learned with `--roads`; their free-flow times and classes of "
        "road are those that planning uses."
    )
    yield (
        f"{_TRIPS} trips of a log are driven through the learned and the true traffic, leaving every ten "
        "minutes from 08:00 to 18:00, or from 21:00 to 04:00 for the night shifts. An hour's error is the "
        "mean absolute error of its trips. The table gives the mean and the worst of the hours, averaged "
        "over the logs, with the largest of any log in brackets. The target is 5% and 10%. The mean of 20 "
        "days is itself off by 1.8% (one standard deviation), and that of three days by 4.6%, which no "
        "method can undo."
    )
    for days, its in sorted(cases.items(), key=lambda entry: -int(entry[0])):
        yield f"### {days} days"
        if days == "3":
            yield "For `month.csv` these are all subsets of three days, and otherwise each log's first three."
        header = ["case", "logs", "mean hour", "worst hour", "default: mean, worst", "within the target"]
        header += ["no worse than the default", "by class", "by weekday", "says that it knows little"]
        yield table(
            [*header, "day, leg, service", "seconds"], [[name, *_cells(logs)] for name, logs in its.items()]
        )


def _cells(logs: list[Result]) -> list[str]:
    mean, worst, default = (np.array([log[key] for log in logs]) for key in ("mean", "worst", "default"))
    tests = [(mean <= 0.05) & (worst <= 0.1), mean <= default[:, 0]]
    tests += [np.array([log[key] for log in logs]) for key in ("by_class", "by_weekday", "warns")]
    return [
        f"{len(logs):,}",
        *(f"{own.mean():.1%}" + f" ({own.max():.1%})" * (len(logs) > 1) for own in (mean, worst)),
        ", ".join(f"{own:.1%}" for own in default.mean(axis=0)),
        *(f"{own.sum():,}" for own in tests),
        ", ".join(f"{own:.0%}" for own in np.mean([log["variation"] for log in logs], axis=0)),
        f"{np.mean([log['seconds'] for log in logs]):.1f}",
    ]
