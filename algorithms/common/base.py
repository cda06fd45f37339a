"""pymoo's algorithms ignore keywords that they do not know; ours refuse them."""

import inspect
from typing import Any

from pymoo.core.algorithm import Algorithm

from tdvrp.errors import InputError


def checked_options(options: dict[str, Any]) -> dict[str, Any]:
    """`options`, if pymoo's `Algorithm` takes them all."""
    for name in options:
        if name not in inspect.signature(Algorithm).parameters:
            raise InputError(f"the algorithm has no parameter {name!r}")
    return options
