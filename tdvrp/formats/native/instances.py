"""The tdvrp-instance format: an `Instance` as JSON, with null for "no limit".

A file gets the lowest version that holds it, so that older releases read it. Version 1 holds a plain instance
and has no key for the provenance, so that of a real day goes under `metadata`, which they pass over.
"""

import json
from dataclasses import asdict, fields, replace
from typing import Any

from tdvrp.basics import checks
from tdvrp.basics.errors import InputError, refusing, within
from tdvrp.domain import features
from tdvrp.domain.distances import StraightLines
from tdvrp.domain.instance import Clock, Instance
from tdvrp.domain.matrices import TravelMatrices
from tdvrp.domain.provenance import Provenance
from tdvrp.domain.traffic import ArrivalFunctions, SpeedProfile
from tdvrp.domain.variation import Variation
from tdvrp.formats.decoding.documents import check_format, check_keys, check_version_1
from tdvrp.formats.native import json_values
from tdvrp.formats.native.fleets import FLEET_KEYS, fleet_from_json, fleet_to_json
from tdvrp.formats.native.json_values import open_ended, open_windows, plain, unlimited

FORMAT, VERSION = "tdvrp-instance", 3
_FIELDS = tuple(f.name for f in fields(Instance) if f.name not in ("traffic", "fleet", "provenance"))
_EXTRAS = tuple(f.name for f in fields(Instance) if "extra" in f.metadata)
_NEWER_KEYS = (*_EXTRAS, *FLEET_KEYS, "free_flow", "travel_matrices", "provenance")
_OTHER_KEYS = ("format", "version", "comment", "metadata", "provenance", *json_values.TRAFFIC_KEYS)
_PROVENANCE_KEYS = tuple(field.name for field in fields(Provenance) if field.compare)
_IN_METADATA = "tdvrp_provenance"
_SPELLED_OUT_NODES = 1_001
"""Up to this size, version 1 has a single road type as a matrix too, which keeps other readers simple."""


def instance_to_json(instance: Instance) -> dict[str, Any]:
    """The document that `instance_from_json` reads back."""
    version = max(features.version_of(instance), 2 if _beyond_version_1(instance) else 1)
    nodes = len(instance.demands)
    values = {"name": instance.name} | checks.fields_in_use(instance)
    document = {"format": FORMAT, "version": version}
    document |= {key: plain(value) for key, value in values.items() if key in _FIELDS and value is not None}
    document |= fleet_to_json(instance.fleet) | json_values.traffic_to_json(instance.traffic)
    if version > 1 and instance.provenance is not None:
        document["provenance"] = _saved(instance.provenance)
    elif instance.provenance is not None and instance.provenance.real_day:
        document["metadata"] = {_IN_METADATA: _saved(instance.provenance)}
    if version == 1 and document.get("road_types", ()) is None and nodes <= _SPELLED_OUT_NODES:
        document["road_types"] = [[0] * nodes] * nodes
    return document


def instance_from_json(document: dict[str, Any], name: str) -> Instance:
    """The instance in a document; `name` is used if it has none."""
    version = check_format(document, FORMAT, VERSION)
    check_version_1(version, [key for key in _NEWER_KEYS if key in document])
    fleet = fleet_from_json(document)
    required = ("demands",) if fleet else ("demands", "vehicles")
    check_keys(document, required, _FIELDS + FLEET_KEYS + _OTHER_KEYS, "the instance")
    if not fleet and "capacity" not in document:
        raise InputError("the instance lacks the key 'capacity'", field="capacity")
    instance = Instance(**{"name": name} | _fields(document), fleet=fleet, traffic=_traffic(document))
    check_version_1(version, _beyond_version_1(instance))
    return instance


def _beyond_version_1(instance: Instance) -> list[str]:
    rules = ["distances as a rule"] * isinstance(instance.distances, StraightLines)
    matrices = ["travel_matrices"] * isinstance(instance.traffic, TravelMatrices)
    return features.beyond_plain(instance) + rules + matrices


def _saved(provenance: Provenance) -> dict[str, Any]:
    return {key: value for key, value in asdict(provenance).items() if key in _PROVENANCE_KEYS}


def _fields(document: dict[str, Any]) -> dict[str, Any]:
    given = {key: document[key] for key in _FIELDS if document.get(key) is not None}
    given["capacity"] = unlimited(document.get("capacity"))
    endless = ("prizes", "max_late", "max_ride_times", "promised_times")
    given |= {key: unlimited(given[key]) for key in endless if key in given}
    if "horizon" in given:
        given["horizon"] = open_ended(given["horizon"])
    if isinstance(given.get("time_windows"), list):
        given["time_windows"] = [*map(open_windows, given["time_windows"])]
    if isinstance(lines := given.get("distances"), dict):
        check_keys(lines, ("points",), [field.name for field in fields(StraightLines)], "distances")
        with within("distances"):
            given["distances"] = StraightLines(**lines)
    if "clock" in given:
        check_keys(given["clock"], (), ("origin", "minutes_per_unit"), "clock")
        given["clock"] = Clock(**given["clock"])
    if "variation" in given:
        check_keys(given["variation"], [field.name for field in fields(Variation)], (), "variation")
        given["variation"] = Variation(**given["variation"])
    if document.get("provenance") is not None:
        given["provenance"] = _provenance(document["provenance"])
    elif isinstance(metadata := document.get("metadata"), dict) and _IN_METADATA in metadata:
        given["provenance"] = _provenance(metadata[_IN_METADATA])
    return given


def _provenance(given: Any) -> Provenance:
    check_keys(given, ("format",), _PROVENANCE_KEYS, "provenance")
    with refusing(ValueError, "provenance must hold finite numbers only", "provenance"):
        json.dumps(given, allow_nan=False)  # It will be written again as it is.
    return Provenance(**given)


def _traffic(document: dict[str, Any]) -> SpeedProfile | ArrivalFunctions:
    """The instance's traffic, without a matrix of road types that was only spelled out."""
    traffic = json_values.traffic_from_json(document, "the instance")
    if isinstance(traffic, ArrivalFunctions) or traffic.road_types is None or traffic.road_types.any():
        return traffic
    if isinstance(document["demands"], list):
        traffic.check_size(len(document["demands"]))
    return replace(traffic, road_types=None)
