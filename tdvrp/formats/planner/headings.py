"""What people call the columns of their tables."""

import re

from tdvrp.formats.decoding.headed_tables import TIME_UNITS, Role

_DEGREES = dict.fromkeys(("deg", "degrees", "dd", "wgs84"), 1.0)
_MEASURES = ("kg", "t", "tonnes", "tons", "lb", "lbs", "l", "litres", "liters", "m3")
_PIECES = ("units", "items", "pcs", "pieces", "boxes", "cases", "crates", "packages", "pallets", "parcels")
_LOADS = dict.fromkeys(_MEASURES + _PIECES, 1.0)
_LENGTHS = {"km": 1.0, "m": 0.001, "metres": 0.001, "meters": 0.001, "mi": 1.609344, "miles": 1.609344}

STOP_ROLES = {
    "name": Role(
        "name stopname customername locationname sitename stop customer client location site place label "
        "nom nombre kunde id stopid customerid custno address",
        rivals=True,
    ),
    "latitude": Role("latitude lat breitengrad breite latitud", _DEGREES),
    "longitude": Role("longitude lon lng long langengrad lange longitud", _DEGREES),
    "x": Role("x xcoord xcoordinate coordx easting", _LENGTHS),
    "y": Role("y ycoord ycoordinate coordy northing", _LENGTHS),
    "demand": Role(
        "demand demands load quantity qty weight volume amount units parcels packages pallets boxes "
        "menge bedarf demande demanda quantite",
        _LOADS,
    ),
    "service": Role(
        "service servicetime servicetimes serviceduration duration stoptime stopduration dwell dwelltime "
        "unloading unloadingtime unloadtime timeatstop servicezeit duree",
        TIME_UNITS,
    ),
    "opens": Role(
        "opens open opening opentime openingtime opensat openfrom from start starttime earliest earliesttime "
        "earliestarrival ready readytime twstart twopen twearly twfrom windowstart windowopen windowfrom "
        "timewindowstart timefrom notbefore von ouverture",
        TIME_UNITS,
    ),
    "closes": Role(
        "closes close closing closetime closingtime closesat openuntil to until end endtime latest "
        "latesttime latestarrival due duetime duedate deadline twend twclose twlate twto windowend "
        "windowclose windowto timewindowend timeto notafter bis fermeture",
        TIME_UNITS,
    ),
    "window": Role("window timewindow deliverywindow openinghours zeitfenster"),
    "depot": Role("depot isdepot"),
    "kind": Role("type kind role stoptype category", rivals=True),
}
CONSTRAINTS = re.compile(
    r"pickups?(qty|quantity|demand)?|backhauls?|(required)?skills?|prizes?|releasetimes?"
    r"|(assigned|required|allowed)vehicles?|(opens?|closes?|window|twstart|twend)2"
)
"""Headings of columns that would change which plans are allowed, and so must not be ignored."""
DEPOT_WORDS = {"depot", "dépôt", "warehouse"}
PICKUP_WORDS = {"pickup", "pick-up", "pick up", "backhaul", "collection"}
TOTAL_WORDS = {"total", "totals", "sum", "summe"}
YES = {"1", "x", "y", "yes", "true", "ja", "oui", "wahr", "vrai", "depot"}
NO = {"", "-", "0", "n", "no", "false", "nein", "non", "falsch", "faux"}
