"""Small files in each format, written for these tests."""

import gzip
import json
from dataclasses import fields

import numpy as np

FLEET = {"vehicles": 2, "capacity": 40}
STOPS = """\
name,lat,lon,demand,service_minutes,opens,closes
Depot,48.2,16.35,0,0,07:00,17:00
Bäckerei,48.21,16.372,12.5,10,08:00,13:30
Café,48.19,16.33,8,5,,
Kiosk,48.235,16.41,20,7.5,13:30,16:00
"""
SPEEDS = "from,speed_kmh\n07:00,18.5\n09:30,30\n16:00,21\n"
FACTORS = "from,factor\n00:00,1\n07:00,2\n09:30,1.25\n"
MINUTES = np.array([[0, 11.5, 9, 20], [12, 0, 14, 10], [8, 15, 0, 25], [21, 9.5, 26, 0]])
SOLOMON = """\
TINY

VEHICLE
NUMBER     CAPACITY
  2         30

CUSTOMER
CUST NO.  XCOORD.   YCOORD.    DEMAND   READY TIME  DUE DATE   SERVICE TIME

    0      10         10          0          0        200          0
    1      13         14         10         20         90          5
    2      11         12         15          0        150          5
    3       2          7          9         40        160          8
"""
VRPLIB = """\
NAME : tiny
COMMENT : made up
TYPE : CVRP
DIMENSION : 4
EDGE_WEIGHT_TYPE : EUC_2D
CAPACITY : 30
NODE_COORD_SECTION
1 10 10
2 13 14
3 11 12
4 2 7
DEMAND_SECTION
1 0
2 10
3 15
4 9
DEPOT_SECTION
1
-1
EOF
"""
MIXED = """\
NAME: mixed
TYPE: MDVRPTW
DIMENSION: 6
VEHICLES: 3
VEHICLES_MAX_DURATION: 60
EDGE_WEIGHT_TYPE: EUC_2D
NODE_COORD_SECTION
1 0 0
2 20 0
3 3 4
4 20 7
5 21 1
6 0 9
DEMAND_SECTION
1 0 0
2 0 0
3 4 1
4 5 2
5 6 1
6 2 2
BACKHAUL_SECTION
1 0 0
2 0 0
3 1 0
4 0 0
5 7 1
6 0 0
TIME_WINDOW_SECTION
1 10 200
2 0 300
3 100 150
4 0 250
5 0 250
6 0 180
PRIZE_SECTION
1 0
2 0
3 0
4 0
5 0
6 11
MUTUALLY_EXCLUSIVE_GROUP_SECTION
1 4 5
2 3
CAPACITY_SECTION
1 10 4
2 10 4
3 20 5
VEHICLES_DEPOT_SECTION
1 1
2 1
3 2
VEHICLES_FIXED_COST_SECTION
1 100
2 100
3 300
VEHICLES_UNIT_DISTANCE_COST_SECTION
1 2
2 2
3 3
VEHICLES_ALLOWED_CLIENTS_SECTION
1 3 4 5 6
2 3 4 5 6
3 4 5 6
DEPOT_SECTION
1
2
EOF
"""
MIXED_PLAN = "Route #1:\nRoute #2: 2\nRoute #3: 4\n"
TRIPS = VRPLIB.replace("CVRP", "MTVRPTWR\nVEHICLES : 2\nVEHICLES_MAX_RELOADS : 1").replace(
    "EOF",
    "TIME_WINDOW_SECTION\n1 0 99\n2 0 99\n3 0 99\n4 0 99\nRELEASE_TIME_SECTION\n1 0\n2 0\n3 40\n4 0\n"
    "VEHICLES_RELOAD_DEPOT_SECTION\n1 1\n2\nEOF",
)
LI_LIM = """\
3 20 1
0 10 10 0 0 200 0 0 0
1 13 14 -15 20 90 5 3 0
2 11 12 10 0 150 5 0 4
3 2 7 15 0 160 8 0 1
4 4 4 -10 0 180 5 2 0
"""
TSP = """\
NAME: square
TYPE: TSP
DIMENSION: 4
EDGE_WEIGHT_TYPE: EUC_2D
NODE_COORD_SECTION
1 0 0
2 30.3 0
3 30.3 40.4
4 0 40.4
EOF
"""
ATSP = """\
TYPE: ATSP
DIMENSION: 3
EDGE_WEIGHT_TYPE: EXPLICIT
EDGE_WEIGHT_FORMAT: FULL_MATRIX
EDGE_WEIGHT_SECTION
9999 1 20 30
9999 2 3 40 9999
EOF
"""
CORDEAU = """\
6 2 3 2
50 20
0 30
1 3 4 2 10 1 2 1 2 100 150
2 20 7.5 2 15 1 2 1 2 0 250
3 21 1 0 9 1 2 1 2 0 250
4 0 0 0 0 0 0 10 200
5 20 0 0 0 0 0 0 300
"""


def write(path, content):
    """Save text as UTF-8, bytes as they are and anything else as JSON."""
    if not isinstance(content, str | bytes):
        content = json.dumps(content)
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def matrix_csv(matrix, labels=None):
    rows = [["" if np.isinf(value) else f"{value:g}" for value in row] for row in matrix]
    if labels:
        rows = [["", *labels], *([label, *row] for label, row in zip(labels, rows, strict=True))]
    return "".join(",".join(row) + "\n" for row in rows)


def mamut(folder, model="igp-profile", **changes):
    """Two customers, 30 and 40 from the depot, at speed 1 until time 50 and half of it after."""
    if model == "igp-profile":
        td = {"time_periods": [[0, 50], [50, 500]], "speeds": [[9, 9], [1, 0.5]], "categories_path": "t.gz"}
        sidecar = {"format": "mamut-td-igp-categories", "categories": ["011", "101", "110"]}
    else:
        lengths = {(0, 1): 30, (0, 2): 40, (1, 2): 50}
        arcs = [
            [i, j, [0, 50 - d, 50, 500], [d, 50, 50 + 2 * d, 500 + 2 * d]]
            for pair, d in lengths.items()
            for i, j in (pair, pair[::-1])
        ]
        td, sidecar = {"atf_path": "t.gz"}, {"format": "mamut-td-atf", "arcs": arcs}
    sidecar |= {"format_version": 1, "num_customers": 2}
    write(folder / "t.gz", gzip.compress(json.dumps(sidecar).encode(), mtime=0))
    document = {
        "instance_name": "tiny",
        "num_customers": 2,
        "vehicle_capacity": 10,
        "coordinates": [[0, 0], [30, 0], [0, 40]],
        "demands": [0, 4, 5],
        "service_times": [0, 10, 10],
        "depot": 0,
        "horizon": [0, 500],
        "td": {"model": model, **td},
    }
    return write(folder / "tiny.vrp.json", document | changes)


def contents(thing, but=("name", "notes")):
    """An instance as plain values that `==` can compare."""
    if hasattr(thing, "__dataclass_fields__"):
        return {
            f.name: contents(getattr(thing, f.name)) for f in fields(thing) if f.compare and f.name not in but
        }
    if isinstance(thing, tuple):
        return tuple(contents(entry, but) for entry in thing)
    return thing.tolist() if isinstance(thing, np.ndarray) else thing


def osrm_reply(asked, snapped=8.0, **changes):
    """A table reply for the points (longitude, latitude), each of which has its road `snapped` m north."""
    moves = np.broadcast_to(snapped, len(asked)).tolist()
    waypoints = [
        {"name": "", "location": [lon, round(lat + move / 111_195, 6)], "distance": abs(move)}
        for (lon, lat), move in zip(asked, moves, strict=True)
    ]
    matrices = {"durations": (60 * MINUTES).tolist(), "distances": (500 * MINUTES).tolist()}
    return {"code": "Ok", **matrices, "sources": waypoints, "destinations": waypoints} | changes
