"""The `tdvrp` command: a Hydra application that runs one job or a sweep of them."""

import contextlib
import os
import signal
import sys
from datetime import datetime
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

import hydra
from hydra.core.hydra_config import HydraConfig
from hydra.experimental.callback import Callback
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf

import tdvrp
from tdvrp.basics.checks import as_path
from tdvrp.basics.errors import InputError
from tdvrp.cli import hidden_uris, hydra_files, summary
from tdvrp.cli.failures import command, plain_errors, quieten
from tdvrp.cli.launch import collect_seldom
from tdvrp.cli.overrides import for_hydra
from tdvrp.experiment import interrupts
from tdvrp.experiment.results import Outcome, Status
from tdvrp.experiment.running.console import Console, warn
from tdvrp.experiment.settings import Settings
from tdvrp.experiment.sweep import Entry, Sweep
from tdvrp.experiment.tracking.mlflow_process import MLFLOW
from tdvrp.experiment.tracking.tracker import Tracker

_CALLBACKS = (
    f"++hydra.callbacks.sweeps._target_={__name__}.Sweeps",
    f"++hydra.callbacks.passwords._target_={hidden_uris.__name__}.Passwords",
)


class Sweeps(Callback):
    """Opens a sweep. Hydra copies its callbacks to wherever a job runs, so this also tells each job of it."""

    current: Sweep | None = None
    started_here = False
    config: Any = None

    def on_multirun_start(self, config: DictConfig, **kwargs: Any) -> None:
        name = f"{datetime.now():%Y-%m-%d_%H-%M-%S_%f}"
        self.sweep = Sweeps.current = Sweep(Path(config.hydra.sweep.dir).absolute(), name)
        Sweeps.started_here, Sweeps.config = True, config
        self.sweep.begin()
        interrupts.before_stopping(self.sweep.stop)
        if "joblib" in config.hydra.launcher._target_:
            import_module("tdvrp.cli.workers").keep_apart()

    def on_job_start(self, config: DictConfig, **kwargs: Any) -> None:
        Sweeps.current = getattr(self, "sweep", None)


@command
def main() -> int:
    """Run the command line, and return its exit status."""
    if "--version" in sys.argv[1:]:
        print(f"tdvrp {tdvrp.__version__}")
        return Status.SOLVED
    interrupts.listen(wait=False)
    Sweeps.current = None
    os.environ["HYDRA_FULL_ERROR"] = "1"  # Hydra then raises its errors instead of printing them.
    os.environ.setdefault("RAY_USAGE_STATS_ENABLED", "0")
    register = partial(OmegaConf.register_new_resolver, replace=True)
    register("tdvrp.either", lambda own, usual: str(as_path(str(own or usual))))
    register("tdvrp.subdir", hydra_files.subdirectory)
    sys.argv[1:] = [*for_hydra(sys.argv[1:]), *_CALLBACKS]
    status = Status.SOLVED
    try:
        with plain_errors(), hidden_uris.masked_printing(sys.argv), hydra_files.drafted():
            hydra.main("pkg://tdvrp.conf", "config", version_base="1.3")(job)()
    except (Exception, KeyboardInterrupt, SystemExit) as error:
        if Sweeps.current is None or isinstance(error, InputError | OSError):
            raise
        status = _abandon(Sweeps.current, error)
    if Sweeps.current is None:
        return status
    _bury(Sweeps.current, status)
    return summary.of_sweep(Sweeps.current, status)


def job(config: DictConfig) -> float:
    """Hydra's task. In a sweep it returns the objective; on its own it ends the program."""
    hidden_uris.hide_in_job(config)
    runtime = HydraConfig.get().runtime
    _find_plugins([source.path for source in runtime.config_sources if source.schema == "file"], runtime.cwd)
    with contextlib.chdir(runtime.cwd):
        if HydraConfig.get().mode == RunMode.MULTIRUN and Sweeps.current is not None:
            return _job_of_sweep(config, Sweeps.current)
        return _only_job(config)


@command
def _only_job(config: DictConfig) -> int:
    return _run(_settings(config), Console(live=True)).status


def _job_of_sweep(config: DictConfig, sweep: Sweep) -> float:
    """Run a job without letting its failure end the sweep."""
    if not Sweeps.started_here:
        quieten()
        collect_seldom()
        interrupts.listen(wait=True)  # A worker is to save its plan first.
    number, overrides = HydraConfig.get().job.num, list(HydraConfig.get().overrides.task)
    console = Console(Sweeps.started_here, f"job {number}: ", sweep.is_new)
    if sweep.stopped():
        return Outcome(Status.INTERRUPTED).score
    with sweep.running(number, overrides):
        try:
            outcome = _run(_settings(config), console, sweep, number)
        except (InputError, OSError) as error:
            console.warn_once(f"error: {error}")
            outcome = Outcome(Status.REFUSED)
        sweep.record(Entry(number, overrides, outcome))
    if Sweeps.started_here and interrupts.received():
        raise KeyboardInterrupt
    return outcome.score


def _run(settings: Settings, console: Console, sweep: Sweep | None = None, number: int = 0) -> Outcome:
    from tdvrp.experiment.running.job import Job  # pymoo and the plots load slowly, and --help needs neither.

    output = as_path(settings.output_dir or HydraConfig.get().runtime.output_dir)
    if sweep is not None and settings.output_dir is not None:
        output /= str(number)
    outcome = Job(settings, output, console, sweep, number).run()
    if sweep is None:
        hydra_files.keep_if(any(result.figures for result in outcome.results))
        summary.of_job(outcome, output)
    return outcome


def _settings(config: DictConfig) -> Settings:
    with plain_errors():
        settings = Settings.of(config)
    if settings.tracking.name == "mlflow":
        MLFLOW.start()
    return settings


def _abandon(sweep: Sweep, error: BaseException) -> Status:
    """Wind up a sweep that a signal or its launcher cut short. Ray turns SIGTERM into an exit."""
    if isinstance(error, KeyboardInterrupt) or getattr(error, "code", None) == signal.SIGTERM:
        sweep.stop()
        return Status.INTERRUPTED
    if sweep.dead():  # Ray and submitit give up at the first death, while the other jobs go on.
        sweep.wait()
    else:
        warn(f"error: the sweep broke off with {type(error).__name__}: {error}".partition("\n")[0])
    return Status.CRASHED


def _bury(sweep: Sweep, status: Status) -> None:
    """Name the jobs whose processes died, and close the runs that are left open."""
    dead = sweep.dead()
    for number in dead if status != Status.INTERRUPTED else ():
        warn(f"job {number}: error: its process died")
    if dead or sweep.is_busy():
        config = OmegaConf.masked_copy(Sweeps.config, [key for key in Sweeps.config if key != "hydra"])
        ending = Status.worst([status, Status.CRASHED])
        with contextlib.suppress(InputError):  # The config may lack a value that only its jobs had.
            Tracker(_settings(config), {}, warn).close_abandoned(sweep.name, ending).result()


def _find_plugins(config_folders: list[str], working_folder: str) -> None:
    """Let a `_target_` name a module in a folder of configs, beside that folder, or in the working folder."""
    for folder in (*config_folders, *(str(Path(path).parent) for path in config_folders), working_folder):
        if folder not in sys.path:
            sys.path.append(folder)
