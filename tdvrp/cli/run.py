"""The `tdvrp` command: a Hydra application that runs one job or a sweep of them."""

import contextlib
import os
import signal
import sys
from datetime import datetime
from pathlib import Path
from typing import Any

import hydra
from hydra.core.hydra_config import HydraConfig
from hydra.experimental.callback import Callback
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf
from yaml import YAMLError

import tdvrp
from tdvrp.cli import summary
from tdvrp.cli.failures import command, quieten
from tdvrp.cli.overrides import CONFIG_ERRORS, as_input_error, for_hydra
from tdvrp.errors import InputError
from tdvrp.experiment import interrupts
from tdvrp.experiment.console import Console, warn
from tdvrp.experiment.results import Outcome, Status
from tdvrp.experiment.settings import Settings
from tdvrp.experiment.sweep import Entry, Sweep


class Sweeps(Callback):
    """Opens a sweep. Hydra copies its callbacks to wherever a job runs, so this also tells each job of it."""

    current: Sweep | None = None
    started_here = False

    def on_multirun_start(self, config: DictConfig, **kwargs: Any) -> None:
        name = f"{datetime.now():%Y-%m-%d_%H-%M-%S_%f}"
        self.sweep = Sweeps.current = Sweep(Path(config.hydra.sweep.dir).absolute(), name)
        Sweeps.started_here = True
        self.sweep.begin()
        interrupts.before_stopping(self.sweep.stop)
        if not config.hydra.launcher._target_.endswith("BasicLauncher"):
            _compile_kernels()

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
    OmegaConf.register_new_resolver("tdvrp.either", lambda first, second: str(first or second), replace=True)
    sys.argv[1:] = [*for_hydra(sys.argv[1:]), f"++hydra.callbacks.sweeps._target_={__name__}.Sweeps"]
    status = Status.SOLVED
    try:
        hydra.main("pkg://tdvrp.conf", "config", version_base="1.3")(job)()
    except (*CONFIG_ERRORS, YAMLError) as error:
        raise as_input_error(error) from error
    except (Exception, KeyboardInterrupt, SystemExit) as error:
        if Sweeps.current is None or isinstance(error, InputError | OSError):
            raise
        status = _abandon(Sweeps.current, error)
    return status if Sweeps.current is None else summary.of_sweep(Sweeps.current, status)


def job(config: DictConfig) -> float:
    """Hydra's task. In a sweep it returns the objective; on its own it ends the program."""
    runtime = HydraConfig.get().runtime
    _find_plugins([source.path for source in runtime.config_sources if source.schema == "file"], runtime.cwd)
    with contextlib.chdir(runtime.cwd):
        if HydraConfig.get().mode == RunMode.MULTIRUN and Sweeps.current is not None:
            return _job_of_sweep(config, Sweeps.current)
        settings = Settings.of(config)
        output = Path(settings.output_dir or runtime.output_dir)
        outcome = _run(settings, output, Console(live=True), {}, interrupts.received)
        summary.of_job(outcome, output)
    sys.exit(int(outcome.status))


def _job_of_sweep(config: DictConfig, sweep: Sweep) -> float:
    """Run a job without letting its failure end the sweep."""
    if not Sweeps.started_here:
        quieten()
        interrupts.listen(wait=True)  # A worker that died of a signal would take the others with it.
    hydra_config = HydraConfig.get()
    number, output = hydra_config.job.num, Path(hydra_config.runtime.output_dir)
    console = Console(Sweeps.started_here, f"job {number}: ", sweep.is_new)
    with sweep.running(number):
        if sweep.stopped():
            return Outcome(Status.INTERRUPTED).score
        try:
            settings = Settings.of(config)
            if settings.output_dir is not None:
                output = Path(settings.output_dir, str(number))
            tags = {"sweep": sweep.name, "job": str(number)}
            outcome = _run(settings, output, console, tags, lambda: interrupts.received() or sweep.stopped())
        except (InputError, OSError, *CONFIG_ERRORS) as error:
            console.warn_once(
                f"error: {as_input_error(error) if isinstance(error, CONFIG_ERRORS) else error}"
            )
            outcome = Outcome(Status.REFUSED)
        sweep.record(Entry(number, list(hydra_config.overrides.task), outcome))
    if Sweeps.started_here and interrupts.received():
        raise KeyboardInterrupt
    return outcome.score


def _run(*arguments: Any) -> Outcome:
    from tdvrp.experiment.job import Job  # pymoo and the plots load slowly, and --help needs neither.

    return Job(*arguments).run()


def _abandon(sweep: Sweep, error: BaseException) -> Status:
    """Wind up a sweep that a signal or its launcher cut short. Ray turns SIGTERM into an exit."""
    if isinstance(error, KeyboardInterrupt) or getattr(error, "code", None) == signal.SIGTERM:
        sweep.stop()
        return Status.INTERRUPTED
    warn(f"error: the sweep broke off with {type(error).__name__}: {error}".partition("\n")[0])
    return Status.CRASHED


def _find_plugins(config_folders: list[str], working_folder: str) -> None:
    """Let a `_target_` name a module in a folder of configs, beside that folder, or in the working folder."""
    for folder in (*config_folders, *(str(Path(path).parent) for path in config_folders), working_folder):
        if folder not in sys.path:
            sys.path.append(folder)


def _compile_kernels() -> None:
    """Fill numba's cache once, so that the workers do not all compile the same code."""
    instance = tdvrp.Instance(demands=[0, 1, 1], vehicles=2, capacity=2, coordinates=[[0, 0], [0, 1], [1, 0]])
    for algorithm in ("isa", "pso"):
        tdvrp.solve(instance, algorithm=algorithm, generations=2)
