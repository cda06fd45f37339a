"""The tdvrp-instance format: an `Instance` as JSON, with null for "no limit"."""

import math
from dataclasses import asdict, fields
from typing import Any

import numpy as np

from tdvrp.errors import InputError
from tdvrp.formats.decoding.documents import check_format, check_keys
from tdvrp.instance import Clock, Instance
from tdvrp.traffic import ArrivalFunctions, SpeedProfile

FORMAT, VERSION = "tdvrp-instance", 1
_FIELDS = tuple(field.name for field in fields(Instance) if field.name != "traffic")
_SPEED_KEYS = ("period_starts", "speeds", "road_types")
_OTHER_KEYS = ("format", "version", "arrival_functions", "comment", "metadata")
_SPELLED_OUT_NODES = 1_001
"""Up to this size a single road type is written as a matrix too, which keeps other readers simple."""


def instance_to_json(instance: Instance) -> dict[str, Any]:
    """The document that `instance_from_json` reads back."""
    values = {name: getattr(instance, name) for name in ("name", *_FIELDS)}
    document = {name: _plain(value) for name, value in values.items() if value is not None}
    return {"format": FORMAT, "version": VERSION} | document | _traffic_to_json(instance)


def instance_from_json(document: dict[str, Any], name: str) -> Instance:
    """The instance in a document; `name` is used if it has none."""
    check_format(document, FORMAT, VERSION)
    check_keys(document, ("demands", "vehicles"), _FIELDS + _SPEED_KEYS + _OTHER_KEYS, "the instance")
    if "capacity" not in document:
        raise InputError("the instance lacks the key 'capacity'")
    given = {key: document[key] for key in _FIELDS if document.get(key) is not None}
    if "horizon" in given:
        given["horizon"] = _open_ended(given["horizon"])
    if isinstance(given.get("time_windows"), list):
        given["time_windows"] = [_open_ended(window) for window in given["time_windows"]]
    if "clock" in given:
        check_keys(given["clock"], (), ("origin", "minutes_per_unit"), "clock")
        given["clock"] = Clock(**given["clock"])
    defaults: dict[str, Any] = {"name": name, "capacity": math.inf}
    return Instance(**defaults | given, traffic=_traffic_from_json(document))


def _plain(value: Any) -> Any:
    if isinstance(value, Clock):
        return {key: float(number) for key, number in asdict(value).items()}
    if isinstance(value, np.ndarray):
        return (np.where(np.isinf(value), np.array(None), value) if np.isinf(value).any() else value).tolist()
    if isinstance(value, tuple):
        return [_plain(entry) for entry in value]
    return None if value == math.inf else value


def _open_ended(span: Any) -> Any:
    return [span[0], math.inf] if isinstance(span, list) and span[1:] == [None] else span


def _traffic_to_json(instance: Instance) -> dict[str, Any]:
    traffic, nodes = instance.traffic, len(instance.demands)
    if isinstance(traffic, ArrivalFunctions):
        return {"arrival_functions": {key: _plain(array) for key, array in vars(traffic).items()}}
    document = {key: _plain(getattr(traffic, key)) for key in _SPEED_KEYS}
    if traffic.road_types is None and nodes <= _SPELLED_OUT_NODES:
        document["road_types"] = [[0] * nodes] * nodes
    return document


def _traffic_from_json(document: dict[str, Any]) -> SpeedProfile | ArrivalFunctions:
    speeds = {key: document[key] for key in _SPEED_KEYS if document.get(key) is not None}
    if (functions := document.get("arrival_functions")) is not None:
        if speeds:
            raise InputError("give either arrival_functions or speeds, not both")
        check_keys(functions, ("offsets", "breakpoints"), (), "arrival_functions")
        return ArrivalFunctions(**functions)
    if not speeds:
        return SpeedProfile.constant()
    check_keys(speeds, ("period_starts", "speeds"), ("road_types",), "the instance")
    profile = SpeedProfile(**speeds)
    if profile.road_types is None or profile.road_types.any():
        return profile
    if isinstance(document["demands"], list):
        profile.check_size(len(document["demands"]))
    return SpeedProfile(profile.period_starts, profile.speeds)
