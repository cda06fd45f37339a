"""The cost of the best known plan, which benchmark collections keep in a file beside the instance."""

from contextlib import suppress
from pathlib import Path

from tdvrp.basics.checks import as_path
from tdvrp.basics.errors import InputError
from tdvrp.domain.instance import Instance
from tdvrp.domain.objective import Objective
from tdvrp.evaluation.solution import evaluate
from tdvrp.experiment.settings import Settings
from tdvrp.formats import load_routes

_SAME_PROBLEM = ("name", "_target_", "path", "rounding", "encoding")
"""Any other key of the problem makes it one that the plan was not meant for."""


def best_known(settings: Settings, instance: Instance) -> dict[str, float]:
    """As a figure, if the run has the collection's problem and objective and the plan is feasible."""
    changed = any(value is not None and key not in _SAME_PROBLEM for key, value in settings.problem.items())
    if not settings.reads_file or changed or (instance.provenance and instance.provenance.real_day):
        return {}
    path, pricing = as_path(settings.problem["path"]), settings.pricing()
    stem = path.name.removesuffix(".gz").removesuffix(".json")
    for suffix, objective in ((".sol", "distance"), (".bks.Duration.json", "duration")):
        if pricing == Objective.of(objective):
            with suppress(InputError, OSError):
                plan = evaluate(
                    instance, load_routes(path.with_name(Path(stem).stem + suffix), instance)[0], pricing
                )
                return {"best_known": plan.objective} if plan.feasible else {}
    return {}
