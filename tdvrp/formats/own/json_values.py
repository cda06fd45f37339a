"""Arrays and limits as strict JSON, in which null stands for infinity."""

import math
from dataclasses import asdict
from typing import Any

import numpy as np

from tdvrp.domain.distances import StraightLines
from tdvrp.domain.instance import Clock


def plain(value: Any) -> Any:
    """A field's value as JSON holds it."""
    if isinstance(value, Clock):
        return {key: float(number) for key, number in asdict(value).items()}
    if isinstance(value, StraightLines):
        return {key: plain(entry) for key, entry in asdict(value).items()}
    if isinstance(value, np.ndarray):
        return (np.where(np.isinf(value), np.array(None), value) if np.isinf(value).any() else value).tolist()
    if isinstance(value, tuple):
        return [plain(entry) for entry in value]
    return None if value == math.inf else value


def unlimited(value: Any) -> Any:
    """A limit, or a list of them, with infinity for null."""
    if isinstance(value, list):
        return [math.inf if entry is None else entry for entry in value]
    return math.inf if value is None else value


def open_ended(span: Any) -> Any:
    """A start and an end, with infinity for an end that is null."""
    return [span[0], math.inf] if isinstance(span, list) and span[1:] == [None] else span


def open_windows(given: Any) -> Any:
    """A window, or a list of them, each `open_ended`."""
    return [*map(open_ended, open_ended(given))] if isinstance(given, list) else given
