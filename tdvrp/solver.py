"""Plan an instance, or change a plan for it, with the search that its objective calls for."""

import logging
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, TypedDict, Unpack, overload

from pymoo.core.algorithm import Algorithm

from tdvrp.algorithms import ALGORITHMS
from tdvrp.basics.errors import InputError, fault
from tdvrp.domain.instance import Instance
from tdvrp.domain.objective import Objective, objective_for
from tdvrp.evaluation.front import Front
from tdvrp.evaluation.solution import Solution, suggested_start
from tdvrp.problems import RoutingProblem
from tdvrp.search import Progress, Search

if TYPE_CHECKING:
    from tdvrp.formats.instructions import Rows
    from tdvrp.formats.native.stored_plan import PlanLike
    from tdvrp.replanning.replan import Replan

__all__ = ["Progress", "Search", "replan_for", "search_for", "solve"]


class _Options(TypedDict, total=False):
    algorithm: Algorithm | str
    seed: int
    time_limit: float | None
    generations: int | None
    threads: int
    start: "PlanLike | Iterable[Iterable[int]] | None"
    now: str | float | None
    news: "Rows | None"
    locks: "Rows | None"
    progress: Callable[[Progress], object] | None
    stop: Callable[[], bool] | None


@overload
def solve(
    instance: Instance,
    objective: Literal["weighted", "cost", "duration", "distance"] | None = None,
    **options: Unpack[_Options],
) -> Solution: ...
@overload
def solve(instance: Instance, objective: Literal["pareto"], **options: Unpack[_Options]) -> Front: ...
@overload
def solve(instance: Instance, objective: Objective | str, **options: Unpack[_Options]) -> Any: ...
def solve(
    instance: Instance,
    objective: Objective | str | None = None,
    *,
    algorithm: Algorithm | str = "isa",
    seed: int = 1,
    time_limit: float | None = None,
    generations: int | None = None,
    threads: int = 1,
    start: "PlanLike | Iterable[Iterable[int]] | None" = None,
    now: str | float | None = None,
    news: "Rows | None" = None,
    locks: "Rows | None" = None,
    progress: Callable[[Progress], object] | None = None,
    stop: Callable[[], bool] | None = None,
) -> Any:
    """Plan an instance, or change a plan for it.

    Args:
        instance: What to plan.
        objective: "weighted", "cost", "duration", "distance", "pareto" or an `Objective`. By default, the
            one that the instance's file suggests, or else "weighted".
        algorithm: The name of a bundled algorithm, or a pymoo algorithm.
        seed: Without a time limit, the same seed gives the same plan.
        time_limit: Seconds of search, compilation excluded.
        generations: The budget if there is no time limit. The default grows with the instance.
        threads: The number of cooperating searches.
        start: A plan to begin from: a `Solution`, its dict or its file, whose stops and vehicles go by their
            names; or a route of customer numbers for each vehicle. Stops that it lacks are inserted. By
            default, the plan in the instance's file, if it has one.
        now: A time such as "10:40", or a number in the instance's units. What `start` has done by then
            stays as it is, and the rest of the day is planned anew.
        news: What has been reported by then: the path of a table, or its rows as mappings.
        locks: What must stay as it is in `start`, likewise.
        progress: It is called after each generation.
        stop: It is asked after each generation. If it says true, the best plan so far is returned.

    Returns:
        The best `Solution` found, which says whether it is `feasible`. An objective with a front gives the
        `Front`, so under an `Objective` the result's type is left open.
    """
    if isinstance(algorithm, str):
        if algorithm not in ALGORITHMS:
            raise InputError(f"unknown algorithm {algorithm!r}; choose from {', '.join(ALGORITHMS)}")
        algorithm = ALGORITHMS[algorithm]()
    for name, function in (("progress", progress), ("stop", stop)):
        if function is not None and not callable(function):
            raise fault(name, f"must be a function, not {function!r:.40}")
    objective = objective_for(instance, objective)
    is_stored = isinstance(start, str | Path | Solution | Mapping)
    replan = replan_for(instance, objective, start, now, news, locks, wants_changes=is_stored)
    for note in replan.notes if replan else ():
        logging.getLogger("tdvrp").warning("%s", note)
    problem = RoutingProblem(replan.instance if replan else instance, objective)
    budget: dict[str, Any] = {"time_limit": time_limit, "generations": generations, "threads": threads}
    search = search_for(problem, algorithm, seed=seed, start=replan.start if replan else start, **budget)
    for step in search:
        if progress:
            progress(step)
        if stop and stop():
            break
    best = search.front() if problem.n_obj > 1 else search.solution()
    return replan.whole(best) if replan else best


def search_for(problem: RoutingProblem, algorithm: Algorithm, **options: Any) -> Search:
    """A `Search` with those options or, if the objective asks for punctuality, a series of them."""
    if not problem.objective.samples_days:
        return Search(problem, algorithm, **options)
    from tdvrp.punctuality import PunctualSearch  # A job that samples no days loads none of this.

    return PunctualSearch(problem, algorithm, **options)


def replan_for(
    instance: Instance,
    objective: Objective,
    start: Any,
    now: object,
    news: Any,
    locks: Any,
    wants_changes: bool,
) -> "Replan | None":
    """What stands between a day and its search, if a plan is to be changed and not only begun from."""
    asked = [name for name, value in (("now", now), ("news", news), ("locks", locks)) if value is not None]
    for term, known in (("change", instance.former_vehicles), ("time_change", instance.promised_times)):
        asked += [f"objective.{term}"] * (objective.has(term) and known is None)
    if asked and start is None and (start := suggested_start(instance)) is None:
        raise InputError(f"{asked[0]} needs start, the plan that is to be changed", field="start")
    if not asked and (start is None or not wants_changes):
        return None
    from tdvrp.formats.instructions import open_replan  # A job that changes no plan loads none of this.

    return open_replan(instance, objective, start, now, news, locks)
