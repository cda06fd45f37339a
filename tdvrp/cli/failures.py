"""How every command ends when its input is wrong: one line and exit status 2."""

import argparse
import os
import sys
import warnings
from collections.abc import Callable
from functools import reduce, wraps
from typing import NoReturn

from tdvrp.basics.errors import InputError
from tdvrp.experiment.results import Status
from tdvrp.experiment.running.console import warn
from tdvrp.experiment.tracking.passwords import scrubbed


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
