"""A job's configuration, checked, and the objects that it describes."""

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import MISSING, asdict, dataclass, fields, replace
from difflib import get_close_matches
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from hydra.errors import InstantiationException
from hydra.utils import get_class, get_method, instantiate
from omegaconf import DictConfig, OmegaConf

from tdvrp.basics import checks
from tdvrp.basics.checks import as_path
from tdvrp.basics.errors import InputError, refusing
from tdvrp.diagnosis.allowances import allowed_terms
from tdvrp.domain.instance import Instance
from tdvrp.domain.objective import Constraint, Objective, Term, suggested
from tdvrp.experiment.paths import escaped

Options = dict[str, Any]
Checked = TypeVar("Checked")

GROUPS = ("algorithm", "problem", "objective")
_ADJUSTMENTS = {
    "vehicles": "Each vehicle used costs {:g} (objective.vehicles).",
    "spread": "A minute between the longest and the shortest route costs {:g} (objective.spread).",
    "margin": "Stops are reached {:g} min before they close, wherever that can be done (objective.margin).",
    "shift_margin": "Routes end {:g} min before their shifts do, if they can (objective.shift_margin).",
    "compactness": "Each km between a stop and the centre of its route costs {:g} (objective.compactness).",
}


@dataclass(frozen=True, kw_only=True)
class Tracking:
    """The `tracking` group."""

    name: str
    uri: str | None
    experiment: str
    customer_data: bool = True

    def __post_init__(self) -> None:
        if self.name not in ("mlflow", "none"):
            raise InputError(f"tracking.name must be mlflow or none, not {self.name!r:.40}")
        checks.flag("tracking.customer_data", self.customer_data)
        uri = tracking_uri(None if self.uri is None else _text("tracking.uri", self.uri))
        checks.settle(self, uri=uri, experiment=_text("tracking.experiment", self.experiment))


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The top level of the configuration. `tdvrp --help` describes each key."""

    algorithm: Options
    problem: Options
    objective: Options
    tracking: Tracking
    seed: int
    time_limit: float | None
    generations: int | None
    threads: int
    start: str | None
    resume: bool
    traffic_worth: bool
    report: bool | None
    output_dir: str | None
    now: str | float | None = None
    news: str | list[Options] | None = None
    locks: str | list[Options] | None = None

    @classmethod
    def of(cls, config: DictConfig) -> "Settings":
        """Resolve and check a composed configuration."""
        values: Any = OmegaConf.to_container(config, resolve=True, throw_on_missing=True)
        for group in (*GROUPS, "tracking"):
            if not isinstance(values.get(group), dict):
                raise InputError(f"choose an option for the group {group}; tdvrp --help lists them")
        return _fill(cls, values | {"tracking": _fill(Tracking, values["tracking"], "tracking.")})

    def __post_init__(self) -> None:
        checks.settle(self, seed=checks.integer("seed", self.seed))
        checks.settle(self, threads=checks.integer("threads", self.threads, 1))
        checks.flag("resume", self.resume)
        checks.flag("traffic_worth", self.traffic_worth)
        for key, check in (
            ("time_limit", checks.positive),
            ("generations", lambda name, value: checks.integer(name, value, 1)),
            ("report", checks.flag),
            ("start", _text),
            ("output_dir", _text),
        ):
            if getattr(self, key) is not None:
                checks.settle(self, **{key: check(key, getattr(self, key))})
        for group in GROUPS:
            options = getattr(self, group)
            options["name"] = _text(f"{group}.name", options.get("name"))
        if self.resume and self.tracking.name == "none":
            raise InputError("resume=true asks MLflow what has finished, so it needs tracking=mlflow")

    @property
    def search_options(self) -> Options:
        """The seed and the budget, as a `Search` takes them."""
        return {key: getattr(self, key) for key in ("seed", "time_limit", "generations", "threads")}

    @property
    def instructions(self) -> Options:
        """What is said of the plan to start from, as `solve` takes it. `now` is read as it was typed."""
        return {"now": None if self.now is None else str(self.now), "news": self.news, "locks": self.locks}

    @property
    def reads_file(self) -> bool:
        """Whether the problem is the user's own file, as opposed to a scenario."""
        return "path" in self.problem

    @property
    def fixes_departures(self) -> bool:
        """Whether the user fixed a file's departures. A scenario's are fixed by default."""
        return self.reads_file and self.problem.get("free_departure") is False

    def reads(self, file: Path) -> bool:
        """Whether the problem comes from this file, in whole or in part."""
        values = [*(self.problem.values() if self.reads_file else ()), self.news, self.locks]
        return any(
            as_path(text).resolve() == file.resolve() for text in values if text and isinstance(text, str)
        )

    def check_writable(self, file: Path, option: str = "output_dir") -> None:
        """Refuse to write over the problem. A planner's table of vehicles may well be called drivers.xlsx."""
        if self.reads(file):
            raise InputError(f"the answer would replace the problem, {file}; choose another {option}")

    def instances(self) -> list[Instance]:
        """Build or read the instances."""
        instances = _build("problem", self.problem)
        if not (isinstance(instances, list) and instances and all(type(i) is Instance for i in instances)):
            raise InputError("problem._target_ must give a list of one or more instances")
        return instances

    def resolved(self, instances: Sequence[Instance]) -> "Settings":
        """The settings with the objective that the instances suggest filled in, if none was named.

        Departures that the user fixes stay fixed, whatever the objective.
        """
        given = dict(self.objective)
        if given.pop("suggested", False):
            (name, first), *others = dict.fromkeys(map(suggested, instances))
            if others:
                both = f"{name} and {others[0][0]}"
                raise InputError(f"the instances suggest the objectives {both}; choose with objective=")
            usual = asdict(first) | {"front": [*first.front], "name": name}
            unset = [key for key, value in given.items() if value is None or (key, value) == ("name", "auto")]
            given |= {key: usual[key] for key in unset if key in usual}
            if isinstance(given.get("front"), list):
                given["front"] = _varying(given["front"], instances, given.get("terms") or ())
        if self.fixes_departures and given.get("free_departure"):
            given["free_departure"] = False
        return replace(self, objective=given)

    def new_algorithm(self) -> Any:
        """The pymoo algorithm, not yet set up."""
        return _build("algorithm", self.algorithm)

    def pricing(self) -> Objective:
        """The objective's weights and terms, once they are `resolved`."""
        values = {key: value for key, value in self.objective.items() if key not in ("name", "problem_class")}
        terms = _functions("terms", values, "{fuel: {function: my_plugin.fuel, weight: 1}}", weight=0.0)
        values["terms"] = [Term(*term) for term in terms]
        constraints = _functions("constraints", values, "{short: {function: my_plugin.too_long}}")
        values["constraints"] = [Constraint(*constraint) for constraint in constraints]
        return _fill(Objective, values, "objective.")

    def new_problem(self, instance: Instance) -> Any:
        """The `RoutingProblem`, or the user's subclass of it, for an instance."""
        path = _text("objective.problem_class", self.objective.get("problem_class"))
        problem_class = _load(get_class, "objective.problem_class", path)
        if not hasattr(problem_class, "added_terms"):
            raise InputError(f"objective.problem_class must be a subclass of RoutingProblem, not {path}")
        return problem_class(instance, self.pricing())


def choice_note(settings: Settings, instance: Instance) -> list[str]:
    """Some sentences if the objective will be the one that the instance's file suggests."""
    source = instance.provenance
    if not (settings.objective.get("suggested") and source and source.objective):
        return []
    used = settings.resolved([instance]).pricing()
    used = replace(used, margin=0.0) if used.samples_days else used
    told = [sentence.format(value) for key, sentence in _ADJUSTMENTS.items() if (value := getattr(used, key))]
    if used.leave_by is not None and used.departs_freely(instance):
        by = instance.show_time(used.leave_by)
        told.append(f"Routes leave by {by}, unless they would only wait (objective.leave_by).")
    usual = f"{source.objective}, the default for {source.format} files"
    if used.front:
        return [
            f"The front trades {', '.join(used.front)} (objective.front). Its search begins from {usual}.",
            *told,
        ]
    return [f"The objective is {usual} (objective).", *told]


def tracking_uri(given: str | None) -> str:
    """The store to use: the given one, else MLflow's environment variable, else a file in this folder."""
    return given or os.environ.get("MLFLOW_TRACKING_URI") or "sqlite:///mlflow.db"


def unknown_key(key: str, known: list[str]) -> InputError:
    """The error for a mistyped key, given its full name and the keys that exist beside it."""
    close = get_close_matches(key.rpartition(".")[2], known, n=1)
    shown = [name for name in known if not name.startswith("_") and name not in ("hydra", "name")]
    hint = f"did you mean {close[0]}?" if close else f"the keys are {', '.join(shown)}"
    return InputError(f"unknown key {key}" + (f"; {hint}" if shown else ""))


def _varying(front: list[Any], instances: Sequence[Instance], own: Any) -> list[Any]:
    """A front without the lateness or the overtime that no instance allows, if two terms remain."""
    possible = [term for instance in instances for term in allowed_terms(instance)]
    fixed = [
        term
        for term in ("lateness", "overtime")
        if term not in possible and not (isinstance(own, dict) and term in own)
    ]
    kept = [term for term in front if term not in fixed]
    return kept if len(kept) > 1 else front


def _fill(cls: type[Checked], values: Mapping[str, Any], prefix: str = "") -> Checked:
    known = fields(cls)  # type: ignore[arg-type]
    names = [field.name for field in known]
    for key in values:
        if key not in names:
            raise unknown_key(f"{prefix}{key}", names)
    for field in known:
        if field.name not in values and field.default is MISSING:
            raise InputError(f"the key {prefix}{field.name} is missing")
    return cls(**values)


def _functions(key: str, values: Options, example: str, **defaults: float) -> Iterator[tuple[Any, ...]]:
    """The name and the `function` of each entry, then its `defaults`. Its other keys are the function's."""
    given = values.get(key) or {}
    if not isinstance(given, dict) or not all(isinstance(keys, dict) for keys in given.values()):
        raise InputError(f"objective.{key} must look like {example}")
    for name, keys in given.items():
        parameters = dict(keys)
        path = _text(f"objective.{key}.{name}.function", parameters.pop("function", None))
        own = [parameters.pop(option, default) for option, default in defaults.items()]
        yield name, partial(_load(get_method, f"objective.{key}.{name}", path), **parameters), *own


def _load(locate: Callable[[str], Any], key: str, path: str) -> Any:
    with refusing((ImportError, ValueError), lambda error: f"{key}: cannot load {path}: {_cause(error)}"):
        return locate(path)


def _text(name: str, value: Any) -> str:
    """Return `value` as text; the command line turns a name such as 2024 into a number."""
    if isinstance(value, bool) or not isinstance(value, str | int) or value == "":
        raise InputError(f"{name} must be some text, not {value!r:.40}")
    return str(value)


def _build(group: str, options: Options) -> Any:
    """Call a group's `_target_`, and see through the exception in which Hydra wraps every failure."""
    target = _text(f"{group}._target_", options.get("_target_"))
    arguments = {key: value for key, value in options.items() if key != "name"}
    try:
        return instantiate(escaped(escaped(arguments)), _convert_="all")  # It resolves them twice more.
    except InstantiationException as error:
        cause = error.__cause__
        if cause is None or isinstance(cause, ImportError):
            raise InputError(f"{group}: cannot load {target}: {_cause(error)}") from error
        if isinstance(cause, TypeError) and "argument" in str(cause):
            raise InputError(f"{group}: {cause}") from error
        raise cause from None


def _cause(error: BaseException) -> str:
    while error.__cause__ is not None:
        error = error.__cause__
    return str(error).partition("\n")[0]
