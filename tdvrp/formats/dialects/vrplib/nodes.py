"""Which nodes are depots, and what each customer needs."""

import math
from typing import Any

import numpy as np

from tdvrp.basics.errors import InputError, as_label, fault, fault_in
from tdvrp.formats.dialects.vrplib.sections import File
from tdvrp.formats.dialects.vrplib.vocabulary import CLASSIC_TYPES, GOODS_SECTIONS


class Layout:
    """Where the file's nodes go in the instance.

    Attributes:
        order: The file's node for each of the instance's: a depot, the customers, the other depots.
        depots: From the file's node to the instance's, for each depot.
        customers: The same for each customer.
    """

    def __init__(self, file: File) -> None:
        first, *others = depots = _depots(file)
        customers = sorted(set(range(file.nodes)).difference(depots))
        if not customers:
            raise fault("DEPOT_SECTION", "lists every node, which leaves no customers")
        self.order = [first, *customers, *others]
        self.customers = {node: number for number, node in enumerate(customers, 1)}
        self.depots = {first: 0} | {node: number for number, node in enumerate(others, len(customers) + 1)}

    def notes(self) -> list[str]:
        """How the customers are numbered, if not as usual."""
        if len(self.depots) > 1:
            return [f"The nodes after the {len(self.depots)} depots are customers 1..n in their order."]
        moved = "The depot was moved to the front; the other nodes are customers 1..n in their order."
        return [moved] if self.order[0] else []


def read_goods(file: File, layout: Layout) -> dict[str, Any]:
    """The instance's fields for deliveries and pickups."""
    if file.type not in CLASSIC_TYPES and not any(name in file for name in ("CAPACITY", *GOODS_SECTIONS)):
        return {"demands": np.zeros(file.nodes)}
    if "DEMAND" in file and "LINEHAUL" in file:
        raise fault("DEMAND_SECTION", "and LINEHAUL_SECTION both give the deliveries; keep one")
    deliveries = "LINEHAUL" if "LINEHAUL" in file else "DEMAND"
    if "BACKHAUL" not in file:
        return {"demands": file.amounts(deliveries)[layout.order]}
    if file.stream("BACKHAUL")[-1:].tolist() == [-1]:
        message = "a BACKHAUL_SECTION that lists nodes is not supported; give each node's amount"
        raise InputError(message, field="BACKHAUL_SECTION")
    pickups = file.amounts("BACKHAUL")
    demands = file.amounts(deliveries) if deliveries in file else np.zeros_like(pickups)
    if pickups.shape != demands.shape:
        sizes = f"BACKHAUL_SECTION has {pickups.shape[1]}, and the deliveries have {demands.shape[1]}"
        raise InputError(f"the dimensions differ: {sizes}", field="BACKHAUL_SECTION")
    goods = {"demands": demands[layout.order], "pickups": pickups[layout.order]}
    return goods | {"backhauls_last": file.type == "VRPB"}


def read_times(file: File, layout: Layout) -> dict[str, Any]:
    """The instance's fields for service, releases, windows and the day that the depots' windows span."""
    depots, service = [*layout.depots], np.full(file.nodes, file.number("SERVICE_TIME", 0.0))
    service[depots] = 0
    if "SERVICE_TIME" in file.sections:
        service = file.amounts("SERVICE_TIME", 1)[:, 0]
    times = {"service_times": service[layout.order]}
    if "RELEASE_TIME" in file or file.type.endswith("TWR"):
        times["release_times"] = file.amounts("RELEASE_TIME", 1)[layout.order, 0]
    if "TIME_WINDOW" not in file and not file.type.endswith(("TW", "TWR")):
        return times
    windows = file.table("TIME_WINDOW", 2)
    horizon = windows[depots, 0].min(), windows[depots, 1].max()
    return times | {"time_windows": windows[layout.order], "horizon": horizon}


def read_choices(file: File, layout: Layout) -> dict[str, Any]:
    """The instance's fields for customers that need not be served. A prize of 0 marks one that must be."""
    choices: dict[str, Any] = {}
    if "PRIZE" in file:
        prizes = file.amounts("PRIZE", 1)[layout.order, 0]
        choices["prizes"] = np.where(prizes > 0, prizes, math.inf)
    if "MUTUALLY_EXCLUSIVE_GROUP" in file:
        choices["groups"] = [group for group in _groups(file, layout) if len(group) > 1]
    return choices


def _depots(file: File) -> list[int]:
    depots = sorted(node - file.first_node for node in file.stream("DEPOT").tolist() if node != -1) or [0]
    for node in depots:
        if node not in range(file.nodes):
            raise fault("DEPOT_SECTION", f"names node {node + file.first_node:g}, which does not exist")
    if len(depots) > 1 and depots != [*range(len(depots))]:
        cause = f"several depots must be the first {len(depots)} nodes, each once"
        raise fault_in(as_label("DEPOT_SECTION"), cause)
    return [*map(int, depots)]


def _groups(file: File, layout: Layout) -> list[list[int]]:
    groups = []
    seen: dict[int, int] = {}
    for line in file.rows("MUTUALLY_EXCLUSIVE_GROUP", "group"):
        members = file.listed(line, layout.customers, "customer")
        for node in members:
            if node in seen:
                name = f"node {node + file.first_node}"
                raise fault_in(line.label, f"{name} is already in the group of line {seen[node]}")
            seen[node] = line.number
        groups.append([layout.customers[node] for node in members])
    return groups
