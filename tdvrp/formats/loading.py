"""Detect a file's format, read the instance in it, and apply the user's options."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from tdvrp.basics import checks
from tdvrp.basics.errors import InputError, Label, fault, the_option, within
from tdvrp.domain.features import knows_distances
from tdvrp.domain.instance import Instance
from tdvrp.domain.provenance import Provenance
from tdvrp.formats.decoding.cell_grids import frame_sheet, read_sheets
from tdvrp.formats.decoding.input_file import Source, opened
from tdvrp.formats.dialects.cordeau import is_cordeau, read_cordeau
from tdvrp.formats.dialects.dial_a_ride import is_dial_a_ride, read_dial_a_ride
from tdvrp.formats.dialects.li_lim import is_li_lim, read_li_lim
from tdvrp.formats.dialects.mamut import is_mamut, read_mamut
from tdvrp.formats.dialects.solomon import is_solomon, read_solomon
from tdvrp.formats.dialects.vrplib.reader import is_vrplib, read_vrplib
from tdvrp.formats.native.instances import instance_from_json
from tdvrp.formats.options import Kind, Options
from tdvrp.formats.overrides import unheeded_roads, with_overrides
from tdvrp.formats.planner.stops import read_stops
from tdvrp.formats.traffic.overlay import with_roads
from tdvrp.formats.traffic.reader import read_roads
from tdvrp.formats.traffic.roads import Roads
from tdvrp.formats.traffic.working_day import BENCHMARK_DAY, in_km_and_minutes, with_clock
from tdvrp.formats.variation import with_variation
from tdvrp.formats.vroom.reader import is_vroom, read_vroom
from tdvrp.roads.measuring import was_measured, with_road_map
from tdvrp.roads.places import Places


class _Dialect(NamedTuple):
    """A benchmark format in plain text. Its files list the depots before the customers, or else last."""

    source: Provenance
    recognises: Callable[[str], bool]
    read: Callable[[Source, str | None], Instance]
    depots_last: bool = False

    def rows(self, instance: Instance) -> list[int]:
        """For each node, its place in a matrix that goes with a file."""
        first = instance.customers if self.depots_last else 0
        depots = range(first, first + instance.depots)
        return [first, *(row for row in range(len(instance.demands)) if row not in depots), *depots[1:]]


_FEWEST_VEHICLES = Provenance(format="Li and Lim", objective="distance", adjustments={"vehicles": 1000.0})
_MAMUT = Provenance(format="MAMUT", objective="duration")
_DIALECTS = (
    _Dialect(Provenance(format="Solomon", objective="distance"), is_solomon, read_solomon),
    _Dialect(Provenance(format="VRPLIB", objective="distance"), is_vrplib, read_vrplib),
    _Dialect(Provenance(format="Cordeau", objective="distance"), is_cordeau, read_cordeau, depots_last=True),
    _Dialect(_FEWEST_VEHICLES, is_li_lim, read_li_lim),
    _Dialect(Provenance(format="dial-a-ride", objective="distance"), is_dial_a_ride, read_dial_a_ride),
)


def load_instance(path: str | Path, **keywords: Any) -> Instance:
    """Read a table of stops (CSV, xlsx), a problem for VROOM, a benchmark file or tdvrp's own.

    The keywords are the options of `problem=file`, which `tdvrp.formats.options` describes.
    What had to be assumed is in the instance's `notes`.
    """
    options = Options.of(keywords)
    with opened(path, options.encoding) as source:
        instance = _read(source, options)
    instance = with_variation(instance, options.variation, options.encoding)
    return replace(instance, notes=(*source.notes, *instance.notes)) if source.notes else instance


def instance_from_frame(frame: Any, name: str = "stops", **keywords: Any) -> Instance:
    """`load_instance` for a table of stops in a data frame, or in a mapping of columns. So may `fleet` be."""
    options = Options.of(keywords)
    with within(Label("the data frame")):
        instance = read_stops([frame_sheet(frame)], name, options)
    return with_variation(instance, options.variation, options.encoding)


def _read(source: Source, options: Options) -> Instance:
    if source.is_json:
        return _read_json(source, options)
    for dialect in () if source.is_zip else _DIALECTS:
        if dialect.recognises(source.text):
            options.check_kind(Kind.BENCHMARK)
            instance = _from(dialect.source, dialect.read(source, options.rounding))
            return _adjusted(instance, options, dialect.rows(instance))
    return read_stops(read_sheets(source), source.stem, options)


def _read_json(source: Source, options: Options) -> Instance:
    document = source.json()
    options.check_kind(Kind.VROOM if is_vroom(document) else Kind.OTHER_JSON)
    if not is_mamut(document) and ("routes" in document or "solutions" in document):
        raise InputError("this is a plan, not an instance")
    if is_vroom(document):
        return read_vroom(document, source.stem, options)
    if is_mamut(document):
        instance = _from(_MAMUT, read_mamut(source, document))
    else:
        instance = instance_from_json(document, source.stem)
    return _adjusted(instance, options, range(len(instance.demands)))


def _from(source: Provenance, instance: Instance) -> Instance:
    """Note the source on an instance that has just been read. `replace` would check and copy it again."""
    checks.settle(instance, provenance=source)
    return instance


def _adjusted(instance: Instance, options: Options, rows: Sequence[int]) -> Instance:
    """Apply the options to a file that describes a whole instance."""
    instance = with_overrides(instance, options)
    if options.roads is not None:
        return _drawn_on_roads(instance, options)
    points = instance.coordinates if instance.geographic else None
    roads = read_roads(options, Places(rows, instance.names, points, instance.depots))
    if instance.provenance and not knows_distances(instance):
        instance = _from(_without_distances(instance, instance.provenance, roads, options), instance)
    roads.notes += unheeded_roads(instance, roads)
    if in_km_and_minutes(instance):
        options.refuse("day", because="cannot change a saved day; set it when reading the table of stops")
    if options.day or (roads.changes_by_the_hour and instance.clock is None):
        instance = with_clock(instance, options.day or BENCHMARK_DAY)
    return with_roads(instance, roads)


def _without_distances(instance: Instance, source: Provenance, roads: Roads, options: Options) -> Provenance:
    """Refuse what such a day cannot heed. Returns its provenance, given any distances among the options."""
    if roads.distances is not None:
        if np.any(instance.distances) or any(vehicle.distances is not None for vehicle in instance.fleet):
            raise fault(the_option("distances"), "cannot replace this file's costs, or those of its vehicles")
        return replace(source, distances="given")
    if roads.has_speeds:
        raise InputError("a speed in km/h needs distances, and this file's are not known")
    options.refuse(*options.needing_distances(), because="needs distances, and this file's are not known")
    return source


def _drawn_on_roads(instance: Instance, options: Options) -> Instance:
    """A saved day has its times and distances, and needs its roads only to be drawn on them."""
    if not was_measured(instance):
        raise fault(the_option("roads"), "needs a table of stops, a VROOM file, or a day saved on roads")
    reason = "cannot be set for a saved day together with roads"
    units = "matrix_time_unit", "matrix_distance_unit"
    options.refuse("traffic", "profile", "snap_limit", "day", *units, because=reason)
    note = "The saved times and distances hold; the roads are only drawn (roads)."
    return replace(with_road_map(instance, options.roads), notes=(*instance.notes, note))
