"""How every command ends when its input is wrong: one line and exit status 2."""

import argparse
import os
import re
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import reduce, wraps
from typing import NoReturn

from hydra.errors import HydraException, MissingConfigException
from omegaconf import DictConfig
from omegaconf.errors import MissingMandatoryValue, OmegaConfBaseException
from yaml import YAMLError

from tdvrp.basics.errors import InputError
from tdvrp.experiment.results import Status
from tdvrp.experiment.running.console import warn
from tdvrp.experiment.settings import unknown_key
from tdvrp.experiment.tracking.passwords import scrubbed

_EXTRAS = {"joblib": "parallel", "ray": "ray", "submitit": "slurm", "optuna": "tune", "tpe": "tune"}


class Parser(argparse.ArgumentParser):
    """An argument parser that keeps its examples' layout, and complains in one line."""

    def __init__(self, prog: str, description: str, examples: str) -> None:
        layout = argparse.RawDescriptionHelpFormatter
        super().__init__(prog, None, description, f"examples:\n{examples}", formatter_class=layout)

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}; see {self.prog} --help")


def share(text: str) -> float:
    """An argument such as 3% or 0.03."""
    return float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)


def command(function: Callable[..., int]) -> Callable[..., NoReturn]:
    """Have a function that returns an exit status end the program with it."""

    @wraps(function)
    def main(*arguments: object) -> NoReturn:
        quieten()
        typed = sys.argv[1:]
        try:
            status = function(*arguments)
            sys.stdout.flush()
        except KeyboardInterrupt:
            status = Status.INTERRUPTED
        except BrokenPipeError:  # The reader has all it wants, as in `tdvrp --help | head`.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            status = Status.CRASHED
        except (InputError, OSError) as error:
            warn(reduce(scrubbed, typed, f"error: {error}"))
            status = Status.REFUSED
        sys.exit(int(status))

    return main


def quieten() -> None:
    """Hide libraries' warnings unless Python was asked for them, and let any name be printed anywhere."""
    if not sys.warnoptions:
        warnings.simplefilter("ignore")
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="replace")


@contextmanager
def plain_errors() -> Iterator[None]:
    """Turn a complaint about the configuration into an `InputError` in the terms of this application."""
    try:
        yield
    except YAMLError as error:
        raise InputError(" ".join(str(error).split())) from error
    except (HydraException, OmegaConfBaseException) as error:
        raise _reworded(error) from error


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
        advice = "add -m to sweep over them, or write a list as [a,b]"
        return InputError(f"{sweep[1]} has several values: {advice}")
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
