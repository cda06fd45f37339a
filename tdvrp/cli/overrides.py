"""Ease the way into Hydra's command line, and put its complaints in one plain line."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import pairwise
from pathlib import Path

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.errors import HydraException, MissingConfigException
from omegaconf import DictConfig
from omegaconf.errors import MissingMandatoryValue, OmegaConfBaseException
from yaml import YAMLError

from tdvrp.basics.errors import InputError
from tdvrp.cli.as_typed import as_typed
from tdvrp.experiment.settings import unknown_key
from tdvrp.experiment.tracking.passwords import without_password

_EXTRAS = {"joblib": "parallel", "ray": "ray", "submitit": "slurm", "optuna": "tune", "tpe": "tune"}
_SWEEP = re.compile(r"(-m|--multirun|hydra\.mode=MULTIRUN|(launcher|experiment)=(?!null$).*)$")
_ACTIONS = {"-m", "--multirun", "-r", "--run", "-c", "--cfg", "-i", "--info", "-sc", "--shell-completion"}
"""Hydra takes only one of these flags."""


def for_hydra(arguments: list[str]) -> list[str]:
    """The arguments with flags first, values as they were typed, and whatever they imply spelled out."""
    flags: list[str] = []
    overrides = []
    sweeping = any(_SWEEP.match(argument.lstrip("+")) for argument in arguments)
    for argument in arguments:
        after_flag = bool(flags) and flags[-1] in ("--config-path", "-cp", "--config-dir", "-cd")
        if argument.startswith("-"):
            flags += without_password(argument).split("=", 1)
        elif re.match(r"[^:]*=", argument) and not after_flag:
            overrides.append(as_typed(argument, sweeping))
        else:
            flags.append(without_password(argument))
    for k, flag in enumerate(flags[:-1]):
        if flag in ("--config-path", "-cp") and "://" not in flags[k + 1]:
            flags[k + 1] = str(Path(flags[k + 1]).absolute())
    if sweeping and _ACTIONS.isdisjoint(flags) and any(map(_has_several_values, overrides)):
        flags.append("--multirun")  # Hydra would blame the lack of it for any fault in the configuration.
    return flags + _own_config(flags) + _implied_problem(flags, overrides) + overrides


@contextmanager
def plain_errors() -> Iterator[None]:
    """Turn a complaint about the configuration into an `InputError` in the terms of this application."""
    try:
        yield
    except YAMLError as error:
        raise InputError(" ".join(str(error).split())) from error
    except (HydraException, OmegaConfBaseException) as error:
        raise _reworded(error) from error


def _own_config(flags: list[str]) -> list[str]:
    """Asked for config.yaml in a --config-dir, Hydra would silently take the bundled one of that name."""
    values = dict(pairwise(flags))
    folder = values.get("--config-dir") or values.get("-cd")
    name = values.get("--config-name") or values.get("-cn")
    if folder and name in ("config", "config.yaml") and Path(folder, "config.yaml").is_file():
        return ["--config-path", str(Path(folder).absolute())]
    return []


def _implied_problem(flags: list[str], overrides: list[str]) -> list[str]:
    """A path means problem=file, unless the command or a config of the user's may choose the problem."""
    keys = {override.partition("=")[0].lstrip("+~") for override in overrides}
    own_config = not {"--config-path", "-cp", "--config-name", "-cn"}.isdisjoint(flags)
    own_experiment = "experiment" in keys and not {"--config-dir", "-cd"}.isdisjoint(flags)
    is_chosen = "problem" in keys or own_config or own_experiment
    return ["problem=file"] if "problem.path" in keys and not is_chosen else []


def _has_several_values(override: str) -> bool:
    try:
        return OverridesParser.create().parse_overrides([override])[0].is_sweep_override()
    except HydraException:
        return False


def _reworded(error: Exception) -> InputError:
    text, cause = str(error), error.__cause__
    if isinstance(error, MissingConfigException) and "/" in (error.missing_cfg_file or ""):
        return _unknown_option(error)
    if isinstance(error, MissingMandatoryValue):
        return InputError(f"give a value for {error.full_key}")
    if (key := re.match(r"Could not override '(.*?)'", text)) is not None:
        beside = getattr(cause, "parent_node", None)
        known = [str(name) for name in beside] if isinstance(beside, DictConfig) else []
        return unknown_key(getattr(cause, "full_key", None) or key[1], known)
    if (sweep := re.match(r"(?:Ambiguous value for argument|Sweep parameters) '(.*)'", text)) is not None:
        return InputError(
            f"{sweep[1]} has several values: add -m to sweep over them, or write a list as [a,b]"
        )
    if "expecting EQUAL" in text or "missing EQUAL" in text:
        return InputError("each argument must have the form KEY=VALUE; see tdvrp --help")
    lines = [str(part).strip().partition("\n")[0] for part in (error, cause) if part is not None]
    return InputError(": ".join(filter(None, dict.fromkeys(lines))))


def _unknown_option(error: MissingConfigException) -> InputError:
    group, _, option = str(error.missing_cfg_file).rpartition("/")
    if group.startswith("hydra/") and (extra := _EXTRAS.get(option.partition("_")[0])):
        return InputError(f"Hydra's {option} plugin is not installed; it comes with tdvrp's [{extra}] extra")
    choices = f"; choose from {', '.join(error.options)}" if error.options else ""
    return InputError(f"unknown {group} {option!r}{choices}")
