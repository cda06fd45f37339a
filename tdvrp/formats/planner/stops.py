"""Put a planner's tables together as a day. Times are minutes after midnight and distances are km."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from tdvrp.basics import checks
from tdvrp.basics.errors import InputError, fault, the_place, within
from tdvrp.basics.limits import MAX_VEHICLES
from tdvrp.domain import features
from tdvrp.domain.instance import Clock, Instance
from tdvrp.domain.provenance import Provenance
from tdvrp.domain.vehicles import Vehicle, changed
from tdvrp.formats.decoding.cell_grids import Sheet
from tdvrp.formats.decoding.clock import DAY, day_of
from tdvrp.formats.options import Kind, Options
from tdvrp.formats.overrides import check_heeded, fleet_notes, with_usual
from tdvrp.formats.planner import cells, hours
from tdvrp.formats.planner.addresses import Addresses
from tdvrp.formats.planner.capacities import CapacityColumns, capacity_option
from tdvrp.formats.planner.defaults import DEFAULTS, Defaults, mean_cost
from tdvrp.formats.planner.depots import Depots, working_day
from tdvrp.formats.planner.eligibility import Eligibility
from tdvrp.formats.planner.finding import Listed, Sources
from tdvrp.formats.planner.homes import Homes
from tdvrp.formats.planner.hours import Span
from tdvrp.formats.planner.inference import judge_other_columns
from tdvrp.formats.planner.loads import Loads
from tdvrp.formats.planner.mapping import ColumnMapping, Doubt, advised, shown
from tdvrp.formats.planner.network import read_network
from tdvrp.formats.planner.own_columns import OwnColumns
from tdvrp.formats.planner.points import Chart, lacking_coordinates
from tdvrp.formats.planner.service_times import add_service_times, read_service_times
from tdvrp.formats.planner.sites import Site, Sites
from tdvrp.formats.planner.stop_rules import StopRules
from tdvrp.formats.planner.table import PlannerTable, skill_in
from tdvrp.formats.planner.vehicles import FleetTable
from tdvrp.formats.planner.visits import Visit, priorities, read_visits
from tdvrp.formats.rule_options import rule_notes
from tdvrp.formats.traffic.overlay import with_roads

_KM_A_MINUTE = 60.0
"""The speed at which a unit of distance takes a minute, as in Solomon's benchmark."""


def read_stops(sheets: Iterable[Sheet], name: str, options: Options) -> Instance:
    """The day that the tables and the options describe, with everything assumed about it in its notes."""
    options.check_kind(Kind.TABLE)
    sources, mapping = Sources(sheets, options), ColumnMapping(options.columns, options.encoding)
    addresses = Addresses(options)
    with addresses.kept_on_error(name):
        try:
            return _Day(sources, mapping, addresses, options).instance(name, options)
        except Doubt as doubt:
            offline = replace(options, roads=None, profile=None, snap_limit=None, traffic=None)
            quick = options if options.roads is None else offline
            raise advised(
                doubt, mapping, lambda trial: _Day(sources, trial, addresses, quick).instance(name, quick)
            ) from None


class _Day:
    """The parts of a day, read in the order in which they depend on each other."""

    def __init__(
        self, sources: Sources, mapping: ColumnMapping, addresses: Addresses, options: Options
    ) -> None:
        self.notes = [*sources.notes]
        self.table, self.source, of_depots = sources.tables(mapping, self.notes)
        self.tables = [self.table, *(own.table for own in (self.source, of_depots) if own)]
        self.is_solomon = hours.read_as_solomon(self.table)
        self.loads, self.sites = Loads(self.table), Sites(self.table, Chart(self.table, addresses))
        addresses.check()
        if self.sites.chart.is_blank and all(
            own is None for own in (options.traffic, options.distances, options.free_flow)
        ):
            raise lacking_coordinates(self.table)
        self.depots = Depots(self.sites, self.loads, of_depots, options, self.notes)
        addresses.check()
        self.listed = self._fleet_table()
        self.notes += addresses.notes()
        self.homes = self.depots.all
        self.named = self.listed.labels() if self.listed else _numbered(_count_of(options.vehicles))
        self.shared = self.listed.shared_with(self.table) if self.listed else {}
        self._judge_other_columns(of_depots)
        is_learned = options.service_times is not None
        for role, is_given in (
            ("demand", self.loads.dimensions),
            ("service", is_learned or "service" in self.table),
        ):
            if not is_given:
                self.notes.append(f"There is no {role} column, so {role} is 0 at every stop.")
        self.day, self.open_hours, self.shifts = self._hours(options.day)
        self.has_hours = bool(options.day) or not {hours.ALWAYS}.issuperset([*self.open_hours, *self.shifts])
        hours.check_one_date(self.table, self.day)
        self.visits = read_visits(self.sites, self.loads, self.homes, self.day, needs_service=not is_learned)
        if is_learned:
            times = read_service_times(options.service_times, options.encoding)
            self.notes.append(add_service_times(self.sites, self.visits, times))
        self.nodes = [self.homes[0], *(visit.site for visit in self.visits), *self.homes[1:]]
        self.defaults = Defaults(options)
        if not self._send_to_depots():
            self.defaults.note_idle("start_loaded", "no vehicle with goods to load starts at home")

    def instance(self, name: str, options: Options) -> Instance:
        """The day on its roads."""
        if self.is_solomon and options.traffic is None:
            options = replace(options, traffic=_KM_A_MINUTE)
        fields = self._goods() | self._choices()
        fields |= self._fleet(options, np.maximum(fields["demands"], fields["pickups"]).max(axis=0))
        fields |= self._times(has_overtime=any(vehicle.max_overtime for vehicle in fields["fleet"]))
        fields |= self._needs(fields["fleet"], fields["vehicles"], fields["time_cost"])
        fields |= StopRules(self.table, self.visits, len(self.homes)).fields(options, fields["time_cost"])
        if self.listed:
            profiles = self.listed.profiles(options.roads is not None)
        else:
            profiles = dict.fromkeys(f"vehicle {k + 1}" for k in range(fields["vehicles"]))
        of_roads: list[str] = []
        roads, places = read_network(self.sites, self.nodes, len(self.homes), options, profiles, of_roads)
        knows_distances = roads.distances is not None or not self.sites.chart.is_blank
        if not knows_distances:
            options.refuse(*options.needing_distances(), because="needs coordinates or distances")
            for vehicle in fields["fleet"]:
                if vehicle.max_distance or vehicle.distance_cost or vehicle.traffic:
                    finding = "has a limit, cost or speed in km, which needs coordinates or distances"
                    raise fault(the_place(str(vehicle.name)), finding)
            fields["distance_cost"] = 0.0
        first, *others = (site.name for site in self.homes)
        names = (first, *(visit.name for visit in self.visits), *others) if self.sites.names else None
        instance = Instance(name=name, names=names, depots=len(self.homes), clock=Clock(), **fields, **places)
        if options.traffic is not None and not self.is_solomon:
            check_heeded(instance.fleet, "traffic", "traffic")
        of_fleet = [*fleet_notes(instance, options), *_fleet_remarks(instance, self.loads)]
        if not self.is_solomon:
            checks.settle(
                instance, **self.defaults.one_visit(instance, [*map(self.sites.place_of, self.nodes)])
            )
        provenance = self._provenance(instance, knows_distances)
        of_rules = [*rule_notes(instance, options), *self.defaults.notes]
        notes = (*self.notes, *shown(provenance.columns), *of_fleet, *of_rules, *of_roads)
        checks.settle(instance, notes=notes, provenance=provenance)
        return with_roads(instance, roads, _costs_note(instance))

    def _fleet_table(self) -> FleetTable | None:
        listed = None
        if self.source is not None:
            table = self.source.table
            idle = (site for site, row in self.sites.rows if not self.loads.of(row).any())
            places = {label for site in self.depots.declared or idle for label in self.sites.labels(site)}
            with within(self.source.label):
                judge_other_columns(table, table.rows, {"depots": places, "skills": _skills_in(self.table)})
                listed = FleetTable(table, self.sites.chart, self.depots)
        if not self.depots.all:
            self.depots.usual()
        return listed

    def _judge_other_columns(self, of_depots: Listed | None) -> None:
        """A name that fits every vehicle, or the only depot, rules nothing out and is no sign of a rule."""
        everyone, depots = set().union(*self.named.values()), self.depots.labels()
        labels = [entry for own in (self.named, *self.shared.values()) for entry in own.items()]
        names = {"vehicles": {label for label, own in labels if own != everyone or len(own) == 1}}
        names["fleet"] = {label for label, _ in labels}
        names["depots"] = {*depots} if len(self.depots.declared) > 1 else set()
        names["skills"] = _skills_in(self.source.table) if self.source else set()
        rows = [row for site, row in self.sites.rows if site not in self.homes]
        judge_other_columns(self.table, rows, names)
        if of_depots:
            with within(of_depots.label):
                judge_other_columns(of_depots.table, of_depots.table.rows, {})

    def _hours(self, asked: str | None) -> tuple[Span, list[Span], list[Span]]:
        """The working day, and as they fall in it the hours of each depot and each row of vehicles."""
        depots = [self.depots.hours(site) for site in self.homes]
        shifts = [entry.shift for entry in self.listed.entries] if self.listed else []
        if asked:
            depots = [hours.ALWAYS] * len(depots)
        spans = [day_of(asked)] if asked else [*depots, *shifts]
        if night := next((span for span in spans if 0 <= span[0] < DAY < span[1] < math.inf), None):
            depots, shifts = ([hours.in_the_night(span, night) for span in own] for own in (depots, shifts))
        return working_day(depots, shifts, asked, self.notes), depots, shifts

    def _send_to_depots(self) -> bool:
        """Add the calls at a depot on the way from home and back. Returns whether the default matters."""
        if not (self.listed and self.source):
            return False
        homes = Homes(self.source.table, self.listed.entries, self.depots, self.sites.chart.geographic)
        with within(self.source.label):
            entries = self.listed.entries = [*map(homes.with_stated_calls, self.listed.entries)]
        at_home = [k for k, entry in enumerate(entries) if homes.leaves_loading_open(entry)]
        if not (at_home and any(visit.goods[0].any() and not visit.source for visit in self.visits)):
            return False
        depots = {
            k: homes.depot_of(entries[k], entries[k].start, self._open_in(self.shifts[k])) for k in at_home
        }
        self.listed.entries = self.defaults.load_first(entries, depots, self._home_nodes())
        return True

    def _open_in(self, shift: Span) -> set[Site]:
        """The depots at which a vehicle can load in a shift."""
        start, end = max(shift[0], self.day[0]), min(shift[1], self.day[1])
        return {
            site
            for site, (opens, closes) in zip(self.homes, self.open_hours, strict=True)
            if max(start, opens) + self.depots.loading_time(site) < min(end, closes)
        }

    def _home_nodes(self) -> dict[Site, int]:
        return dict(zip(self.homes, [0, *range(len(self.visits) + 1, len(self.nodes))], strict=True))

    def _column(self, read: Callable[[Visit], Any], at_depots: Any) -> list[Any]:
        return [at_depots, *map(read, self.visits), *[at_depots] * (len(self.homes) - 1)]

    def _goods(self) -> dict[str, Any]:
        goods = np.array(self._column(lambda visit: visit.goods, np.zeros_like(self.visits[0].goods)))
        numbers = {visit: number for number, visit in enumerate(self.visits, 1)}
        shipments = [(numbers[visit.source], numbers[visit]) for visit in self.visits if visit.source]
        return {"demands": goods[:, 0], "pickups": goods[:, 1], "shipments": shipments}

    def _times(self, has_overtime: bool) -> dict[str, Any]:
        """A place with no closing time closes with the working day, unless overtime may outlast that."""
        day = (self.day[0], math.inf) if has_overtime else self.day
        first, *others = ([hours.closed(span, day)] for span in self.open_hours)
        stops = [[hours.closed(span, day) for span in v.windows] or [day] for v in self.visits]
        windows = [first, *stops, *others]
        setups = self._column(lambda visit: visit.setup, 0.0)
        needs_places = any(setups) and self.sites.chart.is_blank
        return {
            "horizon": self.day,
            "time_windows": None if all(spans == [day] for spans in windows) else windows,
            "service_times": self._column(lambda visit: visit.service, 0.0),
            "setup_times": setups,
            "places": features.numbered(map(self.sites.place_of, self.nodes)) if needs_places else None,
            "loading_times": [*map(self._loading_time, self.homes)],
            "release_times": self._column(lambda visit: max(visit.release, self.day[0]), self.day[0]),
        }

    def _loading_time(self, site: Site) -> float:
        own = self.depots.loading_time(site)
        with within(self.source.label if self.source else ""):
            return max(own, self.listed.loading_time(site)) if self.listed else own

    def _choices(self) -> dict[str, Any]:
        levels = dict(zip(self.visits, priorities(self.sites, self.visits), strict=True))
        groups: dict[str, list[int]] = {}
        for number, visit in enumerate(self.visits, 1):
            if group := self.table.class_of(visit.row, "group"):
                groups.setdefault(group, []).append(number)
        return {
            "priorities": self._column(levels.__getitem__, 0),
            "prizes": self._column(lambda visit: visit.prize, math.inf),
            "groups": [members for members in groups.values() if len(members) > 1] or None,
        }

    def _fleet(self, options: Options, largest: Any) -> dict[str, Any]:
        """The fields of the instance that say what there is to drive with."""
        usual = capacity_option(options.capacity, self.loads, largest, self.notes)
        given = DEFAULTS | options.overrides()
        nodes = self._home_nodes()
        if self.listed and self.source:
            with within(self.source.label):
                capacities = CapacityColumns(self.source.table, self.loads, usual)
                priced = replace(options, time_cost=given["time_cost"])
                fleet = self.listed.vehicles(capacities, nodes, self.shifts, self.day, priced)
                if options.vehicles not in (None, len(fleet)):
                    advice = "drop the option vehicles, or set fleet=none"
                    advice += f"; to use only some of them, set problem.max_vehicles={options.vehicles!s:.20}"
                    raise InputError(f"it lists {len(fleet)} vehicles, so {advice}", field="vehicles")
            count = len(fleet)
        else:
            count, numbers = _count_of(options.vehicles), [*nodes.values()]
            fleet = [Vehicle(start=numbers[k % len(numbers)]) for k in range(count) if len(numbers) > 1]
            if fleet:
                self.notes.append("The vehicles are shared out among the depots in turn (fleet).")
        fleet = [
            changed(vehicle, max_overtime=vehicle.max_overtime or None, paid_time=vehicle.paid_time or None)
            for vehicle in with_usual(
                self.defaults.spare_breaks(fleet, self.day[1]), count, options, self.notes
            )
        ]
        own = {"vehicles": count, "capacity": usual, "fleet": fleet}
        fixed = {"free_departure": False} if self.listed and self.listed.fixes_departures else {}
        return DEFAULTS | fixed | options.overrides() | own

    def _needs(self, fleet: list[Vehicle], count: int, time_cost: float) -> dict[str, Any]:
        nodes, based = {site: node for node, site in enumerate(self.nodes)}, {}
        for label, sites in self.depots.labels().items():
            own = {nodes[site] for site in sites}
            is_based = [own.issuperset((vehicle.ends[0], *vehicle.reload_depots)) for vehicle in fleet]
            based[label] = {k for k in range(count) if len(self.depots.declared) == 1 or is_based[k]}
        listed, absent = (fleet, self.listed.unavailable()) if self.listed else ([], set())
        needs = Eligibility(self.table, listed, self.named, based, self.shared, absent)
        preferred = self._column(lambda visit: needs.listed(visit.row, "preferred_vehicles"), None)
        wage, is_binding = mean_cost(fleet, "time_cost", time_cost), self.defaults.binds_preferences
        return {
            "skills": self._column(lambda visit: needs.skills(visit.row), ()),
            "allowed_vehicles": self._column(lambda visit: needs.vehicles(visit.row, is_binding), None),
            "excluded_vehicles": self._column(
                lambda visit: needs.listed(visit.row, "excluded_vehicles"), None
            ),
            "preferred_vehicles": None if is_binding else preferred,
            "preference_cost": self.defaults.preference_cost(wage or DEFAULTS["time_cost"], any(preferred)),
            "compatibility": self._column(lambda v: self.table.class_of(v.row, "compatibility"), None),
        }

    def _provenance(self, instance: Instance, knows_distances: bool) -> Provenance:
        own = OwnColumns(self.table, self.sites.names)
        first, *others = (site.row for site in self.homes)
        rows = [first, *(visit.site.row for visit in self.visits), *others]
        measures = [measure._asdict() for measure in self.loads.dimensions]
        provenance = Provenance(
            format="spreadsheet",
            objective="cost",
            adjustments=self.defaults.adjustments(instance, hours_given=self.has_hours),
            distances="given" if knows_distances else "unknown",
            real_day=True,
            nodes={instance.label(node): own.of(row) for node, row in enumerate(rows) if own and row},
            vehicles=self.listed.records() if self.listed else {},
            details={"loads": measures or [{"name": "quantity", "unit": ""}]} | self.defaults.details(),
            columns=tuple(reading for table in self.tables for reading in table.readings()),
            places=self.sites.chart.addresses.placements,
        )
        return replace(provenance, objective="distance", adjustments={}) if self.is_solomon else provenance


def _numbered(count: int) -> dict[str, set[int]]:
    """What a stop may call the vehicles if they have no table."""
    return {label: {k} for k in range(count) for label in (f"vehicle {k + 1}", str(k + 1))}


def _skills_in(table: PlannerTable) -> set[str]:
    """The skills that a table names, and those that its unknown columns of yes and no would be."""
    ticks = (
        place for place in table.ignored.keys() - table.dismissed if cells.are_flags(table.filled(place))
    )
    named = {skill_in(table.headings[place]) for place in ticks if table.filled(place)}
    return named.union(*map(table.skills, table.rows))


def _count_of(given: int | None) -> int:
    if given is None:
        raise InputError(
            "a table of stops needs the fleet: set vehicles and capacity (problem.vehicles=4), or give a "
            "table of vehicles (problem.fleet=vehicles.csv)",
            field="vehicles",
        )
    if isinstance(given, str):
        raise fault("vehicles", f"must be a whole number; for a table, use problem.fleet={given:.80}")
    return checks.integer("vehicles", given, 1, MAX_VEHICLES)


def _fleet_remarks(instance: Instance, loads: Loads) -> list[str]:
    unlimited = [np.isinf(limits).all() for limits in features.capacities(instance).T]
    names = [measure.name for measure, free in zip(loads.dimensions, unlimited, strict=False) if free]
    what = "load" if all(unlimited) else " and any ".join(names)
    remarks = [f"Vehicles can carry any {what} (capacity)."] * any(unlimited)
    if steady := sum(vehicle.traffic is not None for vehicle in instance.fleet):
        remarks.append(f"{steady} of the vehicles keep their own speed in km/h all day.")
    return remarks


def _costs_note(instance: Instance) -> str:
    paid = "on the road, waiting and service included" if instance.pay_waiting else "of driving"
    leave = "at their best time" if instance.free_departure else "at the start of the day"
    has_own = any(v.time_cost is not None or v.distance_cost is not None for v in instance.fleet)
    return (
        f"Costs are {instance.time_cost:g} a minute {paid} (time_cost) and {instance.distance_cost:g} a km "
        f"(distance_cost){', unless a vehicle has its own' * has_own}. Routes leave {leave} (free_departure)."
    )
