"""The types, keys and sections that are understood. Any other might be a constraint, and is refused."""

from typing import NamedTuple


class Variant(NamedTuple):
    """What a TYPE implies.

    Attributes:
        needs: Sections of which its files must have one.
        rounding: What the published costs take EUC_2D to mean, if they agree on it.
    """

    needs: tuple[str, ...] = ()
    rounding: str | None = None


VEHICLE_KEYS = {
    "CAPACITY": "capacity",
    "VEHICLES_FIXED_COST": "fixed_cost",
    "VEHICLES_UNIT_DISTANCE_COST": "distance_cost",
    "VEHICLES_MAX_DURATION": "max_duration",
    "VEHICLES_MAX_DISTANCE": "max_distance",
    "VEHICLES_MAX_RELOADS": "max_reloads",
}
"""Each is a key for all vehicles, or a section with a row for each, and gives this field of `Vehicle`."""
VEHICLE_SECTIONS = (*VEHICLE_KEYS, "VEHICLES_DEPOT", "VEHICLES_RELOAD_DEPOT", "VEHICLES_ALLOWED_CLIENTS")
GOODS_SECTIONS = ("DEMAND", "LINEHAUL", "BACKHAUL")

CLASSIC_TYPES = ("", "VRP", "CVRP", "ACVRP", "DCVRP", "ADCVRP", "VRPTW", "CVRPTW")
TOUR_TYPES = ("TSP", "ATSP")
TYPES = {
    **dict.fromkeys(CLASSIC_TYPES, Variant()),
    **dict.fromkeys(TOUR_TYPES, Variant((), "round")),
    **dict.fromkeys(("HFVRP", "HFVRPTW"), Variant(VEHICLE_SECTIONS, "thousandth")),
    **dict.fromkeys(("MDVRP", "MDVRPTW"), Variant(("VEHICLES_DEPOT",), "thousandth")),
    **dict.fromkeys(("SDVRP", "SDVRPTW"), Variant(("VEHICLES_ALLOWED_CLIENTS",), "thousandth")),
    **dict.fromkeys(("PCVRP", "PCVRPTW"), Variant(("PRIZE",), "dimacs")),
    **dict.fromkeys(("VRPSPD", "VRPSPDTW"), Variant(("BACKHAUL",))),
    **dict.fromkeys(("MTVRP", "MTVRPTW"), Variant(("VEHICLES_RELOAD_DEPOT",), "dimacs")),
    "MTVRPTWR": Variant(("VEHICLES_RELOAD_DEPOT",), "dimacs"),
    "VRPB": Variant(("BACKHAUL",), "round"),
    "GVRP": Variant(("MUTUALLY_EXCLUSIVE_GROUP",), "round"),
}

ROUNDING_OF_WEIGHTS = {
    **dict.fromkeys(("EUC_2D", "EUC_3D", "MAN_2D", "MAN_3D", "MAX_2D", "MAX_3D"), "round"),
    **dict.fromkeys(("EXACT_2D", "EXPLICIT"), "none"),
    **dict.fromkeys(("CEIL_2D", "ATT", "GEO"), "ceil"),
    "FLOOR_2D": "floor",
}
"""For each EDGE_WEIGHT_TYPE."""

KEYS = {
    *("NAME", "COMMENT", "TYPE", "DIMENSION", "VEHICLES", "SERVICE_TIME", "DISTANCE", "SCALE", *VEHICLE_KEYS),
    *("EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE"),
}
CLASSIC_SECTIONS = {
    *("NODE_COORD", "DISPLAY_DATA", "EDGE_WEIGHT", "DEMAND", "SERVICE_TIME", "TIME_WINDOW", "DEPOT"),
}
_FURTHER_SECTIONS = ("RELEASE_TIME", "PRIZE", "MUTUALLY_EXCLUSIVE_GROUP")
SECTIONS = {*CLASSIC_SECTIONS, *GOODS_SECTIONS, *VEHICLE_SECTIONS, *_FURTHER_SECTIONS}
