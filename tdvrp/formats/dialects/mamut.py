"""MAMUT-routing's time-dependent instances: a .vrp.json file and the sidecar that holds its traffic."""

import hashlib
import math
from itertools import chain
from typing import Any

import numpy as np

from tdvrp.basics import checks
from tdvrp.basics.checks import Floats, Ints
from tdvrp.basics.errors import InputError, as_label, fault, fault_in, item
from tdvrp.basics.limits import MAX_TABLED
from tdvrp.domain.instance import Instance
from tdvrp.domain.traffic import ArrivalFunctions, SpeedProfile
from tdvrp.formats.decoding.documents import check_format, check_keys
from tdvrp.formats.decoding.input_file import Source, opened

_REQUIRED = ("num_customers", "vehicle_capacity", "coordinates", "demands", "service_times", "horizon", "td")
_OPTIONAL = ("instance_name", "num_vehicles", "time_windows", "depot", "fleet_fixed_cost")
_DESCRIPTIVE = ("instance_origin", "benchmark_name", "reference_lla", "metadata")


def is_mamut(document: dict[str, Any]) -> bool:
    """Whether a JSON document is meant as a MAMUT instance."""
    return "format" not in document and ("td" in document or "vehicle_capacity" in document)


def read_mamut(source: Source, document: dict[str, Any]) -> Instance:
    """The instance in `document`, whose sidecar lies beside `source`."""
    check_keys(document, _REQUIRED, _OPTIONAL + _DESCRIPTIVE, "the MAMUT instance")
    if document.get("depot", 0) != 0:
        message = f"a depot other than node 0 is not supported (depot is {document['depot']!r:.20})"
        raise InputError(message, field="depot")
    nodes = checks.integer("num_customers", document["num_customers"], 1, MAX_TABLED) + 1
    service = checks.floats("service_times", document["service_times"], (nodes,))
    windows = _windows(document, service)
    fleet, fixed_cost = document.get("num_vehicles"), document.get("fleet_fixed_cost")
    notes = [f"The file's fleet_fixed_cost is charged per vehicle used (vehicle_cost={fixed_cost})."]
    return Instance(
        name=document.get("instance_name", source.stem),
        coordinates=document["coordinates"],
        demands=checks.floats("demands", document["demands"], (nodes,)),
        service_times=service,
        time_windows=windows,
        horizon=(windows[0, 0], windows[0, 1]),
        vehicles=nodes - 1 if fleet is None else fleet,
        capacity=document["vehicle_capacity"],
        vehicle_cost=0 if fixed_cost is None else fixed_cost,
        traffic=_traffic(source, document["td"], nodes),
        notes=tuple(notes if fixed_cost else ()),
    )


def _windows(document: dict[str, Any], service: Floats) -> Floats:
    """MAMUT's horizon bounds the moment of leaving a node; only the depot's window bounds the return."""
    start, end = checks.floats("horizon", document["horizon"], (2,)).tolist()
    windows = np.full((len(service), 2), (start, math.inf))
    if document.get("time_windows") is not None:
        windows[:] = checks.floats("time_windows", document["time_windows"], windows.shape)
    windows[0, 0] = max(windows[0, 0], start)
    if windows[0, 1] > end:
        windows[1:, 1] = np.minimum(windows[1:, 1], end - service[1:])
    return windows


def _traffic(source: Source, td: Any, nodes: int) -> SpeedProfile | ArrivalFunctions:
    model = td.get("model") if isinstance(td, dict) else None
    if model == "igp-profile":
        required = ("model", "time_periods", "speeds", "categories_path")
        check_keys(td, required, ("categories_sha256", "atf_sha256"), "td")
        periods = checks.floats("td.time_periods", td["time_periods"], (None, 2))
        if (periods[1:, 0] != periods[:-1, 1]).any():
            message = "each of td.time_periods must start when the one before ends"
            raise as_label("td.time_periods").error(message)
        with opened(source.sidecar(td["categories_path"]), notes=source.notes) as sidecar:
            content = _content(sidecar, "mamut-td-igp-categories", nodes, td.get("categories_sha256"))
            road_types = _road_types(content.get("categories"), nodes)
        return SpeedProfile(periods[:, 0], td["speeds"], road_types)
    if model == "atf-ndcpwlf":
        check_keys(td, ("model", "atf_path"), ("atf_sha256",), "td")
        with opened(source.sidecar(td["atf_path"]), notes=source.notes) as sidecar:
            content = _content(sidecar, "mamut-td-atf", nodes, td.get("atf_sha256"))
            return _functions(content.get("arcs"), nodes)
    message = f"the td model {model!r:.40} is not supported, only igp-profile and atf-ndcpwlf"
    raise as_label("td.model").error(message)


def _content(sidecar: Source, kind: str, nodes: int, checksum: object) -> dict[str, Any]:
    content = sidecar.json()
    check_format(content, kind, 1, key="format_version")
    if content.get("num_customers") != nodes - 1:
        message = f"this is for {content.get('num_customers')!r:.20} customers, not {nodes - 1}"
        raise InputError(message, field="num_customers")
    if checksum not in (None, hashlib.sha256(sidecar.data).hexdigest()):
        sidecar.notes.append(f"{sidecar.path.name} does not match its checksum: it was edited or saved anew.")
    return content


def _road_types(rows: Any, nodes: int) -> Ints:
    if not isinstance(rows, list) or len(rows) != nodes:
        raise fault("categories", f"must be a list of {nodes} rows")
    for number, row in enumerate(rows):
        if not (isinstance(row, str) and len(row) == nodes and row.isascii() and row.isdigit()):
            raise fault(item("categories", number), f"must be {nodes} digits")
    return np.frombuffer("".join(rows).encode(), np.uint8).reshape(nodes, nodes) - ord("0")


def _functions(arcs: Any, nodes: int) -> ArrivalFunctions:
    if not isinstance(arcs, list) or len(arcs) != nodes * (nodes - 1):
        raise fault("arcs", f"must be a list with one entry for each of the {nodes * (nodes - 1)} arcs")
    functions = {node * (nodes + 1): ([0.0], [0.0]) for node in range(nodes)}
    for number, arc in enumerate(arcs):
        match arc:
            case [int(i), int(j), list(leaves), list(arrivals)] if len(leaves) == len(arrivals):
                if not (0 <= i < nodes and 0 <= j < nodes) or i * nodes + j in functions:
                    raise fault_in(item("arcs", number), f"({i}, {j}) is given twice, or is no arc")
                functions[i * nodes + j] = leaves, arrivals
            case _:
                raise fault(item("arcs", number), "must be [from, to, departures, as many arrivals]")
    columns = list(zip(*(functions[arc] for arc in range(nodes * nodes)), strict=True))
    points = [checks.table("arcs", list(chain.from_iterable(column)), (None,)) for column in columns]
    return ArrivalFunctions(np.cumsum([0, *map(len, columns[0])]), np.column_stack(points))
