"""Stored runs are paired and resumed by their instance's digest, so a new field must leave it alone."""

from tdvrp import Break, Instance, Vehicle
from tdvrp.experiment.identity import digest


def test_a_day_with_a_fleet_keeps_its_digest():
    fleet = [Vehicle(name="van", capacity=9, breaks=[Break(length=30)]), Vehicle(capacity=2, end=None)]
    day = Instance(demands=[0, 1, 2], distances=[[0, 3, 4], [3, 0, 5], [4, 5, 0]], fleet=fleet)
    assert digest(day) == "2adeaa4b7fbc3e5a"
