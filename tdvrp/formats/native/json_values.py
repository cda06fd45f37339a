"""Arrays, limits and traffic as strict JSON, in which null stands for infinity."""

import math
from base64 import b64decode, b64encode
from dataclasses import asdict
from typing import Any

import numpy as np

from tdvrp.basics import checks
from tdvrp.basics.checks import Floats
from tdvrp.basics.errors import InputError, fault, item, within
from tdvrp.domain.distances import StraightLines
from tdvrp.domain.instance import Clock
from tdvrp.domain.matrices import TravelMatrices
from tdvrp.domain.traffic import ArrivalFunctions, SpeedProfile
from tdvrp.domain.variation import Variation
from tdvrp.formats.decoding.documents import check_keys

_SPEED_KEYS = ("period_starts", "speeds", "road_types", "free_flow")
TRAFFIC_KEYS = (*_SPEED_KEYS, "arrival_functions", "travel_matrices")


def plain(value: Any) -> Any:
    """A field's value as JSON holds it."""
    if isinstance(value, Clock | Variation):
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


def traffic_to_json(traffic: SpeedProfile | ArrivalFunctions) -> dict[str, Any]:
    """The keys that `traffic_from_json` reads back."""
    if isinstance(traffic, TravelMatrices):
        rows = (b64encode(row.astype("<f8").tobytes()).decode() for row in traffic.times.swapaxes(0, 1))
        return {"travel_matrices": {"starts": plain(traffic.starts), "rows": [*rows]}}
    document = {key: plain(array) for key, array in checks.fields_in_use(traffic).items()}
    return {"arrival_functions": document} if isinstance(traffic, ArrivalFunctions) else document


def traffic_from_json(document: dict[str, Any], what: str) -> SpeedProfile | ArrivalFunctions:
    """The traffic that the `TRAFFIC_KEYS` of `what` describe; without any, speed 1."""
    speeds = {key: document[key] for key in _SPEED_KEYS if document.get(key) is not None}
    functions, matrices = document.get("arrival_functions"), document.get("travel_matrices")
    if speeds and functions is not None:
        raise InputError("give either arrival_functions or speeds, not both", field="arrival_functions")
    if matrices is not None:
        if speeds or functions is not None:
            raise fault("travel_matrices", "go with neither speeds nor arrival_functions")
        check_keys(matrices, ("starts", "rows"), (), "travel_matrices")
        with within("travel_matrices"):
            starts = checks.floats("starts", matrices["starts"], (None,), -math.inf)
            return _matrices(starts, matrices["rows"])
    if functions is not None:
        check_keys(functions, ("offsets", "breakpoints"), (), "arrival_functions")
        return ArrivalFunctions(**functions)
    if not speeds:
        return SpeedProfile.constant()
    check_keys(speeds, ("period_starts", "speeds"), _SPEED_KEYS, what)
    return SpeedProfile(**speeds)


def _matrices(starts: Floats, rows: Any) -> TravelMatrices:
    """A row has the times from one node, period x node, as little-endian doubles in Base64."""
    nodes = len(checks.texts("rows", rows))
    length = 4 * -(-8 * len(starts) * nodes // 3)
    if {*map(len, rows)} != {length}:
        raise InputError(f"each of the rows must have {length} letters", field="rows")
    times = np.empty((len(starts), nodes, nodes))
    for node, row in enumerate(rows):
        try:
            times[:, node] = np.frombuffer(b64decode(row, validate=True), "<f8").reshape(len(starts), nodes)
        except ValueError:
            raise fault(item("rows", node), "is damaged") from None
    return TravelMatrices(starts, times)
