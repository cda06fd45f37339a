"""A `SpeedProfile` or `ArrivalFunctions` as keys of a JSON object."""

from typing import Any

from tdvrp import checks
from tdvrp.errors import InputError
from tdvrp.formats.decoding.documents import check_keys
from tdvrp.formats.own.json_values import plain
from tdvrp.traffic import ArrivalFunctions, SpeedProfile

_SPEED_KEYS = ("period_starts", "speeds", "road_types", "free_flow")
TRAFFIC_KEYS = (*_SPEED_KEYS, "arrival_functions")


def traffic_to_json(traffic: SpeedProfile | ArrivalFunctions) -> dict[str, Any]:
    """The keys that `traffic_from_json` reads back."""
    document = {key: plain(array) for key, array in checks.fields_in_use(traffic).items()}
    return {"arrival_functions": document} if isinstance(traffic, ArrivalFunctions) else document


def traffic_from_json(document: dict[str, Any], what: str) -> SpeedProfile | ArrivalFunctions:
    """The traffic that the `TRAFFIC_KEYS` of `what` describe; without any, speed 1."""
    speeds = {key: document[key] for key in _SPEED_KEYS if document.get(key) is not None}
    if (functions := document.get("arrival_functions")) is not None:
        if speeds:
            raise InputError("give either arrival_functions or speeds, not both")
        check_keys(functions, ("offsets", "breakpoints"), (), "arrival_functions")
        return ArrivalFunctions(**functions)
    if not speeds:
        return SpeedProfile.constant()
    check_keys(speeds, ("period_starts", "speeds"), _SPEED_KEYS, what)
    return SpeedProfile(**speeds)
