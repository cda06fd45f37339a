"""Jobs, and the two steps of each shipment, as customers."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from tdvrp.basics.errors import InputError
from tdvrp.basics.limits import MAX_CUSTOMERS
from tdvrp.domain.parts import Customer, Shipment
from tdvrp.formats.vroom.entries import TASK_TYPES, Entry, check_ids
from tdvrp.formats.vroom.locations import location_record
from tdvrp.formats.vroom.times import Dial


@dataclass
class Task:
    """A job, a pickup or a delivery. Its `order`, the job or the shipment, has its skills and priority."""

    type: str
    entry: Entry
    order: Entry

    @cached_property
    def name(self) -> str:
        """What the instance calls it."""
        return self.entry.name(self.type)

    def record(self) -> dict[str, Any]:
        """What a solution repeats of it."""
        return {"type": self.type} | self.entry.record() | location_record(self.entry, "location")


def find_tasks(problem: Entry) -> list[Task]:
    """The jobs, then each shipment's pickup and delivery."""
    count = len(problem.items("jobs")) + 2 * len(problem.items("shipments"))
    if not count:
        raise InputError("there are no jobs and no shipments", field="jobs")
    if count > MAX_CUSTOMERS:
        raise InputError(f"there are {count} tasks, above the limit of {MAX_CUSTOMERS}")
    tasks = [Task("job", job, job) for job in problem.entries("jobs", "job")]
    for shipment in problem.entries("shipments", "shipment"):
        for end in TASK_TYPES[1:]:
            tasks.append(Task(end, shipment.entry(end, "shipment step", required=True), shipment))
    for kind in TASK_TYPES:
        check_ids([task.entry for task in tasks if task.type == kind])
    return tasks


def customers(
    tasks: Sequence[Task], points: Sequence[Any], dimensions: int, dial: Dial
) -> Iterator[Customer | Shipment]:
    """The parts of an instance, given the coordinates of each task."""
    pickups: list[Customer] = []
    for task, point in zip(tasks, points, strict=True):
        stop = Customer(
            name=task.name,
            at=point,
            service_time=task.entry.number("service") / 60,
            setup_time=task.entry.number("setup") / 60,
            windows=dial.windows(task.entry),
            skills=task.order.skills(),
            priority=task.order.whole("priority", 100) if "priority" in task.order else 0,
            **(_goods(task.entry, dimensions) if task.type == "job" else {}),
        )
        if task.type == "pickup":
            pickups.append(stop)
        else:
            yield Shipment(pickups.pop(), stop, task.order.amounts("amount", dimensions)) if pickups else stop


def _goods(job: Entry, dimensions: int) -> dict[str, Any]:
    """The deprecated `amount` is a delivery, in a job that has neither of the keys that replaced it."""
    if "delivery" not in job and "pickup" not in job:
        return {"delivery": job.amounts("amount", dimensions)}
    job.ignore("amount")
    return {key: job.amounts(key, dimensions) for key in ("delivery", "pickup")}
