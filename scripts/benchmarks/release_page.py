"""The page that sets this code against the last release."""

from benchmarks.aggregates import Results, average, grouped, mean, rate_of, where
from benchmarks.markdown import GAP, Blocks, show, table
from benchmarks.releases import RELEASE, SIDES


def page(results: Results) -> Blocks:
    """Searches in equal time and in half the time, and whole commands."""
    yield from _equal_time(results)
    yield from _half_time(where(results, task="half"))
    yield from _commands(results)


def _sides(results: Results) -> list[Results]:
    return [{run: both[side] for run, both in results.items() if side in both} for side in SIDES]


def _equal_time(results: Results) -> Blocks:
    rows, changes = [], []
    for name, its in grouped(where(results, task="search"), "name").items():
        old, new = _sides(its)
        changes.append(
            (moves := rate_of(new) / rate_of(old) - 1, cost := mean(new, "cost") / mean(old, "cost") - 1)
        )
        more = mean(new, "priority") - mean(old, "priority"), mean(new, "served") - mean(old, "served")
        served = f"{more[0]:+.1f} priority, {more[1]:+.1f} tasks" if any(abs(m) > 0 for m in more) else ""
        rows.append([name, show(rate_of(old), ",.0f"), show(moves, "+.1%"), show(cost, GAP, its), served])
    moves, cost = (average(column) for column in zip(*changes, strict=True))
    yield (
        f"This code against release {RELEASE}. The two searches take turns on one core, a generation at a "
        "time, until each has had its seconds."
    )
    headings = ["instance", "the release's moves a second", "change in moves", "change in cost", "in service"]
    yield table(headings, [*rows, ["mean", "", show(moves, "+.1%"), show(cost, GAP), ""]])


def _half_time(results: Results) -> Blocks:
    rows = []
    for family, its in grouped(results, "family").items():
        days = [_sides(day) for day in grouped(its, "name").values()]
        changes = [mean(new, "cost") / mean(old, "cost") - 1 for old, new in days]
        old, new = _sides(its)
        seconds = " / ".join(show(mean(side, "seconds"), ".1f") for side in (old, new))
        counts = sum(change < -1e-9 for change in changes), sum(change > 1e-9 for change in changes)
        name = {"city": "planners' days", "n=100": "Dabia", "n=200": "Lera"}[family]
        speed = show(rate_of(new) / rate_of(old), ".2f")
        rows.append(
            [f"{name}, {len(days)}", seconds, speed, show(average(changes), GAP, its), *map(str, counts)]
        )
    yield (
        "Here this code gets half the release's time. The planners' days are generated, with about 200 "
        "stops, three kinds of vehicle, windows and rush hours."
    )
    yield table(["set", "seconds", "moves a second, ratio", "change in cost", "cheaper", "dearer"], rows)


def _commands(results: Results) -> Blocks:
    for task, figure, what in (
        ("compile", "cold", "a first command, with an empty cache of kernels"),
        ("command", "wall", "a whole command with its default budget"),
        ("default", "seconds", "a city's day of so many stops, with the default budget"),
    ):
        rows = []
        for name, its in grouped(where(results, task=task), "name").items():
            old, new, wheel = (where(its, solver=side) for side in (*SIDES, "wheel"))
            before, now = mean(old, figure), mean(new, figure)
            rows.append([name, show(before, ".1f", old), show(now, ".1f", new), show(now / before, ".2f")])
            rows[-1] += [show(mean(wheel, figure), ".1f", wheel)] * (task == "compile")
            rows[-1] += [show(mean(new, "cost") / mean(old, "cost") - 1, GAP)] * (task == "default")
        more = {"compile": ["from the wheel with kernels, s"], "default": ["change in cost"]}.get(task, [])
        yield table([what, "the release, s", "now, s", "ratio", *more], rows)
