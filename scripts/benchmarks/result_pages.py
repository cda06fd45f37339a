"""A Markdown page for each suite."""

import math
from collections.abc import Callable, Iterator
from pathlib import Path

from scipy.stats import sem

from benchmarks import (
    addresses,
    city,
    day_pages,
    idle_rules,
    large,
    lateness,
    live_days,
    logs,
    planner_days,
    plugins,
    punctuality,
    release_page,
    roads,
    serving,
    short_days,
    waves,
)
from benchmarks.aggregates import (
    FRONT_MAKERS,
    Results,
    average,
    counted,
    gap,
    grouped,
    hypervolume,
    mean,
    rate_of,
    tight_box,
    where,
)
from benchmarks.li_lim import VROOM_SCALE
from benchmarks.markdown import GAP, PEAKS, Blocks, show, show_peak, table
from benchmarks.solvers import PYVRP_SCALE
from benchmarks.suites import Result
from tdvrp.formats.safe_writing import write_atomically

_SAME = 1e-9


def write_tables(results: Results, out: Path) -> Iterator[Path]:
    """Write SUITE.md for each suite among the results, and yield the paths."""
    for suite, its in grouped(results, "suite").items():
        title, body = _PAGES[suite]
        blocks = [f"## {title}", *body(its), *_faults(its), _setting(suite, its)]
        write_atomically(out / f"{suite}.md", "\n\n".join(blocks) + "\n")
        yield out / f"{suite}.md"


def _gaps(results: Results) -> Blocks:
    """Each solver's mean gap per instance, then its totals."""
    sides, rows = grouped(where(results, task="search"), "label"), []
    for name, its in grouped(results, "name").items():
        record = next((result["record"] for result in its.values() if result.get("record")), None)
        cells = [where(side, name=name) for side in sides.values()]
        if record:
            best = f"{record['cost']:,.2f}{' (optimal)' * record['proven']}"
            rows.append([name, best, *(show(mean(cell, gap), GAP, cell) for cell in cells)])
        else:
            rows.append([name, "none", *("cost " + show(mean(c, "cost"), ",.2f", c) for c in cells)])
    totals = [_totals(side) for side in sides.values()]
    for name in totals[0] if totals else ():
        if any(side[name] != "n/a" for side in totals):
            rows.append([f"**{name}**", "", *(side[name] for side in totals)])
    yield (
        "Gaps to the reference, as means over seeds. Loading is outside the time limit, as is isa's one "
        "compilation, which the kernels suite times; other solvers come compiled."
    )
    yield table(["instance", "reference", *sides], rows)


def _totals(side: Results) -> dict[str, str]:
    recorded = {run: result for run, result in side.items() if result.get("record", True)}
    proven = {run: result for run, result in side.items() if (result.get("record") or {}).get("proven")}
    gaps = [value for value in map(gap, counted(recorded)) if value is not None]
    return {
        "mean gap": show(mean(recorded, gap), GAP, recorded),
        "mean gap to proven optima": show(mean(proven, gap), GAP, proven),
        "worst gap of a run": show(max(gaps, default=math.nan), GAP),
        "runs at or under the reference": f"{sum(map(_reaches, counted(recorded)))} of {len(recorded)}",
        "feasible and confirmed": f"{len(counted(side))} of {len(side)}",
        "loading, s": show(mean(side, "loading"), ".2f"),
        "search, s": show(mean(side, "seconds"), ".2f"),
    }


def _reaches(result: Result) -> bool:
    """Some references are published to two decimals."""
    if gap(result) is None:
        return False
    best = result["record"]["cost"]
    return result["cost"] <= best * (1 + _SAME) + 0.005 * (round(best, 2) == best)


def _unseen(results: Results) -> Blocks:
    rows, totals = [], []
    for family, its in grouped(results, "family").items():
        ours, overs = where(its, solver="isa"), []
        theirs = {run: result for run, result in its.items() if run not in ours}
        peer = " ".join(grouped(theirs, "label"))
        for name in grouped(its, "name"):
            sides = where(ours, name=name), where(theirs, name=name)
            overs.append(mean(sides[0], "cost") / mean(sides[1], "cost") - 1)
            costs = (show(mean(side, "cost"), ",.1f", side) for side in sides)
            rows.append([name, *costs, show(overs[-1], GAP)])
        counts = sum(over < -_SAME for over in overs), sum(over > _SAME for over in overs)
        over = show(average(over for over in overs if not math.isnan(over)), GAP, its)
        totals.append([family, str(len(overs)), peer, over, *map(str, counts)])
    yield (
        "One run each, in equal time. `capacities` and `large` are from CVRPLIB's X, and `windows` has "
        "Gehring and Homberger's 200 customers, cut to one decimal. `traffic` has the same under the "
        "duration objective, on three kinds of road drawn at random, with two rush hours at half speed."
    )
    yield table(["set", "files", "peer", "isa's cost over the peer's", "isa cheaper", "dearer"], totals)
    yield table(["instance", "isa", "peer", "isa over the peer"], rows)


def _lera(results: Results) -> Blocks:
    yield from _gaps(results)
    yield "These references are loose, so a negative gap says little."


def _lera_1000(results: Results) -> Blocks:
    yield from _lera(results)
    rows = []
    for name, its in grouped(results, "name").items():
        ours, theirs = where(its, solver="isa"), where(its, solver="kayros")
        times = mean(ours, "loading"), mean(theirs, "loading")
        cells = [show(time, ".2f") for time in (*times, times[1] / times[0])]
        rows.append([name, *cells, show_peak(ours), show_peak(theirs)])
    yield PEAKS
    yield table(
        ["instance", "isa loads, s", "KAYROS loads, s", "ratio", "isa peak, MB", "KAYROS loaded, MB"], rows
    )


def _vrptw(results: Results) -> Blocks:
    yield from _gaps(results)
    yield (
        "The references are published distances, and not all of them the best known. "
        "Distances are unrounded and vehicles cost nothing. PyVRP gets every figure times "
        f"{PYVRP_SCALE:,}, with travel times rounded up; its plans are priced unrounded."
    )


def _fleets(results: Results) -> Blocks:
    sides = grouped(results, "label")
    answered = [
        n for n, its in grouped(results, "name").items() if all(map(counted, grouped(its, "label").values()))
    ]
    groups = grouped(results, "family") | {
        "**files that both solve**": {run: result for run, result in results.items() if run.name in answered}
    }
    rows = [
        [name, *(show(mean(cell, gap), GAP, cell) for cell in (where(its, label=side) for side in sides))]
        for name, its in groups.items()
    ]
    yield "Each plan of isa's is saved as `solution.sol`, which PyVRP reads, checks and prices."
    yield table(["family", *sides], rows)
    yield from _gaps(results)


def _li_lim(results: Results) -> Blocks:
    rows = []
    for label, side in grouped(results, "label").items():
        shares = [len(counted(its)) / len(its) for its in grouped(side, "name").values()]
        counts = shares.count(1), len(shares) - shares.count(0)
        rows.append([label, *(f"{count} of {len(shares)}" for count in counts)])
    yield (
        "The fleet is that of the record, the smallest known, and a run counts only if it serves every task. "
        "Each plan of isa's is checked as saved in `solution.sol`. VROOM has no seed, so it runs once, "
        "at its most thorough; it mostly ends well before its limit. "
        f"Its times are multiplied by {VROOM_SCALE:,} and rounded up; its plans are priced unrounded."
    )
    yield table(["files with every task served", "on every seed", "on any seed"], rows)
    yield from _gaps(results)


def _scaling(results: Results) -> Blocks:
    rows, before = [], None
    for name, its in grouped(results, "name").items():
        size, rate = int(name), rate_of(its)
        fall = (before[1] / rate) ** (1 / math.log10(size / before[0])) if before else math.nan
        rows.append(
            [
                f"{size:,}",
                show(rate, ",.0f", its),
                show(fall, ".2f"),
                show(mean(its, "loading"), ".2f"),
                show_peak(its),
            ]
        )
        before = size, rate
    yield f"{next(iter(results)).label} on the duration objective, with time windows and traffic."
    yield table(["customers", "iterations a second", "fall per tenfold size", "loading, s", "peak, MB"], rows)


def _threads(results: Results) -> Blocks:
    rows = []
    for name, its in grouped(results, "name").items():
        sides = where(its, cores=1), where(its, cores=2)
        seconds = " / ".join(f"{run.seconds:g}" for side in sides for run in [*side][:1])
        gaps = (show(mean(side, gap), GAP, side) for side in sides)
        rows.append([name, seconds, show(rate_of(sides[1]) / rate_of(sides[0]), ".2f"), *gaps])
    yield "One thread and two. On the large instances, two get half the time."
    yield table(["instance", "seconds, 1 / 2", "moves a second, 2 over 1", "gap, 1", "gap, 2"], rows)


def _in_kernels(result: Result) -> float:
    return result["compiled_seconds"] / result["seconds"]


def _kernels(results: Results) -> Blocks:
    rows = [
        [
            f"search time in compiled code, {name}",
            show(mean(its, _in_kernels), ".1%", its),
        ]
        for name, its in grouped(where(results, task="search"), "instance").items()
    ]
    evaluator, compiler = where(results, task="evaluator"), where(results, task="compile")
    rows += [
        [
            "plans priced a second, population evaluator",
            show(mean(evaluator, "compiled"), ",.0f", evaluator),
        ],
        ["plans priced a second, plain Python", show(mean(evaluator, "plain"), ",.0f")],
        ["ratio", show(mean(evaluator, "compiled") / mean(evaluator, "plain"), ".0f")],
        ["first command with an empty cache, s", show(mean(compiler, "cold"), ".1f", compiler)],
        ["the same command again, s", show(mean(compiler, "warm"), ".1f")],
    ]
    yield table(["figure", "value"], rows)


def _fronts(results: Results) -> Blocks:
    costs, volumes = [], []
    for name, its in grouped(results, "name").items():
        makers, weighted = [where(its, **maker) for maker in FRONT_MAKERS.values()], where(its, task="search")
        size = show(mean(makers[0], lambda result: len(result["points"])), ".0f")
        behind = show(mean(makers[0], "cost") / mean(weighted, "cost") - 1, GAP)
        costs.append([name, *(show(mean(s, "cost"), ",.2f", s) for s in (weighted, *makers)), behind, size])
        boxes = (None, tight_box(its))
        volumes.append([name, *(show(hypervolume(s, box), ".4f", s) for box in boxes for s in makers)])
    limits = {name: next(iter(where(results, **maker)), None) for name, maker in FRONT_MAKERS.items()}
    yield (
        "Time for each front: "
        + ", ".join(f"{n} {run.seconds:g} s" for n, run in limits.items() if run)
        + "."
    )
    yield "Each front's best point under the paper's weights, beside a weighted run as long as isa's."
    yield table(
        ["scenario", "weighted run", *FRONT_MAKERS, "isa against the weighted run", "isa's points"], costs
    )
    yield (
        "Hypervolume as a share of its box, 0 if no point is inside. The fixed box runs from zero to the "
        "instance's reference point. The tight one spans the non-dominated points of all the scenario's "
        "fronts together, and a tenth more."
    )
    yield table(["scenario", *(f"{n}, {box}" for box in ("fixed", "tight") for n in FRONT_MAKERS)], volumes)


def _sweep(results: Results) -> Blocks:
    one, two = (where(results, task="sweep", cores=cores) for cores in (1, 2))
    bare, tracked = where(results, task="untracked"), where(results, task="tracked")
    changes = [rate_of(where(tracked, seed=k)) / rate_of(its) - 1 for k, its in grouped(bare, "seed").items()]
    jobs = f"{mean(one, 'jobs'):g} jobs of {next(iter(results)).seconds:g} s"
    rows = [
        [f"{jobs} on one joblib worker, s", show(mean(one, "wall"), ".1f", one)],
        ["on two workers, s", show(mean(two, "wall"), ".1f", two)],
        ["speed-up", show(mean(one, "wall") / mean(two, "wall"), ".2f")],
        ["iterations a second without tracking", show(rate_of(bare), ",.0f", bare)],
        ["with MLflow", show(rate_of(tracked), ",.0f", tracked)],
        ["change, as a mean over the seeds", show(average(changes), "+.1%")],
        ["its standard error", show(sem(changes), ".1%")],
        ["search time in compiled code, without tracking", show(mean(bare, _in_kernels), ".1%")],
        ["with MLflow", show(mean(tracked, _in_kernels), ".1%")],
    ]
    yield "Through the `tdvrp` command. A sweep is timed from start to exit, with MLflow on a new store."
    yield table(["figure", "value"], rows)


def _faults(results: Results) -> Blocks:
    lines = [
        f"- {run.name}, {run.label} {run.task}, seed {run.seed}: {' '.join(result['fault'].split())}"
        for run, result in results.items()
        if result["fault"]
    ]
    if lines:
        yield "These runs failed, and no mean cost or gap includes them:"
        yield "\n".join(lines)


def _setting(suite: str, results: Results) -> str:
    facts: dict[str, set[str]] = {"Command": {f"`python scripts/benchmark.py {suite}`"}}
    facts["Seeds"] = {", ".join(map(str, sorted(grouped(results, "seed"))))}
    for result in results.values():
        origins = {"References": [result["record"]["origin"]]} if result.get("record") else {}
        for name, values in (result.get("setting", {}) | origins).items():
            facts.setdefault(name, set()).update(values)
    return "\n".join(
        f"- {name}: {', '.join(sorted(values, key=str.lower))}" for name, values in facts.items()
    )


_PAGES: dict[str, tuple[str, Callable[[Results], Blocks]]] = {
    "unseen": ("Files that the search was not tuned on", _unseen),
    "weighted": ("The weighted model", _gaps),
    "small": ("Small instances: Dabia with 25 customers, Rifki with 10", _gaps),
    "dabia": ("Dabia, 100 customers", _gaps),
    "lera": ("Lera, 200 customers", _lera),
    "rifki": ("Rifki, 60 customers", _gaps),
    "ari": ("Arigliano and others, 40 customers and 73 periods", _gaps),
    "sprint": ("How soon isa has KAYROS's plan of a minute", large.sprint_page),
    "lera-1000": ("Lera, 1,000 customers", _lera_1000),
    "middle": ("Static, with 450 to 1,000 customers, beside AILS-II", _gaps),
    "idle-rules": ("Rules that are present but idle", idle_rules.page),
    "large": ("Static, with 500 to 20,000 customers", large.page),
    "city": ("A city's day", city.page),
    "fewest": ("Solomon, with the smallest fleet on record; PyVRP runs once", _vrptw),
    "large-fronts": ("A front at 1,000 customers", large.fronts_page),
    "cvrp": ("Static, with capacities: CVRPLIB's X", _gaps),
    "vrptw": ("Static, with time windows: Solomon", _vrptw),
    "fleets": (
        "Static, with unlike vehicles, depots, skills, backhauls, groups, prizes and reloads",
        _fleets,
    ),
    "li-lim": ("Static, with shipments: Li and Lim", _li_lim),
    "vroom": ("Days in VROOM's format", day_pages.static),
    "vroom-traffic": ("Days in VROOM's format, with rush hours", day_pages.in_traffic),
    "vrp-cli": ("Fleets and shipments with rush hours, beside vrp-cli", day_pages.beside_vrp_cli),
    "planner": ("The default plan for a table of stops", planner_days.page),
    "lateness": ("Priced lateness", lateness.page),
    "addresses": ("Addresses as people type them", addresses.page),
    "logs": ("Traffic learned from logs", logs.page),
    "server": ("The board and the server", serving.page),
    "live-day": ("Days that change as they are driven", live_days.page),
    "punctuality": ("Days on which times vary", punctuality.page),
    "waves": ("Waves of orders", waves.page),
    "waves-long": ("Waves of orders, with the competition's time", waves.page),
    "short-days": ("Days that cannot all be done", short_days.page),
    "roads": ("Real roads, and many matrices", roads.page),
    "scaling": ("Speed and memory by size", _scaling),
    "threads": ("Threads", _threads),
    "kernels": ("Compiled code", _kernels),
    "fronts": ("Fronts", _fronts),
    "plugins": ("Compiled plugins", plugins.page),
    "sweep": ("Sweeps and tracking", _sweep),
    "release": ("Speed and compilation since the last release", release_page.page),
}
