"""Coordinates in the forms that tables have them, and the slips that they often hold."""

import re

import numpy as np

from tdvrp.basics import checks
from tdvrp.basics.checks import Floats
from tdvrp.basics.errors import InputError, fault, first_few
from tdvrp.basics.limits import MAX_MAGNITUDE
from tdvrp.domain.distances import StraightLines, km_between
from tdvrp.formats.decoding.cell_grids import Cell, Row
from tdvrp.formats.decoding.headed_tables import text_of
from tdvrp.formats.planner import cells
from tdvrp.formats.planner.addresses import Addresses, address_columns
from tdvrp.formats.planner.inference import unread_numbers
from tdvrp.formats.planner.mapping import IGNORE, Doubt, Offer
from tdvrp.formats.planner.table import PlannerTable

Point = tuple[float, float]
"""(x, y), or (longitude, latitude)."""
DETOUR = 1.3
_IN_ONE_CELL = ("coordinates", "lon_lat")
_FAR_KM = 300.0
_REGION = 3.0
"""A day's stops lie within so many degrees."""


class Chart:
    """How a day's places are given, which the table of stops settles.

    Attributes:
        is_blank: There are no coordinates.
        geographic: They are degrees.
        addresses: Looks up what has no coordinates.
    """

    def __init__(self, table: PlannerTable, addresses: Addresses) -> None:
        axes, self.addresses = _axes(table, ""), addresses
        self.is_blank = not (axes or table.keys(*_IN_ONE_CELL) or addresses.serve(table))
        self.geographic = not self.is_blank and axes != ("x", "y")
        self._x_is_latitude = False
        if axes == ("x", "y") and not any(table.columns[axis].factor for axis in axes):
            self._look_for_degrees(table)

    def in_row(self, table: PlannerTable, row: Row) -> Point | None:
        """Where a row of the stops or of the depots is, if it says."""
        point, roles = self.in_columns(table, row, ""), table.given(row, _IN_ONE_CELL)
        if point or not roles:
            return point
        return table.read(row, roles[0], lambda cell: self.in_cell(cell, roles[0] == "lon_lat"))

    def by_address(self, table: PlannerTable, row: Row) -> Point | None:
        """Where a row's address is, if it can be looked up."""
        return self.addresses.of_row(table, row) if self.geographic else None

    def in_columns(self, table: PlannerTable, row: Row, prefix: str) -> Point | None:
        """The point in two columns such as start_latitude and start_longitude, unless both are empty."""
        axes = _axes(table, prefix)
        if not axes or not any(table.has(row, axis) for axis in axes):
            return None
        if self.is_blank or (axes[0].endswith("longitude") and not self.geographic):
            raise table.fault(row, axes[0], "the stops have no coordinates of this kind")
        most = 999 if self.geographic else MAX_MAGNITUDE
        x, y = (table.number(row, axis, -most, most) for axis in axes)
        if axes[0].endswith("x") and self._x_is_latitude:
            x, y = y, x
        try:
            return self._checked(x, y)
        except InputError as error:
            raise table.fault(row, axes[abs(x) <= 180], str(error)) from None

    def in_cell(self, cell: Cell, longitude_first: bool = False) -> Point:
        """The point in a cell such as "52.11, 5.06": latitude first or, on a plane, x."""
        if (numbers := cells.pair(cell)) is None:
            raise InputError(f"{text_of(cell)!r:.40} is not a pair of coordinates like '52.11, 5.06'")
        if self.is_blank:
            raise InputError("the stops have no coordinates, so name one of their rows instead")
        first, second = numbers
        in_order = longitude_first or not self.geographic
        return self._checked(first, second) if in_order else self._checked(second, first)

    def _checked(self, x: float, y: float) -> Point:
        if not self.geographic:
            return checks.number("x", x, -MAX_MAGNITUDE), checks.number("y", y, -MAX_MAGNITUDE)
        if 90 < abs(y) <= 180 and abs(x) <= 90:
            raise InputError(f"a latitude cannot be {y:g}; are latitude and longitude swapped?")
        return checks.number("longitude", x, -180, 180), checks.number("latitude", y, -90, 90)

    def _look_for_degrees(self, table: PlannerTable) -> None:
        """Points that huddle far from the origin are not km, if they have many decimals or lie within one."""
        points = np.array([point for row in table.rows if (point := self.in_row(table, row)) and any(point)])
        if not len(points) or (np.round(points) == points).all():
            return
        sizes, extent = np.abs(points).max(axis=0), np.ptp(points, axis=0).max()
        if not (extent < _REGION < sizes.max() - extent and sizes.max() <= 180 and sizes.min() <= 90):
            return
        if 0 < extent < 1 or (np.round(points, 2) != points).mean() >= 0.5:
            self.geographic, self._x_is_latitude = True, bool(sizes[1] > 90)
            read = "latitude" if self._x_is_latitude else "longitude"
            hint = table.hint(table.columns["x"].place, "x_km")
            table.remark("x", f"it looks like degrees, and is read as the {read}; if it is km, add {hint}")
        else:
            table.remark("x", "it is read as km; if x and y are degrees, call them lon and lat")


def lacking_coordinates(table: PlannerTable) -> InputError:
    """The error for stops of which nothing says where they are."""
    addresses = "; to look up their addresses, give an address book (places) or an extract (roads)" * bool(
        address_columns(table)
    )
    numbers = [table.headings[place] for place in unread_numbers(table)]
    return InputError(
        "the stops need latitude and longitude, or x and y, or else a matrix of distances or travel times"
        + addresses
        + f"; if they are among {first_few(numbers, len(numbers))}, head them lat and lon"
        * (len(numbers) > 1)
    )


def check_on_one_map(points: Floats, labels: list[str], notes: list[str]) -> None:
    """Refuse a place that is far from the others through a known slip, and note any other so far."""
    known = points[points.any(axis=1)]
    if not len(known):
        return
    centre = np.median(known, axis=0) if len(known) > 2 else known[0]
    far = max(_FAR_KM, 10 * np.quantile(km_between(known, centre), 0.5, method="lower"))
    distances = km_between(points, centre)
    for k in np.flatnonzero(distances > far):
        (lon, lat), away = points[k], f"{distances[k]:,.0f} km from the other places"
        if lon == lat == 0:
            raise fault(labels[k], f"is at 0,0, {away}; its address was probably not found")
        slips = {
            "its latitude and longitude are swapped": (lat, lon),
            "its longitude has the wrong sign": (-lon, lat),
            "its latitude has the wrong sign": (lon, -lat),
        }
        for cause, mended in slips.items():
            if km_between(np.array([mended]), centre)[0] < distances[k] / 10:
                raise fault(labels[k], f"is at {lat:g},{lon:g}, {away}; {cause}")
    if distances.max() > far:
        k = distances.argmax()
        notes.append(f"Check the coordinates of {labels[k]}: it is {distances[k]:,.0f} km from the others.")


def estimated_distances(
    points: Floats, geographic: bool, detour: float | None, notes: list[str]
) -> Floats | None:
    """Straight lines times the detour factor, in km; None if the plane's own distances will do."""
    detour = detour or (DETOUR if geographic else 1.0)
    line = "the straight line" if geographic else "the straight line between x and y, in km,"
    notes.append(f"Road distance is {line} times a detour factor of {detour:g} (detour).")
    if not geographic and detour == 1:
        return None
    return StraightLines(points, geographic, detour).tabled_if_small()


def _has_decimals(column: list[Cell]) -> bool:
    """Degrees have them, and most amounts do not."""
    return any(re.search(r"[.,]\d\d", text_of(cell)) for cell in column)


def _axes(table: PlannerTable, prefix: str) -> tuple[str, ...]:
    for axes in (("longitude", "latitude"), ("x", "y")):
        roles = tuple(prefix + axis for axis in axes)
        found, missing = ([role for role in roles if (role in table) == side] for side in (True, False))
        if not missing:
            return roles
        if found:
            error = InputError(
                f"there is a column for {found[0]} but none for {missing[0]}", field=missing[0]
            )
            places = [k for k in unread_numbers(table) if "x" in axes or _has_decimals(table.filled(k))]
            keys = {table.column(place): table.key(place) for place in places[:3]}
            offers = [Offer(f"{column} is that", {key: missing[0]}) for column, key in keys.items()]
            raise Doubt.of(error, offers, {table.key(table.columns[found[0]].place): IGNORE})
    return ()
