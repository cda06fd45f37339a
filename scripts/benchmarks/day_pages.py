"""The pages for days in VROOM's format, on which plans rank by priority, then tasks served, then cost."""

import math

from benchmarks.aggregates import Results, average, grouped, mean, where
from benchmarks.day_solvers import DEPARTURE_STEP
from benchmarks.markdown import Blocks, show, table
from benchmarks.pragmatic import STEP
from benchmarks.suites import Result, Run

_FIGURES = {"priority": ".5g", "served": ".5g", "routes": ".3g", "cost": ",.0f", "seconds": ".1f"}
_VROOM = "VROOM has no seed, so it runs once, at its most thorough (level 5). It may end before its limit."


def static(results: Results) -> Blocks:
    """Beside VROOM, without traffic."""
    yield _VROOM
    yield from _race(results)


def in_traffic(results: Results) -> Blocks:
    """Beside VROOM planning for the worst, and what becomes of its plans if it does not."""
    yield (
        f"{_VROOM} It plans with every duration at the worst factor. Its plan is then driven and priced "
        "under the real factors, with its own departures and breaks."
    )
    yield from _race(where(results, task="day"))
    rows = [
        [name, show(mean(its, lambda result: len(result["faults"])), ".0f", its)]
        for name, its in grouped(where(results, task="blind"), "name").items()
    ]
    yield "The constraints that VROOM's plan breaks in traffic, if it plans without:"
    yield table(["day", "faults"], rows)


def beside_vrp_cli(results: Results) -> Blocks:
    """Beside a solver that knows the traffic too."""
    yield (
        f"vrp-cli gets the true travel times as a matrix for every {STEP // 60} minutes before a change in "
        "traffic, and each leg's true cost as its distance, so that waiting is free. It has no set-up times "
        "and no stop with both a delivery and a pickup: it always pays the set-up, and carries the larger of "
        "the two amounts all the way. It takes no seed, and its seconds include reading the matrices."
    )
    yield (
        "Of its plans only the order of stops is kept: each route leaves at the best of the times, "
        f"{DEPARTURE_STEP} s apart, that the checker accepts."
    )
    yield from _race(results)


def first_place(ours: Result, theirs: Result, peer: str) -> str:
    """Whose plan ranks first, and by what. One with a fault has no rank."""
    if ours["fault"] or theirs["fault"]:
        return (
            "neither" if ours["fault"] and theirs["fault"] else f"{peer if ours['fault'] else 'isa'}, alone"
        )
    for figure, what in (("priority", "in priority"), ("served", "in tasks")):
        if lead := ours[figure] - theirs[figure]:
            return f"{'isa' if lead > 0 else peer}, by {abs(lead)} {what}"
    if math.isclose(ours["cost"], theirs["cost"]):
        return "a tie"
    return f"{'isa' if ours['cost'] < theirs['cost'] else peer}, by {abs(_saving(ours, theirs)):.2%} in cost"


def _race(results: Results) -> Blocks:
    rows = [
        [
            name,
            label,
            *(show(mean(side, key), form, side if key == "cost" else None) for key, form in _FIGURES.items()),
        ]
        for name, its in grouped(results, "name").items()
        for label, side in grouped(its, "label").items()
    ]
    yield "Means over seeds, by the checker. Each plan of isa's is checked as saved in `vroom.json`."
    yield table(["day", "solver", *_FIGURES], rows)
    seeds = sorted(grouped(results, "seed"))
    yield "Who ranks first. The saving is how much less isa's plans cost, where both serve as much."
    yield table(
        ["day", *(f"seed {seed}" for seed in seeds), "saving"],
        [[name, *_verdicts(its, seeds)] for name, its in grouped(results, "name").items()],
    )


def _verdicts(results: Results, seeds: list[int]) -> list[str]:
    verdicts, savings = dict.fromkeys(seeds, "n/a"), []
    for run, ours in where(results, solver="isa").items():
        if rival := _rival(run, results):
            theirs = results[rival]
            verdicts[run.seed] = first_place(ours, theirs, rival.solver_name)
            sound = not ours["fault"] and not theirs["fault"]
            if sound and all(ours[figure] == theirs[figure] for figure in ("priority", "served")):
                savings.append(_saving(ours, theirs))
    return [*verdicts.values(), show(average(savings), "+.2%")]


def _rival(run: Run, results: Results) -> Run | None:
    """The peer's run with the same seed or, if it has none, its only one."""
    others = (other for other in results if other.solver != run.solver)
    return min(others, key=lambda other: other.seed != run.seed, default=None)


def _saving(ours: Result, theirs: Result) -> float:
    return 1 - ours["cost"] / theirs["cost"]
