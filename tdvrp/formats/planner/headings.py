"""What people call the columns of their tables, in English, French, Spanish and German.

Columns of goods are not listed here: `measures` reads their headings word by word.
"""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from tdvrp.formats.decoding.cell_grids import Cell
from tdvrp.formats.decoding.headed_tables import TIME_UNITS, Role
from tdvrp.formats.planner import cells

_DEGREES = dict.fromkeys(("deg", "degrees", "dd", "wgs84", "°"), 1.0)
_NORTH = _DEGREES | {"n": 1.0, "°n": 1.0, "s": -1.0, "°s": -1.0}
_EAST = _DEGREES | {"e": 1.0, "°e": 1.0, "w": -1.0, "°w": -1.0}
_MILE = 1.609344
_LENGTHS = {
    "km": 1.0,
    "m": 0.001,
    "metres": 0.001,
    "meters": 0.001,
    "mi": _MILE,
    "mile": _MILE,
    "miles": _MILE,
}
_MONEY = dict.fromkeys(("eur", "euro", "euros", "usd", "gbp", "chf"), 1.0)
_PER_TIME = {unit: 1 / minutes for unit, minutes in TIME_UNITS.items()}
_PER_LENGTH = {unit: 1 / km for unit, km in _LENGTHS.items()}
_ONE = {"x": 1.0}


class Vocabulary(NamedTuple):
    """The columns of one kind of table.

    Attributes:
        name: What its rows are.
        roles: What each column may be called. Of two roles with one spelling, the first that fits wins.
        fits: For some roles, whether a column's cells, those that are not empty, are of that kind.
        fillers: Words that add nothing to a heading, as in location_latitude.
    """

    name: str
    roles: Mapping[str, Role]
    fits: Mapping[str, Callable[[list[Cell]], bool]]
    fillers: frozenset[str]


def _joined(firsts: str, seconds: str) -> str:
    """Each of the first words with each of the second, in either order."""
    return " ".join(f"{a}{b} {b}{a}" for a in firsts.split() for b in seconds.split())


def _numbered(role: Role, number: int) -> Role:
    """The role of a second or third column of its kind: opens 2, second window."""
    ordinal = {2: "second 2nd", 3: "third 3rd"}[number]
    return role._replace(spellings=_joined(role.spellings, f"{number} {ordinal}"))


def _first(role: Role) -> Role:
    return role._replace(spellings=f"{role.spellings} {_joined(role.spellings, '1')}")


def _position(prefix: str, words: str) -> dict[str, Role]:
    """The roles of a place other than the row's own: start_lat, pickup_x."""
    return {
        f"{prefix}_latitude": Role(_joined(words, "latitude lat latitud"), _NORTH),
        f"{prefix}_longitude": Role(_joined(words, "longitude lon lng long longitud"), _EAST),
        f"{prefix}_x": Role(_joined(words, "x"), _LENGTHS),
        f"{prefix}_y": Role(_joined(words, "y"), _LENGTHS),
    }


def _hours(prefix: str, words: str) -> dict[str, Role]:
    """The roles of a window other than the row's own: pickup_opens, break_window."""
    return {
        f"{prefix}_opens": Role(
            _joined(words, "opens open start from earliest debut inicio von"), TIME_UNITS
        ),
        f"{prefix}_closes": Role(_joined(words, "closes close latest deadline by"), TIME_UNITS),
        f"{prefix}_window": Role(_joined(words, "window timewindow slot between creneau plage ventana")),
    }


_LATITUDE = "latitude lat breitengrad breite latitud"
_LONGITUDE = "longitude lon lng long langengrad lange longitud"
_PAIR = "coordinates coords latlon latlng latlong latitudelongitude gps coordonnees coordenadas koordinaten"
_OPENS = Role(
    "opens open opening opentime openingtime opensat openfrom from start starttime earliest earliesttime "
    "earliestarrival ready readytime twstart twopen twearly twfrom windowstart windowopen windowfrom "
    "timewindowstart timefrom notbefore noearlierthan after slotstart von ab fruhestens ouverture "
    "debut debutcreneau auplustot apertura inicio desde abre",
    TIME_UNITS,
)
_CLOSES = Role(
    "closes close closing closetime closingtime closesat openuntil to until end endtime latest "
    "latesttime latestarrival due duetime duedate deadline twend twclose twlate twto windowend "
    "windowclose windowto timewindowend timeto notafter before deliverby dueby slotend bis spatestens "
    "nolaterthan arriveby fermeture fin fincreneau auplustard limite cierre hasta cierra",
    TIME_UNITS,
)
_WINDOW = Role(
    "window windows timewindow timewindows deliverywindow openinghours timeslot slot zeitfenster "
    "offnungszeiten creneau creneauhoraire plagehoraire horaire horaires horario franja franjahoraria "
    "ventana ventanahoraria tw fenetre fenetrehoraire"
)
_SKILLS = Role(
    "skills skill requiredskills requiredskill requires requirements equipment competences competence "
    "habilidades habilidad requisitos fahigkeiten qualifikation"
)
_SKILL = Role("refrigerated chilled frozen fridge taillift liftgate hazmat adr crane frigo hayon refrigerado")
_PICKUP = "pickup collection origin enlevement collecte recogida origen abholung"
_FILLERS = "of the de du d des la le l del heure hora geo gps required"

STOPS = Vocabulary(
    "stops",
    {
        "coordinates": Role(f"{_PAIR} location position point geometry wkt ubicacion to destination"),
        "lon_lat": Role("lonlat lnglat longlat longitudelatitude"),
        "opens": _first(_OPENS),
        "closes": _first(_CLOSES),
        "name": Role(
            "name stopname customername locationname sitename stop customer client location site place label "
            "nom nombre kunde cliente company recipient destinataire destinatario "
            "raisonsociale destination to",
            rivals=True,
        ),
        "id": Role(
            "id stopid customerid custno locationid siteid customerno customernumber clientid codeclient "
            "codigo kundennummer",
            rivals=True,
        ),
        "order": Role(
            "orderid orderno ordernumber order orderref reference ref jobid commande ncommande nocommande "
            "numerocommande pedido nopedido numeropedido auftrag auftragsnummer",
            rivals=True,
        ),
        "address": Role("address adresse direccion anschrift street", rivals=True),
        "latitude": Role(f"{_LATITUDE} tolat tolatitude", _NORTH),
        "longitude": Role(f"{_LONGITUDE} tolon tolng tolongitude", _EAST),
        "x": Role("x xcoord xcoordinate coordx easting tox", _LENGTHS),
        "y": Role("y ycoord ycoordinate coordy northing toy", _LENGTHS),
        "service": Role(
            "service servicetime servicetimes serviceduration duration stoptime stopduration dwell dwelltime "
            "unload unloading unloadingtime unloadtime timeatstop timeonsite onsite visitduration "
            "servicezeit standzeit entladezeit dauer duree tempsservice dureeservice tempsarret dureearret "
            "dechargement tempsdechargement duracion servicio tiemposervicio tiempoparada tiempodescarga "
            "minutes:min",
            TIME_UNITS,
        ),
        "setup": Role("setup setuptime parkingtime rustzeit", TIME_UNITS),
        "loading": Role("loadingtime loading ladezeit tempschargement tiempocarga", TIME_UNITS),
        "window": _first(_WINDOW),
        **{
            f"{name}_{number}": _numbered(role, number)
            for number in (2, 3)
            for name, role in (("opens", _OPENS), ("closes", _CLOSES), ("window", _WINDOW))
        },
        "release": Role(
            "release releasetime releasetimes goodsready readyatdepot disponibilite liberacion", TIME_UNITS
        ),
        "depot": Role("depot isdepot deposito"),
        "kind": Role("type kind role stoptype category action operation tipo typ", rivals=True),
        "skills": _SKILLS,
        "skill": _SKILL,
        "vehicles": Role(
            "vehicles vehicle allowedvehicles allowedvehicle assignedvehicle assignedvehicles vehicletype "
            "van truck driver assigneddriver vehicule vehiculo fahrzeug chauffeur conductor fahrer"
        ),
        "compatibility": Role(
            "compatibility compatibilityclass compatibilitygroup segregation segregationgroup keepapart "
            "compatibilite compatibilidad kompatibilitat zusammenladung"
        ),
        "priority": Role("priority prio priorite prioridad prioritat", _ONE),
        "rank": Role("priorityrank", _ONE),
        "prize": Role("prize prizes skippenalty", _MONEY),
        "shipment": Role("shipment shipmentid shipmentno pair pairid envoi expedition envio sendung"),
        "origin": Role(f"origin from pickupfrom pickupat origine origen {_joined(f'{_PICKUP} from', _PAIR)}"),
        **_position("pickup", f"{_PICKUP} from"),
        **_hours("pickup", _PICKUP),
        "pickup_service": Role(_joined(_PICKUP, "service servicetime duration duree duracion"), TIME_UNITS),
    },
    {
        "coordinates": cells.are_pairs,
        "opens": cells.are_no_names,
        "closes": cells.are_no_names,
        "skill": cells.are_flags,
    },
    cells.words(
        f"{_FILLERS} delivery deliver customer client location stop site order address dest destination "
        "dropoff drop requested preferred promised estimated livraison entrega"
    ),
)

_HOME = "start home depot base depart origen"
_BREAK = "break lunch pause descanso pausa"
_BREAKS = {
    "break": Role(
        f"{_BREAK} lunchbreak {_joined(_BREAK, 'length duration time duree duracion')}", TIME_UNITS
    ),
    **_hours("break", f"{_BREAK} lunchbreak"),
    "break_end": Role(_joined(f"{_BREAK} lunchbreak", "end to until fin bis"), TIME_UNITS),
}
_MOST = "max maximum maxi maxima maximo maximale limit"
_LEAST = "min minimum minima minimo least"
_STOPS = "stops drops deliveries jobs visits orders arrets paradas stopps"
_DURATION = "duration time route routeduration routetime workingtime duree duracion dauer"
_COST = "cost costs price rate cout coste costo kosten"
_COST_PER = f"{_COST} costper rateper coutpar costepor costopor kostenpro per"

VEHICLES = Vocabulary(
    "vehicles",
    {
        "count": Role("count number quantity qty vehicles nombre quantite cantidad anzahl available", _ONE),
        "name": Role(
            "name vehiclename vehicle vehicles van truck nom vehicule nombre vehiculo fahrzeug", rivals=True
        ),
        "id": Role("id vehicleid plate registration immatriculation matricula kennzeichen", rivals=True),
        "driver": Role("driver drivername technician chauffeur conducteur conductor fahrer", rivals=True),
        "type": Role("type vehicletype kind model tipo typ", rivals=True),
        "profile": Role("profile routingprofile travelmode profil perfil"),
        "available": Role("available active inservice disponible verfugbar"),
        "shift_start": Role(
            "shiftstart shiftfrom workstart availablefrom departure depart salida schichtbeginn debutservice "
            f"inicioturno iniciojornada {_OPENS.spellings}",
            TIME_UNITS,
        ),
        "shift_end": Role(
            "shiftend shiftto workend availableuntil availableto finish return retour schichtende finservice "
            f"finturno finjornada {_CLOSES.spellings}",
            TIME_UNITS,
        ),
        "shift": Role(f"shift hours workinghours turno jornada schicht arbeitszeit {_WINDOW.spellings}"),
        "start": Role(
            f"{_HOME} from startdepot startsat startat startplace homedepot homebase deposito almacen salida "
            f"standort {_PAIR} {_joined(_HOME, _PAIR)}"
        ),
        "returns": Role("returns return returntodepot returnstodepot roundtrip retour regreso"),
        "end": Role(
            f"end to finish return enddepot endsat endat endplace arrivee retour fin destino llegada ziel "
            f"{_joined('end', _PAIR)}"
        ),
        "start_latitude": Role(f"{_LATITUDE} {_joined(_HOME, _LATITUDE)}", _NORTH),
        "start_longitude": Role(f"{_LONGITUDE} {_joined(_HOME, _LONGITUDE)}", _EAST),
        "start_x": Role(f"x {_joined(_HOME, 'x')}", _LENGTHS),
        "start_y": Role(f"y {_joined(_HOME, 'y')}", _LENGTHS),
        **_position("end", "end finish arrivee destino"),
        "fixed_cost": Role(
            "cost cout coste costo fixkosten callout "
            + _joined(_COST, "fixed fixe fijo day daily perday vehicle callout"),
            _MONEY,
        ),
        "time_cost": Role(
            f"timecost {_COST_PER} hourlyrate:h "
            "hourlycost:h couthoraire:h coutparheure:h costeporhora:h costoporhora:h stundensatz:h "
            "kostenprostunde:h",
            _PER_TIME,
        ),
        "distance_cost": Role(
            f"distancecost {_COST_PER} kmcost kmrate",
            _PER_LENGTH,
        ),
        "speed": Role(
            "speed averagespeed vitesse velocidad geschwindigkeit speedfactor:factor",
            {"factor": 1.0, "%": 0.01, "kmh": 1.0, "kph": 1.0, "mph": _MILE},
        ),
        "skills": _SKILLS,
        "skill": _SKILL,
        "max_duration": Role(
            f"{_joined(_MOST, _DURATION)} maxhours:h maxworkinghours:h maxminutes:min heuresmax:h horasmax:h",
            TIME_UNITS,
        ),
        "max_driving": Role(
            _joined(_MOST, "driving drivingtime drivetime traveltime conduite conduccion lenkzeit"),
            TIME_UNITS,
        ),
        "max_distance": Role(
            f"{_joined(_MOST, 'distance distancia strecke')} maxkm kmmax maxmiles:mi range autonomie "
            "autonomia reichweite",
            _LENGTHS,
        ),
        "max_stops": Role(_joined(_MOST, _STOPS), _ONE),
        "min_stops": Role(_joined(_LEAST, _STOPS), _ONE),
        **{name: _first(role) for name, role in _BREAKS.items()},
        **{f"{name}_2": _numbered(role, 2) for name, role in _BREAKS.items()},
        "reloads": Role("reloads reload maxreloads canreload reloadat reloaddepots rechargements recargas"),
        "trips": Role(f"trips {_joined(_MOST, 'trips tours viajes touren')}", _ONE),
    },
    {
        "count": cells.are_numbers,
        "shift_start": cells.are_no_names,
        "shift_end": cells.are_no_names,
        "returns": cells.are_flags,
        "skill": cells.are_flags,
    },
    cells.words(f"{_FILLERS} vehicle driver location eur euro usd gbp chf"),
)
