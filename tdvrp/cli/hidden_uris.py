"""Keep a URI with a password out of Hydra, which copies its configuration into files and messages.

The URI goes into the environment, which workers inherit, and Hydra gets an interpolation that names it.
"""

import io
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from pathlib import Path
from typing import Any

from hydra.core.hydra_config import HydraConfig
from hydra.experimental.callback import Callback
from omegaconf import DictConfig, OmegaConf

from tdvrp.experiment.tracking.passwords import has_password, without_password
from tdvrp.formats.safe_writing import write_atomically

_PREFIX = "TDVRP_HIDDEN_"
_PRINTING_FLAGS = {"--help", "-h", "--cfg", "-c", "--info", "-i"}
_INTERPOLATION = r"((?<!\\)\$\{(?:[^{}]|\{[^{}]*\})*\})"


class Passwords(Callback):
    """Hides a password that a config file holds, and carries the hidden ones to a Ray cluster.

    Other launchers pass the environment on, and submitit would write this object to disk.
    """

    def __init__(self) -> None:
        self.carried: dict[str, str] = {}

    def on_run_start(self, config: DictConfig, **kwargs: Any) -> None:
        _hide_in(config)

    def on_multirun_start(self, config: DictConfig, **kwargs: Any) -> None:
        _hide_in(config)
        if config.hydra.launcher._target_.endswith(".RayLauncher"):
            self.carried = _variables()

    def on_job_start(self, config: DictConfig, **kwargs: Any) -> None:
        os.environ.update(self.carried)


def hidden(text: str) -> str:
    """Text that resolves to the same as `text`, and holds no password."""
    if not has_password(text):
        return text
    parts = re.split(_INTERPOLATION, text)
    parts[::2] = [part and _stowed(part.replace("\\${", "${")) for part in parts[::2]]
    return "".join(parts)


def hide_in_job(config: DictConfig) -> None:
    """Hydra composes each job of a sweep anew, and saves it before any callback sees it."""
    hydra = HydraConfig.get()
    if _hide_in(config) and hydra.output_subdir is not None:
        saved = Path(hydra.runtime.output_dir, hydra.output_subdir, "config.yaml")
        write_atomically(saved, OmegaConf.to_yaml(config))


@contextmanager
def masked_printing(arguments: list[str]) -> Iterator[None]:
    """Mask passwords if the arguments have Hydra print the configuration instead of running it."""
    if _PRINTING_FLAGS.isdisjoint(arguments):
        yield
        return
    printed = io.StringIO()
    try:
        with redirect_stdout(printed):
            yield
    finally:
        print("\n".join(map(without_password, printed.getvalue().split("\n"))), end="")


def _hide_in(config: DictConfig) -> bool:
    """Hide the tracking password, and return whether there was one."""
    match OmegaConf.to_container(config, resolve=False):
        case {"tracking": {"uri": str(uri)}} if has_password(uri):
            config.tracking.uri = hidden(uri)
            return True
    return False


def _stowed(text: str) -> str:
    names = {value: name for name, value in _variables().items()}
    name = names.get(text, f"{_PREFIX}{len(_variables())}")
    os.environ[name] = text
    return f"${{oc.env:{name}}}"


def _variables() -> dict[str, str]:
    return {name: value for name, value in os.environ.items() if name.startswith(_PREFIX)}
