"""Which keys of the configuration name a place, and how such a name survives being saved and read again."""

import os
import re
from pathlib import Path
from typing import Any

from tdvrp.basics.checks import is_table_path

TEXT_KEYS = (
    *("problem.path", "start", "output_dir", "hydra.run.dir", "hydra.sweep.dir"),
    *("tracking.uri", "tracking.experiment", "problem.name", "algorithm.name", "objective.name"),
)
"""Their value is a path or a name, whatever it looks like."""
PATH_OR_DATA_KEYS = [
    f"problem.{key}" for key in ("traffic", "free_flow", "distances", "fleet", "roads", "columns", "places")
] + ["problem.service_times", "problem.variation", "news", "locks"]
"""Their value is a path, unless it is a number, a list or a mapping."""

_WORD_KEYS = ("problem.columns", "problem.depot", "problem.capacity", "problem.profile", "problem.fleet.")
"""Nothing at or under these is a path, though a file may have the same name."""
_BUILT_IN = ("none", "rush_hour", "rush-hour", "typical")


def with_absolute_paths(key: str, value: Any) -> Any:
    """A copy of a key's value in which each path holds from any folder."""
    if isinstance(value, dict):
        return {name: with_absolute_paths(f"{key}.{name}", item) for name, item in value.items()}
    if isinstance(value, list):
        return [with_absolute_paths(key, item) for item in value]
    return str(Path(value).absolute()) if isinstance(value, str) and _is_path(key, value) else value


def escaped(value: Any) -> Any:
    """A copy of a value that OmegaConf resolves to the value itself, even if some text in it has a `${`."""
    if isinstance(value, dict):
        return {key: escaped(item) for key, item in value.items()}
    if isinstance(value, list):
        return [escaped(item) for item in value]
    return re.sub(r"(\\*)\$\{", r"\1\1\\${", value) if isinstance(value, str) else value


def _is_path(key: str, text: str) -> bool:
    """Under other keys, such as a plugin's, only a file counts: a folder R101 is no reason to think so."""
    if key in PATH_OR_DATA_KEYS:
        return os.path.lexists(text) and text.lower() not in _BUILT_IN
    if key == "problem.depot" and is_table_path(text):
        return True
    if key.endswith(".name") or key.startswith(_WORD_KEYS):
        return False
    return os.path.isfile(text)  # noqa: PTH113 (no error for odd text)


def shown(path: Path) -> str:
    """A path as the user would type it: from the working folder, if it lies in that."""
    return str(path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path)
