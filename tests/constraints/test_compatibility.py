"""Goods that may not be on board together. The contract test and the random days cover the arithmetic."""

import json

import pytest
from format_samples import write
from refusals import refused

import tdvrp
from tdvrp import Customer, Depot, Shipment, Vehicle, evaluate, instance_from_parts
from tdvrp.diagnosis.left_out import omissions

FOOD, PAINT = ({"compatibility": name} for name in ("food", "paint"))


def day_of(*stops):
    return instance_from_parts([Depot(at=(0, 0))], [Vehicle(count=2, capacity=9, reload_depots=[0])], stops)


def stop(**fields):
    return Customer(at=(1, 1), **fields)


@pytest.mark.parametrize(
    ("route", "pairs"),
    [([1, 2, 3, 4], 1), ([1, 3, 4, 0, 2], 0), ([2, 0, 3, 1, 4], 1), ([2, 0, 1, 3, 4], 0), ([4, 3, 2, 1], 2)],
)
def test_goods_clash_only_while_they_are_on_board_together(route, pairs):
    day = day_of(stop(delivery=1, **FOOD), stop(delivery=1, **PAINT), stop(pickup=1, **PAINT), stop(pickup=1))
    found = [(v.kind, v.vehicle, v.amount) for v in evaluate(day, [route]).violations]
    assert found == [("compatibility", 0, pairs)] * bool(pairs)


def test_a_shipment_stays_on_board_through_a_reload():
    day = day_of(Shipment(stop(), stop(**PAINT), 1), stop(delivery=1, **FOOD))
    (violation,) = evaluate(day, [[1, 0, 2, 3]]).violations
    assert violation.stop == 3 and "paint" in violation and "food" in violation
    assert evaluate(day, [[3, 1, 2]]).feasible and evaluate(day, [[1, 2, 0, 3]]).feasible


def test_a_shipment_has_one_class():
    with refused("another class", place="customer 2", field="compatibility"):
        day_of(Shipment(stop(**FOOD), stop(**PAINT), 1))


def test_a_stop_that_is_left_out_for_its_class_is_told_so():
    stops = [stop(delivery=1, **FOOD), stop(delivery=1, **PAINT)]
    day = instance_from_parts([Depot(at=(0, 0))], [Vehicle(capacity=9)], stops, serve_most=True)
    (omission,) = omissions(tdvrp.solve(day, generations=3))
    assert "compatibility" in omission.reason


def table(tmp_path, *cells):
    rows = "".join(
        f'{name},{x},0,1,"{cell}"\n' for name, x, cell in zip("ABC", (4, 5, 6), cells, strict=True)
    )
    file = write(tmp_path / "stops.csv", "name,x,y,qty,Keep apart\nDepot,0,0,0,\n" + rows)
    return tdvrp.load_instance(file, vehicles=2, capacity=9)


def test_a_column_keeps_goods_apart_and_is_saved(tmp_path):
    tdvrp.save(table(tmp_path, "Food", "paint", "FOOD "), file := tmp_path / "day.json")
    assert json.loads(file.read_text())["version"] == 3
    plan = tdvrp.solve(tdvrp.load_instance(file), generations=2)
    assert plan.feasible and sorted(map(sorted, plan.routes)) == [[1, 3], [2]]


@pytest.mark.parametrize("cells", [("", "yes", "no"), ("food", "food; paint", "")])
def test_a_cell_must_name_one_class(tmp_path, cells):
    with refused("one class", file="stops.csv", place="row 4", field="Keep apart"):
        table(tmp_path, *cells)


def test_classes_may_be_numbered_from_zero(tmp_path):
    assert table(tmp_path, "0", "1", "").compatibility == (None, "0", "1", None)
