"""Drive a search, and between its generations show progress, save checkpoints and record curves."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from tdvrp.domain.instance import Instance
from tdvrp.evaluation.front import Front
from tdvrp.evaluation.packing import build_model
from tdvrp.evaluation.priorities import cost_curve, is_charged, split
from tdvrp.evaluation.solution import Solution, price
from tdvrp.experiment.results import CURVE_POINTS, Curve
from tdvrp.experiment.running.console import Console
from tdvrp.experiment.running.run_folder import Folder
from tdvrp.problems.relaxations import must_be_drivable
from tdvrp.solver import Search

_CHECKPOINT_SECONDS = 1.0
_HYPERVOLUME_SECONDS = 0.05
_LIVE_SECONDS, _LIVE_POINTS = 3.0, 10
_LONGEST_PAUSE = 20.0


def watch(
    search: Search,
    folder: Folder,
    console: Console,
    stopping: Callable[[], bool],
    show: Callable[[dict[str, Curve]], None],
    best_so_far: Callable[[], Solution | Front],
) -> dict[str, Curve]:
    """Run a search until its budget is spent or `stopping` is true, and return its curves.

    Every few seconds, `show` gets their latest stretch. However the search ends, by a crash too, what
    `best_so_far` gives is saved.
    """
    is_front, instance, model = search.problem.n_obj > 1, search.problem.instance, search.problem.model
    volumes: list[tuple[float, float]] = []
    published = 0.0

    def save() -> None:
        folder.save_plans(best_so_far())
        folder.check_point()

    def save_early() -> None:
        if search.missing is not None or not must_be_drivable(search.problem):
            save()

    def measure() -> None:
        if is_front:
            volumes.append((search.history[-1].seconds, search.hypervolume()))

    def publish() -> None:
        nonlocal published
        latest = {"best_objective": _course(search), "hypervolume": volumes}
        fresh = {key: [point for point in curve if point[0] > published] for key, curve in latest.items()}
        show({key: _thinned(curve, _LIVE_POINTS) for key, curve in fresh.items()})
        published = search.history[-1].seconds

    chores = [_Chore(save_early, _CHECKPOINT_SECONDS), _Chore(measure, _HYPERVOLUME_SECONDS)]
    chores.append(_Chore(publish, _LIVE_SECONDS, time.perf_counter() + _LIVE_SECONDS))
    try:
        for progress in search:
            best = None if progress.objective is None else split(progress.objective, instance, model)
            console.advance(progress.done, best, search.missing)
            for chore in chores:
                chore.do_if_due()
            if stopping():
                break
    finally:
        if search.history:
            save()
    measure()
    course = _course(search)
    curves: dict[str, Curve] = {"best_objective": _thinned(course)}
    if is_charged(instance):
        curves["best_cost"] = _thinned(cost_curve(course, model))
    return curves | {"hypervolume": _thinned(volumes)} if is_front else curves


def best_of(search: Search, day: Instance) -> Solution | Front:
    """A search's front if it has several objectives, and otherwise its plan.

    A front that trades the stops left out was searched with all of them optional. Its plans are judged on the
    `day` as it was given, so that they say which required stops they lack.
    """
    if search.problem.n_obj == 1:
        return search.solution()
    front, objective = search.front(), search.problem.objective
    if not objective.trades("left_out"):
        return front
    model, plans = build_model(day, objective), []
    for plan in front.solutions:
        judged = price(day, objective, model, plan.by_vehicle, plan.departures)
        plans.append(replace(judged, violations=[*dict.fromkeys(judged.violations + plan.violations)]))
    return replace(front, solutions=plans)


def _course(search: Search) -> Curve:
    return [(step.seconds, step.objective) for step in search.history if step.objective is not None]


@dataclass
class _Chore:
    """Work between generations: every `interval` seconds, or less often to stay under 1% of the time."""

    action: Callable[[], object]
    interval: float
    _due: float = 0.0

    def do_if_due(self) -> None:
        if (began := time.perf_counter()) >= self._due:
            self.action()
            self._due = began + max(self.interval, min(100 * (time.perf_counter() - began), _LONGEST_PAUSE))


def _thinned(curve: Curve, most: int = CURVE_POINTS) -> Curve:
    """The points where the value changes, and the last; of many, an even selection."""
    points = [p for k, p in enumerate(curve) if k in (0, len(curve) - 1) or p[1] != curve[k - 1][1]]
    return [points[k] for k in np.linspace(0, len(points) - 1, min(len(points), most), dtype=int)]
