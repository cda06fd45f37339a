"""The settings of a command that reads one file, and takes only some of the keys of `tdvrp`."""

import hydra

from tdvrp.basics.errors import InputError
from tdvrp.cli.failures import plain_errors
from tdvrp.cli.overrides import for_hydra
from tdvrp.experiment.settings import Settings


def file_settings(overrides: list[str], subject: str, *keys: str) -> Settings:
    """Compose `problem=file` with overrides of the objective, the problem and some other `keys`."""
    for override in overrides:
        if not override.startswith(("objective=", "objective.", "problem.", *(f"{key}=" for key in keys))):
            usual, others = "objective=..., objective.KEY and problem.KEY", ", ".join(keys[:-1])
            raise InputError(f"{override}: only {usual} apply to {subject}, with {others} and {keys[-1]}")
    with plain_errors(), hydra.initialize_config_module("tdvrp.conf", version_base="1.3"):
        return Settings.of(hydra.compose("config", ["problem=file", *for_hydra(overrides)]))
