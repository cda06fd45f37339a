"""Detect a file's format, read the instance in it, and apply the user's options."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from tdvrp.errors import InputError, within
from tdvrp.formats.decoding.cell_grids import frame_sheet, read_sheets
from tdvrp.formats.decoding.input_file import Source, opened
from tdvrp.formats.dialects.mamut import is_mamut, read_mamut
from tdvrp.formats.dialects.solomon import is_solomon, read_solomon
from tdvrp.formats.dialects.vrplib.reader import is_vrplib, read_vrplib
from tdvrp.formats.options import Options
from tdvrp.formats.own.instances import instance_from_json
from tdvrp.formats.planner.stops import read_stops
from tdvrp.formats.traffic.overlay import BENCHMARK_DAY, with_clock, with_roads
from tdvrp.formats.traffic.places import Places
from tdvrp.formats.traffic.roads import Speeds, Timetable, read_roads
from tdvrp.instance import Clock, Instance


def load_instance(path: str | Path, **options: Any) -> Instance:
    """Read a table of stops (CSV, xlsx), or a Solomon, VRPLIB, MAMUT or tdvrp file, gzipped or not.

    The options are the keys of `problem=file`; `tdvrp.formats.options.Options` describes them.
    What had to be assumed is in the instance's `notes`.
    """
    settings = Options.of(options)
    with opened(path, settings.encoding) as source:
        if source.is_zip or not (source.is_json or is_solomon(source.text) or is_vrplib(source.text)):
            instance = read_stops(read_sheets(source), source.stem, settings)
        else:
            instance = _adjusted(_read_instance(source, settings), settings)
    return replace(instance, notes=(*source.notes, *instance.notes)) if source.notes else instance


def instance_from_frame(frame: Any, name: str = "stops", **options: Any) -> Instance:
    """`load_instance` for a table of stops in a data frame, or in a mapping of columns."""
    settings = Options.of(options)
    with within("the data frame"):
        return read_stops([frame_sheet(frame)], name, settings)


def _read_instance(source: Source, options: Options) -> Instance:
    """Read any format that describes a whole instance."""
    options.refuse("detour", "applies only to a table of stops")
    if not source.is_json:
        return (read_solomon if is_solomon(source.text) else read_vrplib)(source, options.rounding)
    options.refuse("rounding", "applies only to Solomon and VRPLIB files")
    document = source.json()
    if is_mamut(document):
        return read_mamut(source, document)
    if "routes" in document or "solutions" in document:
        raise InputError("this is a plan, not an instance")
    return instance_from_json(document, source.stem)


def _adjusted(instance: Instance, options: Options) -> Instance:
    if overrides := options.overrides():
        instance = replace(instance, **overrides)
    points = instance.coordinates if instance.geographic else None
    roads = read_roads(options, Places(range(len(instance.demands)), instance.names, points))
    if instance.clock == Clock():
        options.refuse("day", "cannot change a saved day; set it when reading the table of stops")
    changing = isinstance(roads.traffic, Speeds | Timetable) and len(roads.traffic.starts) > 1
    if options.day or (changing and instance.clock is None):
        instance = with_clock(instance, options.day or BENCHMARK_DAY)
    return instance if roads.traffic is None and roads.distances is None else with_roads(instance, roads)
