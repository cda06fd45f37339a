"""Keep the modules importable that earlier releases had elsewhere. Programs and pickles name them."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

_IN_DOMAIN = "breaks distances instance matrices objective parts provenance schedule traffic"
MOVED = {f"tdvrp.{name}": f"tdvrp.domain.{name}" for name in _IN_DOMAIN.split()} | {
    "tdvrp.algorithms.engine.own_moves": "tdvrp.algorithms.engine.moves.user_moves",
    "tdvrp.errors": "tdvrp.basics.errors",
    "tdvrp.fleet": "tdvrp.domain.vehicles",
    "tdvrp.front": "tdvrp.evaluation.front",
    "tdvrp.saving": "tdvrp.formats.saving",
    "tdvrp.solution": "tdvrp.evaluation.solution",
}
"""Each former name, and the present one."""


class FormerNames:
    """An import hook that answers a former name with the present module."""

    def find_spec(self, name: str, *_: Any) -> ModuleSpec | None:
        """Take on a former name, and pass over any other."""
        return ModuleSpec(name, self) if name in MOVED else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        """Python makes an empty module, which `exec_module` replaces."""

    def exec_module(self, module: ModuleType) -> None:
        """An import gives whatever `sys.modules` holds afterwards."""
        sys.modules[module.__name__] = import_module(MOVED[module.__name__])
