"""The pages of the suites on large instances."""

import math

from benchmarks.aggregates import Results, average, counted, gap, grouped, mean, where
from benchmarks.markdown import GAP, PEAKS, Blocks, show, show_peak, table
from benchmarks.suites import FILO2


def page(results: Results) -> Blocks:
    """Gaps and memory beside PyVRP's, and FILO2's marks."""
    rows, sets = [], {"the six with FILO2's marks": list[list[float]](), "the three with windows": []}
    for name, its in grouped(results, "name").items():
        sides = where(its, solver="isa"), where(its, solver="pyvrp")
        gaps = [*(mean(side, gap) for side in sides), FILO2.get(name, math.nan) / 100]
        cells = [show(value, GAP, side) for value, side in zip(gaps, (*sides, None), strict=True)]
        rows.append([name, f"{next(iter(its)).seconds:g}", *cells, *map(show_peak, sides)])
        for members, belongs in zip(sets.values(), (name in FILO2, "_10_" in name), strict=True):
            members += [gaps] * belongs
    for title, members in sets.items():
        means = (show(average(gaps[k] for gaps in members), GAP) for k in range(3))
        rows.append([f"**{title}**", "", *means, "", ""])
    yield (
        "Gaps to the best known plans. PyVRP runs once. FILO2 is not run: its marks are from one earlier "
        "run of 40 to 67 s on each file. The files with windows have distances cut to one decimal. " + PEAKS
    )
    yield table(["instance", "seconds", "isa", "PyVRP", "FILO2", "isa's peak, MB", "PyVRP's"], rows)


def sprint_page(results: Results) -> Blocks:
    """When isa's cost first reaches that of KAYROS's final plan."""
    rows = []
    for name, its in grouped(results, "name").items():
        ours, theirs = where(its, solver="isa"), mean(where(its, solver="kayros"), "cost")
        curves = (result["curve"] for result in counted(ours))
        times = [next((t for t, cost in curve if cost <= theirs * (1 + 1e-9)), None) for curve in curves]
        loading = " / ".join(
            show(mean(side, "loading"), ".2f") for side in (ours, where(its, solver="kayros"))
        )
        reached = f"{sum(time is not None for time in times)} of {len(ours)}"
        rows.append(
            [
                name,
                show(mean(ours, "cost") / theirs - 1, GAP, its),
                reached,
                show(average(times), ".2f"),
                loading,
            ]
        )
    yield " against ".join(grouped(results, "label")) + ", which runs once. Neither clock counts loading."
    yield table(
        [
            "instance",
            "isa's cost over KAYROS's",
            "runs that reach it",
            "after, s",
            "loading, s: isa / KAYROS",
        ],
        rows,
    )


def fronts_page(results: Results) -> Blocks:
    """A front's shortest plan against a run for distance alone."""
    fronts, alone = where(results, task="front"), where(results, task="search")
    shortest = mean(fronts, lambda result: min(point[1] for point in result["points"]))
    size = mean(fronts, lambda result: len(result["points"]))
    yield f"{next(iter(results)).label} each, on 1,000 generated customers with windows and traffic."
    yield table(
        ["plans on the front", "its shortest", "a run for distance alone", "ratio"],
        [
            [
                show(size, ".0f", fronts),
                *(show(d, ",.0f") for d in (shortest, mean(alone, "cost"))),
                show(shortest / mean(alone, "cost") - 1, GAP, alone),
            ]
        ],
    )
