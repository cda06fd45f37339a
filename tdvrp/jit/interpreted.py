"""Let kernels run as plain Python by numba's rules: columns are attributes, and integers are wide."""

from collections.abc import Callable
from functools import wraps
from typing import Any

import numpy as np


class Record(np.void):  # type: ignore[misc]
    """A row whose columns are attributes, even one called `size`."""

    def __getattribute__(self, name: str) -> Any:
        if name in super().__getattribute__("dtype").names:
            return _widened(self[name])
        return super().__getattribute__(name)

    def __setattr__(self, name: str, value: Any) -> None:
        self[name] = value


def like_compiled(function: Callable[..., Any]) -> Any:
    """The function, with no complaint where a hash wraps around or a float is divided by zero."""

    @wraps(function)
    def call(*arguments: Any) -> Any:
        with np.errstate(all="ignore"):
            return function(*map(_widened, arguments))

    return call


def _widened(value: Any) -> Any:
    if isinstance(value, np.integer):
        return int(value)
    return np.float64(value) if isinstance(value, np.floating) else value
