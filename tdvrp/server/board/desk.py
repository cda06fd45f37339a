"""What the dispatcher can do. Each action must be asked for on the present view, and makes a step."""

import logging
import re
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from importlib import resources
from typing import Any, NamedTuple

from tdvrp import dispatch
from tdvrp.basics.errors import InputError
from tdvrp.domain.instance import Instance
from tdvrp.domain.objective import Objective, objective_for
from tdvrp.evaluation.solution import Solution, evaluate
from tdvrp.formats.dicts import from_dict, to_dict
from tdvrp.formats.instructions import open_replan
from tdvrp.server.board.searching import WatchedSearch
from tdvrp.server.board.state import OWN, Choices, File, FileKind, Proposal, Setup, Step
from tdvrp.server.board.store import Head, Store, stale
from tdvrp.server.board.tables import Reading, Tables, kind_of
from tdvrp.server.guards import INTERNAL, Refusal
from tdvrp.server.settings import ServerSettings
from tdvrp.server.workers import Workers

CHANGE_MINUTES = 10
"""In a replan, a stop goes to another driver only if that saves the wage for so many minutes."""
_CHOSEN = ("roads", "traffic", "variation")
"""A file of such a kind becomes the choice of that name."""
_KEPT_PLANS = 6
_PATIENCE = 20.0
"""Seconds for which a request waits for the one before it."""


class Shown(NamedTuple):
    """A day as it was read, and its plan. Before the first search, that has no routes."""

    setup: Setup
    reading: Reading
    plan: Solution | None


class Desk:
    """The board of one folder. Its methods are for the thread that holds its `turn`.

    Attributes:
        search: The one that is running.
        failure: Why the last one gave no plan, until the next action.
    """

    def __init__(self, settings: ServerSettings, workers: Workers) -> None:
        self.settings, self._workers, self._lock = settings, workers, threading.Lock()
        self.store = Store(settings.folder)
        self.tables = Tables(self.store, settings)
        self.search: WatchedSearch | None = None
        self.failure = ""
        self._plans: dict[str, Solution] = {}
        self._tried: dict[object, Solution] = {}

    @contextmanager
    def turn(self) -> Iterator[None]:
        """One request at a time."""
        if not self._lock.acquire(timeout=_PATIENCE):
            raise Refusal(503, "the board is still busy with an earlier change", INTERNAL)
        try:
            yield
        finally:
            self._lock.release()

    def shown(self, step: Step, proposed: bool = False) -> Shown:
        """A step's day and plan, or those of its proposal. A plan is laid on its day by its names."""
        source = step.proposal if proposed and step.proposal else step
        reading, key = self.tables.read(source.setup), step.key if source is step else f"{step.key}+"
        if reading.day is None:
            return Shown(source.setup, reading, None)
        try:
            plan = self._plans.get(key) or _plan_on(reading.day, source.plan)
        except InputError as error:
            return Shown(source.setup, replace(reading, day=None, fault=error), None)
        return Shown(source.setup, reading, self._keep(key, plan))

    def upload(
        self, revision: int, kind: FileKind | None, name: str, data: bytes, is_same_day: bool | None = None
    ) -> dict[str, Any]:
        """Without a `kind`, the file's contents tell it. Returns what the page is to ask, or to tell.

        Orders for a board that has a plan are taken only once it is said whether they are of the same day.
        """
        step, file = self._editable(revision).step, self.store.add_file(name, data)
        kind = kind or kind_of(self.store.path_of(file))
        changes: dict[str, Any] = {"files": step.setup.files | {kind: file}}
        if kind == "orders" and step.plan and is_same_day is None:
            return {"asksDay": True}
        if kind == "orders" and is_same_day:
            changes["new_orders"] = self.tables.not_yet_in(step.setup, file)
        elif kind == "orders":
            step, changes["new_orders"] = step.then("", plan=None, locks=[]), []
        setup = self._with_usual_choices(step.setup.model_copy(update=changes))
        setup = _choosing(setup, kind, OWN) if kind in _CHOSEN else setup
        self._push(revision, step.then(f"Open {file.name}", setup=setup))
        if not is_same_day:
            return {}
        before, after = (self.tables.read(own).day for own in (step.setup, setup))
        if before is None or after is None:
            return {}
        old, new = ({*map(day.label, range(1, day.customers + 1))} for day in (before, after))
        return {"added": sorted(new - old), "gone": sorted(old - new)}

    def remove(self, revision: int, kind: FileKind) -> None:
        """Do without a file."""
        step = self._editable(revision).step
        files = {own: file for own, file in step.setup.files.items() if own != kind}
        setup = step.setup.model_copy(update={"files": files})
        if kind in _CHOSEN and getattr(setup.choices, kind) == OWN:
            setup = _choosing(setup, kind, getattr(Choices(), kind))
        self._push(revision, step.then("Remove a file", setup=setup))

    def choose(self, revision: int, choices: Choices) -> None:
        """Replace all the choices."""
        step = self._editable(revision).step
        if choices.roads not in ("", OWN, *self.settings.road_names()):
            raise InputError("the server has no such roads", field="roads")
        for kind in ("traffic", "variation"):
            if getattr(choices, kind) == OWN and kind not in step.setup.files:
                raise InputError(f"no file of {kind} has been added", field=kind)
        setup = step.setup.model_copy(update={"choices": choices})
        self._push(revision, step.then("Change the set-up", setup=setup))

    def begin(self, revision: int, with_example: bool) -> None:
        """A new day keeps all of the set-up but the orders. Undo brings back the old one."""
        step = self._editable(revision).step
        files: dict[FileKind, File] = {k: file for k, file in step.setup.files.items() if k != "orders"}
        setup = Setup(files=files, choices=step.setup.choices)
        if with_example:
            example = resources.files(__package__).joinpath
            kinds: Sequence[FileKind] = ("orders", "vehicles")
            files = {
                kind: self.store.add_file(name := f"example-{kind}.csv", example(name).read_bytes())
                for kind in kinds
            }
            setup = Setup(files=files)
        self._push(
            revision, Step(label="Open the example" if with_example else "Begin a new day", setup=setup)
        )

    def travel(self, revision: int, steps: int) -> None:
        """Undo with -1, or redo with 1."""
        head = self._editable(revision, with_proposal=True)
        if (head.undo if steps < 0 else head.redo) is None:
            raise Refusal(409, f"there is nothing to {'undo' if steps < 0 else 'redo'}")
        self.store.move(revision, steps)

    def move(
        self, revision: int, stop: str, vehicle: str | None, before: str | None, to_best: bool, is_trial: bool
    ) -> tuple[Solution, Solution]:
        """The plans before and after `dispatch.move`. The second is saved, unless it is a trial."""
        step = self._editable(revision).step
        day, plan = self._planned(step)
        driver = next((name for name, route in plan.named_routes.items() if stop in route), None)
        if locked := [name for name in step.locks if name in (driver, vehicle)]:
            raise InputError(f"the route of {locked[0]} is locked")
        asked = step.key, stop, vehicle, before, to_best
        moved = self._tried.get(asked) or _since_replan(
            plan, dispatch.move(plan, day, stop, vehicle, before, to_best)
        )
        if moved.origin and moved.origin.state and moved.origin.state.misplaced:
            _refuse_parting(moved, stop, vehicle)
        self._tried = {asked: moved}  # A stop is mostly dropped where it was last tried.
        if not is_trial:
            label = f"Move {stop} to {vehicle}" if vehicle else f"Take {stop} off its route"
            self._push(revision, step.then(label, plan=to_dict(moved)), moved)
        return plan, moved

    def lock(self, revision: int, vehicle: str, is_locked: bool) -> None:
        """Lock or unlock a route."""
        step = self._editable(revision).step
        day, plan = self._planned(step)
        if vehicle not in map(day.vehicle_name, range(day.vehicles)):
            raise InputError(f"there is no vehicle {vehicle!r:.40}", field="vehicle")
        locks = [name for name in step.locks if name != vehicle] + [vehicle] * is_locked
        self._push(revision, step.then(f"{'Lock' if is_locked else 'Unlock'} {vehicle}", locks=locks), plan)

    def improve(self, revision: int, seconds: float) -> None:
        """Search for a first plan or, from the present one, for a better."""
        step = self._editable(revision).step
        day, plan = self._planned(step)
        objective, locks = _objective(step.setup, day), self._locks(step, day)
        replan = open_replan(day, objective, plan, plan.now, None, locks) if plan.routes or locks else None
        self._start(
            revision, step, WatchedSearch(step.setup, day, objective, replan, seconds), is_proposal=False
        )

    def replan(
        self, revision: int, seconds: float, now: str, news: list[dict[str, Any]], setup: Setup
    ) -> None:
        """Search for a plan for the rest of the day, to be proposed. The `setup` has any new orders."""
        step = self._editable(revision).step
        _, plan = self._planned(step)
        reading = self.tables.read(setup)
        if missing := [own for own in reading.places if own.is_asked and not own.point]:
            raise InputError(
                f"{missing[0].address!r:.80} was not found; change that order, and pick it on the map"
            )
        if (day := reading.day) is None:  # It could be read without the new orders.
            raise InputError(
                re.sub(r"^.*?: row \d+", "the new order", self.tables.in_words(reading.fault or ""))
            )
        objective = replace(_objective(setup, day), change=CHANGE_MINUTES * day.time_cost)
        replan = open_replan(day, objective, plan, now, news, self._locks(step, day))
        self._start(revision, step, WatchedSearch(setup, day, objective, replan, seconds), is_proposal=True)

    def decide(self, revision: int, accepts: bool) -> None:
        """Accept or discard the proposal."""
        step = self._editable(revision, with_proposal=True).step
        if step.proposal is None:
            raise Refusal(409, "no replan is waiting to be accepted")
        source = step.proposal if accepts else step
        label = "Accept the replan" if accepts else "Discard the replan"
        after = step.then(label, setup=source.setup, plan=source.plan, proposal=None)
        self._push(revision, after, self.shown(step, accepts).plan)

    def _editable(self, revision: int, with_proposal: bool = False) -> Head:
        if (head := self.store.head()).revision != revision:
            raise stale()
        if self.search:
            raise Refusal(409, "a search is running; stop it first")
        if head.step.proposal and not with_proposal:
            raise Refusal(409, "accept or discard the replan first")
        self.failure = ""
        return head

    def _planned(self, step: Step) -> tuple[Instance, Solution]:
        _, reading, plan = self.shown(step)
        if reading.day is None or plan is None:
            raise reading.fault or InputError("there are no orders yet")
        return reading.day, plan

    def _with_usual_choices(self, setup: Setup) -> Setup:
        """A board's first file brings the server's own roads and traffic."""
        if len(setup.files) > 1 or setup.choices != Choices():
            return setup
        roads, traffic = next(iter(self.settings.road_names()), ""), self.settings.traffic
        choices = Choices(
            roads=roads, traffic="server" if traffic not in (None, "rush_hour") else "rush_hour"
        )
        return setup.model_copy(update={"choices": choices})

    def _push(self, revision: int, step: Step, plan: Solution | None = None) -> None:
        self.store.push(revision, step)
        if plan:
            self._keep(step.key, plan)

    def _keep(self, key: str, plan: Solution) -> Solution:
        others = [entry for entry in self._plans.items() if entry[0] != key]
        self._plans = dict([*others[1 - _KEPT_PLANS :], (key, plan)])
        return plan

    def _locks(self, step: Step, day: Instance) -> list[dict[str, str]] | None:
        names = map(day.vehicle_name, range(day.vehicles))
        return [{"lock": "route", "vehicle": name} for name in names if name in step.locks] or None

    def _start(self, revision: int, step: Step, search: WatchedSearch, is_proposal: bool) -> None:
        def run(_: threading.Event) -> None:
            try:
                plan = search.run()
                with self._lock:
                    self._finish(revision, step, search, plan, is_proposal)
                    self.search = None
            except Exception as error:
                if not (is_known := isinstance(error, InputError | Refusal)):
                    logging.getLogger("tdvrp").exception("A search of the board has failed.")
                self.failure = str(error) if is_known else "the search has failed; the server's log says why"
                self.search = None

        search.seconds, self.search = min(search.seconds, self.settings.max_seconds), search
        try:
            self._workers.submit(run, search.stop)
        except Refusal:
            self.search = None
            raise

    def _finish(
        self, revision: int, step: Step, search: WatchedSearch, plan: Solution, is_proposal: bool
    ) -> None:
        if not is_proposal:
            plan = _since_replan(self._planned(step)[1], plan)
            self._push(revision, step.then("Improve" if search.replan else "Plan", plan=to_dict(plan)), plan)
            return
        notes = search.replan.notes if search.replan else []
        after = step.then("Replan", proposal=Proposal(setup=search.setup, plan=to_dict(plan), notes=notes))
        self._push(revision, after, self.shown(step).plan)
        self._keep(f"{after.key}+", plan)


def _objective(setup: Setup, day: Instance) -> Objective:
    """A share on time counts only while the days vary, since the page offers it only then."""
    return replace(objective_for(day, None), on_time=setup.choices.on_time if day.variation else None)


def _choosing(setup: Setup, key: str, value: str) -> Setup:
    return setup.model_copy(update={"choices": setup.choices.model_copy(update={key: value})})


def _plan_on(day: Instance, document: dict[str, Any] | None) -> Solution:
    return from_dict(document, day) if document else evaluate(day, [[]] * day.vehicles)


def _since_replan(before: Solution, after: Solution) -> Solution:
    """Changes add up from the last replan, so that the sheets say which drivers need a new one."""
    former = before.origin.former if before.origin and before.now is not None else None
    return replace(after, origin=after.origin._replace(former=former)) if after.origin else after


def _refuse_parting(plan: Solution, stop: str, vehicle: str | None) -> None:
    """No day can go on from a plan that has a stop without its goods, so the board makes none."""
    assert plan.origin and plan.origin.state
    carriers = {plan.instance.label(node): number for node, number in plan.origin.state.on_board.items()}
    if stop not in carriers:
        raise InputError(f"{vehicle} has left without the goods for {stop}, so that needs a reload first")
    raise InputError(
        f"the goods for {stop} are on board {plan.instance.vehicle_name(carriers[stop])}; "
        "if it is not to be served, report it as cancelled"
    )
