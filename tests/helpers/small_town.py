"""A day along one road, whose times can be worked out in the head. A km takes a minute, and a stop ten."""

import tdvrp
from tdvrp import Clock, Customer, Depot, Vehicle

ROUTES = {"Ann": ["A", "B", "C"], "Ben": ["X", "Y", "Z"]}
PLACES = {"A": 10, "B": 20, "C": 30, "X": -10, "Y": -20, "Z": -30}
"""Each van leaves at 08:10, and its stops last from 08:20, 08:40 and 09:00. It is back at 09:40."""


def stop(name, x=None, **fields):
    return Customer(
        **{"name": name, "at": (PLACES[name] if x is None else x, 0), "delivery": 10, "service_time": 10}
        | fields
    )


def town(*more, but=(), van=None, vans=("Ann", "Ben", "Cas"), changed=None, **fields):
    stops = [stop(name, **(changed or {}).get(name, {})) for name in PLACES if name not in but]
    fleet = [Vehicle(**{"name": name, "capacity": 50, "fixed_cost": 5} | (van or {})) for name in vans]
    fields = {"horizon": (480, 900), "clock": Clock(), "pay_waiting": True} | fields
    return tdvrp.instance_from_parts(
        [Depot(name="hub", at=(0, 0), loading_time=10)], fleet, [*stops, *more], **fields
    )


def planned(day, routes=ROUTES):
    plan = tdvrp.from_dict({"routes": routes}, day)
    return tdvrp.evaluate(day, plan.by_vehicle, "cost")


def replan(plan, now, *news, day=None, **options):
    return tdvrp.solve(day or plan.instance, "cost", start=plan, now=now, news=news, generations=6, **options)


def begins(plan):
    """When each stop's service begins, on the clock."""
    day = plan.instance
    lines = (line for lines in plan.schedules for line in lines if 0 < line.node <= day.customers)
    return {day.label(line.node): day.show_time(line.arrive + line.wait) for line in lines}
