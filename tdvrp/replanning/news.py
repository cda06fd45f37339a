"""Bring a plan up to a time of day. With no news of a vehicle, it is where the plan says."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from tdvrp.basics.errors import InputError, Label, fault_in, first_few
from tdvrp.domain import features
from tdvrp.domain.instance import Instance
from tdvrp.domain.objective import Objective
from tdvrp.evaluation.packing import build_model
from tdvrp.kernels.model import Model
from tdvrp.kernels.travel.batch import arrivals_from
from tdvrp.replanning.additions import Addition, with_stops
from tdvrp.replanning.cargo import goods_on_board, known_goods, other_loads
from tdvrp.replanning.retiming import arriving_at, held_up, left_at
from tdvrp.replanning.state import INSTANT, DayState, Handover, Journey

Kind = Literal["done", "failed", "cancelled", "delay", "out of service"]


class Event(NamedTuple):
    """A piece of news.

    Attributes:
        kind: What has happened.
        vehicle: To whom, if that is said.
        stops: Those of the order that it is about. For a vehicle out of service, where it stands.
        time: When, if that is said.
        length: Of a delay.
        label: Where it is written.
    """

    kind: Kind
    vehicle: int | None
    stops: Sequence[int]
    time: float | None
    length: float
    label: Label


def advance(
    day: Instance, state: DayState, now: float, news: Sequence[Event]
) -> tuple[Instance, DayState, list[str]]:
    """The day with any goods to be handed over, its state at the time `now`, and some notes."""
    if now < state.now - INSTANT:
        then = day.show_time(state.now)
        raise InputError(
            f"now is {day.show_time(now)}, but the plan to start from was made at {then}", field="now"
        )
    update = _Update(day, state, now)
    if now < day.horizon[0]:
        update.notes.append(
            f"Now is {day.show_time(now)}, before the day begins, so nothing has happened yet."
        )
    update.apply(news)
    if (stops := sorted(state.misplaced - state.cancelled)) and has_moved_on(state, update.state):
        listed = first_few(map(day.label, stops), len(stops))
        raise InputError(
            f"the plan to start from cannot have been driven, since an edit has parted these stops from "
            f"their goods: {listed}; undo that, or replan at {day.show_time(state.now)} first"
        )
    day, new, added = with_stops(day, [Addition.of(*pair) for pair in update.handovers])
    state = update.state.renumbered(new)
    for node, (_, handover) in zip(added, update.handovers, strict=True):
        state.handovers[node] = handover._replace(place=new[handover.place])
    return day, state, update.notes


def has_moved_on(before: DayState, state: DayState) -> bool:
    """Whether time has passed, or news has come."""
    return state.now > before.now + INSTANT or state.news != before.news


class _Update:
    """Applies news to a copy of a state."""

    def __init__(self, day: Instance, state: DayState, now: float) -> None:
        self._day, self._before, self._now = day, state, now
        self.state = state.renumbered({node: node for node in range(len(day.demands))})
        self.state.now = now
        self.notes: list[str] = []
        self.handovers: list[tuple[str, Handover]] = []
        self._vehicle_of = {stop: number for number, own in state.journeys.items() for stop in own.route}

    def apply(self, news: Sequence[Event]) -> None:
        """Work out each vehicle's fixed lines and its goods."""
        state, by_vehicle = self.state, dict[int, list[Event]]()
        for event in self._fresh(news):
            if event.kind == "cancelled":
                if not 0 < event.stops[0] <= self._day.customers:
                    raise fault_in(event.label, f"{self._day.label(event.stops[0])} is a depot, and no order")
                self._cancel(event.stops)
            else:
                by_vehicle.setdefault(self._vehicle_in(event), []).append(event)
        state.on_board = {  # An edit may have left a vehicle with goods and no route.
            stop: k for stop, k in state.on_board.items() if k not in state.journeys
        }
        for number in sorted({*state.journeys, *by_vehicle, *state.out_of_service}):
            events = by_vehicle.get(number, [])
            if number in state.journeys:
                self._follow(number, events)
            else:
                self._hold_back(number, self._now, events)
            if any(event.kind == "out of service" for event in events):
                state.out_of_service.add(number)

    def _fresh(self, news: Sequence[Event]) -> list[Event]:
        """The events but for those that an earlier replan has applied."""
        day, seen, fresh = self._day, Counter(self.state.news), []
        for event in news:
            name = "" if event.vehicle is None else day.vehicle_name(event.vehicle)
            text = "|".join(
                map(str, [event.kind, name, *map(day.label, event.stops), event.time, event.length])
            )
            seen[text] -= 1
            if seen[text] < 0:
                fresh.append(event)
                self.state.news.append(text)
                if event.kind == "delay" and any(f"delay|{name}|" in old for old in self._before.news):
                    self.notes.append(f"The delay of {name} in {event.label} is added to its earlier one.")
            elif event.kind == "delay":
                self.notes.append(
                    f"The delay of {name} in {event.label} is known. To count it again, give it another time."
                )
            if event.time is not None and event.time > self._now + INSTANT:
                raise fault_in(
                    event.label, f"{day.show_time(event.time)} is later than now, {day.show_time(self._now)}"
                )
        return fresh

    def _vehicle_in(self, event: Event) -> int:
        if event.kind in ("delay", "out of service"):
            assert event.vehicle is not None
            return event.vehicle
        day, stop = self._day, event.stops[0]
        if (number := self._vehicle_of.get(stop)) is None or not 0 < stop <= day.customers:
            raise fault_in(event.label, f"{day.label(stop)} is no stop of any route")
        if event.vehicle not in (None, number):
            raise fault_in(event.label, f"{day.label(stop)} is on the route of {day.vehicle_name(number)}")
        return number

    def _cancel(self, stops: Sequence[int]) -> None:
        """A shipment goes as a whole. Goods that are to be handed over must still be collected."""
        pairs = (pair for pair in self._day.shipments or () if pair[0] not in self.state.handovers)
        self.state.cancelled |= {*stops, *(end for pair in pairs if {*pair} & {*stops} for end in pair)}

    def _hold_back(self, number: int, start: float, events: Sequence[Event]) -> None:
        if delay := sum(event.length for event in events):
            shift = self._day.vehicle(number).shift
            assert shift is not None
            self.state.ready[number] = max(start + delay, shift[0] + delay, self._now)

    def _follow(self, number: int, events: Sequence[Event]) -> None:
        """Find where a vehicle with a route is now, or where it has broken down, and what it has on board."""
        day, state, before = self._day, self.state, self._before
        planned = before.journeys[number]
        if number in state.out_of_service and planned.fixed == len(planned.lines):
            return
        breakdown = next((event for event in events if event.kind == "out of service"), None)
        time = self._now if breakdown is None or breakdown.time is None else max(breakdown.time, before.now)
        journey, time, last_done = self._located(number, events, time)
        journey = self._turned_away(self._without_cancelled(journey))
        if not journey.fixed:
            self._hold_back(number, min(planned.begins, day.horizon[1]), events)
        elif events and journey.is_back and journey.fixed < len(journey.lines):
            # No search times the way home from the depot at which it unloads.
            arrive = self._arrival(number, journey, journey.fixed)
            journey = journey.with_line(journey.fixed, arrive=arrive, wait=0.0, leave=arrive)
        if breakdown or number in state.out_of_service:
            begun = sum(line.arrive + line.wait < time for line in journey.lines[: journey.fixed])
            fixed = max(begun, min(journey.fixed, 1)) if last_done is None else last_done + 1
            self._strand(number, replace(journey, fixed=fixed), time, breakdown.stops if breakdown else ())
        else:
            state.journeys[number] = journey
            state.on_board |= dict.fromkeys(self._goods(number, journey), number)

    def _located(
        self, number: int, events: Sequence[Event], time: float
    ) -> tuple[Journey, float, int | None]:
        """A journey as fixed at a time, that time on its plan, and the line of the last stop reported done.

        A vehicle with a delay is where it was to be that long ago, but it has not unloaded again.
        """
        journey = self._before.journeys[number]
        reports = [event for event in events if event.kind in ("done", "failed")]
        journey = replace(journey, fixed=max(journey.committed(time), journey.fixed))
        journey = self._without_cancelled(journey, but=[stop for event in reports for stop in event.stops])
        journey, last_done = self._with_reports(number, journey, reports, time)
        if delay := sum(event.length for event in events):
            if last_done is None:
                loaded = journey.last_loading(self._day, time) + 2 * INSTANT
                time = max(time - delay, self._before.now, loaded)
                journey = replace(journey, fixed=journey.committed(time))
            journey = held_up(self._day, journey, time, delay, self._now)
        return journey, time, last_done

    def _goods(self, number: int, journey: Journey) -> list[int]:
        """The stops whose goods are on board."""
        day, known = self._day, known_goods(self._day, self._before, number, journey)
        goods = goods_on_board(day, self.state, journey, known, self._before.now)
        needed = features.goods(day)[0][goods].sum(axis=0)
        if (needed > journey.loads[len(journey.behind)] * (1 + INSTANT) + INSTANT).any():
            self.notes.append(
                f"{day.vehicle_name(number)} has less on board than its stops now ask for. The plan does not "
                "fetch the rest, so enter that as an order of its own."
            )
        return goods

    def _without_cancelled(self, journey: Journey, but: Sequence[int] = ()) -> Journey:
        for stop in journey.ahead:
            if stop in self.state.cancelled and stop not in but:
                journey = journey.without(journey.index(stop), self._day.customers)
        return journey

    def _turned_away(self, journey: Journey) -> Journey:
        """A vehicle that is driving to a cancelled stop goes on from there. One that was served stays so."""
        day, state = self._day, self.state
        for stop in (stop for stop in journey.behind if stop in state.cancelled):
            line = journey.lines[k := journey.index(stop)]
            if line.leave <= line.arrive + line.wait and stop in self._before.cancelled:
                continue
            if line.arrive + line.wait >= self._now:
                leave = max(line.arrive, self._now)
                journey = journey.unserved(k, day.customers).with_line(
                    k, wait=leave - line.arrive, leave=leave, late=0.0
                )
                continue
            state.cancelled.remove(stop)
            if stop not in self._before.cancelled and not features.shipped(day)[stop]:
                self.notes.append(f"{day.label(stop)} is cancelled too late, since it has been served.")
        return journey

    def _with_reports(
        self, number: int, journey: Journey, reports: Sequence[Event], now: float
    ) -> tuple[Journey, int | None]:
        """The journey with the stops that are done or have failed, and the line of the last one done."""
        day, last, shift = self._day, None, self._day.vehicle(number).shift
        assert shift is not None
        places = [
            max(journey.index(stop) for stop in event.stops if stop in journey.route) for event in reports
        ]
        for k, event in sorted(zip(places, reports, strict=True), key=lambda report: report[0]):
            is_over = journey.lines[k].leave <= now and last is None
            is_superseded = any(line.node in self.state.reported for line in journey.lines[k + 1 :])
            if (event.kind == "done" or not is_over) and not is_superseded:
                self._check_ahead(number, journey, k, event)
                self.state.reported.add(journey.lines[k].node)
                as_planned = is_over and journey.fixed <= k + 2
                time = (journey.lines[k].leave if as_planned else now) if event.time is None else event.time
                since = shift[0] if last is None else journey.lines[last].leave
                if time < since:
                    earlier = (
                        "its shift begins"
                        if last is None
                        else f"{day.label(journey.lines[last].node)}, which comes first"
                    )
                    raise fault_in(
                        event.label, f"{day.vehicle_name(number)} cannot have been there before {earlier}"
                    )
                seen = [line.leave for line in journey.lines[:k] if line.leave <= min(self._before.now, time)]
                journey, last = left_at(day, journey, k, time, max([since, *seen])), k
            for stop in (
                sorted({*event.stops} & {*journey.route} - self.state.failed)
                if event.kind == "failed"
                else ()
            ):
                journey = self._failed(journey, stop)
        if last is not None and journey.lines[last].leave < now - INSTANT and last + 1 < len(journey.lines):
            arrive = self._arrival(number, journey, last + 1)
            journey = arriving_at(day, replace(journey, fixed=last + 2), arrive, self._now)
        return journey, last

    def _check_ahead(self, number: int, journey: Journey, k: int, event: Event) -> None:
        """A report of a stop that is far ahead may be a slip, and makes all stops before it count as done."""
        day, line = self._day, journey.lines[k]
        if skipped := sum(0 < own.node <= day.customers for own in journey.lines[journey.fixed : k]):
            due = f"{day.vehicle_name(number)} is not due at {day.label(line.node)} before "
            due += day.show_time(line.arrive + line.wait)
            if event.kind == "failed":
                advice = "if it has been there, report the stop before as done; if not, write 'cancelled'"
                raise fault_in(event.label, f"{due}; {advice}")
            self.notes.append(f"{due}. By {event.label} that is done, and so are {skipped + 1} before it.")

    def _arrival(self, number: int, journey: Journey, k: int) -> float:
        """When a vehicle reaches line `k` in today's traffic, from the line before."""
        arrivals, before = np.empty(len(self._model.nodes)), journey.lines[k - 1]
        arrivals_from(self._model.variant(self._model.type_of[number]), before.node, before.leave, arrivals)
        return float(arrivals[journey.lines[k].node])

    def _failed(self, journey: Journey, stop: int) -> Journey:
        """What could not be picked up cannot be delivered either."""
        self.state.failed.add(stop)
        self.state.cancelled |= {second for first, second in self._day.shipments or () if first == stop}
        self.state.cancelled.discard(stop)
        return journey.unserved(journey.index(stop), self._day.customers)

    def _strand(self, number: int, journey: Journey, time: float, stands: Sequence[int]) -> None:
        """End a journey with its fixed lines, and have its goods collected from where the vehicle stands.

        Unless that is said, it is the end of its leg that is nearer in time.
        """
        day, state, fixed = self._day, self.state, journey.fixed
        state.journeys[number] = journey
        if fixed == len(journey.lines):
            return
        left, ahead = journey.lines[fixed - 1], journey.lines[fixed]
        place = stands[0] if stands else ahead.node if time > (left.leave + ahead.arrive) / 2 else left.node
        goods = self._goods(number, journey)
        name, returns = day.vehicle_name(number), other_loads(day, state, journey, goods)[-1]
        if not 0 < place <= day.customers:  # What came from a depot, or was to go to one, is there.
            goods, returns = [stop for stop in goods if features.shipped(day)[stop]], 0 * returns
        loads = [
            (f"Goods for {day.label(stop)} from {name}", stop, features.goods(day)[0][stop]) for stop in goods
        ]
        if returns.any():
            loads.append((f"Returns from {name}", 0, returns))
        setup = features.loading_time(day, day.vehicle(number).ends[0])
        self.handovers += [
            (text, Handover(place, stop, amount.tolist(), setup)) for text, stop, amount in loads
        ]
        if loads:
            self.notes.append(
                f"{name} is out of service, and its goods are to be collected at {day.label(place)}."
            )
        del state.journeys[number]
        if any(0 < stop <= day.customers for stop in journey.behind):
            rests = [rest for rest in journey.rests if rest.before < fixed]
            loads_so_far = journey.loads[: len(journey.behind) + 1]
            state.journeys[number] = replace(
                journey, lines=journey.lines[:fixed], rests=rests, loads=loads_so_far
            )
            state.stranded.add(number)

    @cached_property
    def _model(self) -> Model:
        return build_model(self._day, Objective.of("duration"))
