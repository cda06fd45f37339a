"""What an `InputError` says of where the fault lies, and the whole wording of a few messages."""

import io
import pickle

import openpyxl
import pytest
from format_samples import FLEET, SOLOMON, SPEEDS, STOPS, VRPLIB, write
from refusals import refused
from vroom_days import edited, small_day

from tdvrp import InputError, Vehicle, instance_from_frame, load_instance

VANS = "name,count\nVan,1.5\n"


def where(error):
    return error.file, error.place, error.field


def workbook(**sheets):
    book = openpyxl.Workbook()
    for name, text in sheets.items():
        sheet = book.create_sheet(name)
        for line in text.splitlines():
            sheet.append(line.split(","))
    book.save(data := io.BytesIO())
    return data.getvalue()


def test_a_bare_error_has_only_its_text():
    error = InputError("text")
    assert (str(error), error.args, where(error)) == ("text", ("text",), (None, None, None))


@pytest.mark.parametrize(
    ("content", "options", "place", "field", "message"),
    [
        (
            STOPS.replace("12.5", "x"),
            FLEET,
            "row 3",
            "demand",
            "row 3, column 'demand': 'x' is not a number "
            '(to plan without this column, add "problem.columns={demand:ignore}")',
        ),
        (
            edited({"jobs.1.time_window": [0, 9]}),
            {},
            "jobs[1]",
            "time_window",
            "jobs[1].time_window is not a key of a job; did you mean time_windows?",
        ),
        (
            edited({"jobs.1.service_per_type": {"7.5t": -1}, "vehicles.0.type": "7.5t"}),
            {},
            "jobs[1].service_per_type",
            "7.5t",
            "jobs[1].service_per_type.7.5t must be at least 0, not -1",
        ),
        (
            VRPLIB.replace("3 15", "3 15 1"),
            {},
            "line 15",
            "DEMAND_SECTION",
            "line 15 must hold 2 numbers, not 3",
        ),
        (SOLOMON, {"depot": "A"}, None, "depot", "the option depot applies only to a table of stops"),
    ],
    ids=range(5),
)
def test_the_whole_message_and_its_attributes_survive_pickling(
    tmp_path, content, options, place, field, message
):
    with pytest.raises(InputError) as caught:
        load_instance(path := write(tmp_path / "day", content), **options)
    for error in caught.value, pickle.loads(pickle.dumps(caught.value)):
        assert (str(error), where(error)) == (f"{path}: {message}", (path, place, field))


def test_the_file_at_fault_is_the_one_that_is_referred_to(tmp_path):
    stops = write(tmp_path / "stops.csv", STOPS)
    with refused("whole number", file="vans.csv", place="row 2", field="count"):
        load_instance(stops, fleet=write(tmp_path / "vans.csv", VANS))
    with refused("'slow'", file="speeds.csv", place="row 3", field="speed_kmh"):
        load_instance(stops, traffic=write(tmp_path / "speeds.csv", SPEEDS.replace(",30", ",slow")), **FLEET)
    write(tmp_path / "km.csv", "0,1\n1,0\n")
    with refused("4 x 4", file="km.csv", place=None, field=None):
        load_instance(stops, traffic=write(tmp_path / "list.csv", "from,file\n07:00,km.csv\n"), **FLEET)


def test_a_fault_in_the_stops_stays_theirs_when_a_vehicle_brings_it_out(tmp_path):
    stops = write(tmp_path / "stops.csv", STOPS.replace("16.35,0", "16.35,5"))
    with refused("vans.csv: .*the depot's demand", file="stops.csv", place="row 2", field="demand"):
        load_instance(stops, fleet=write(tmp_path / "vans.csv", "name,count\nVan,1\n"))


def test_a_place_in_a_workbook_has_its_sheet(tmp_path):
    path = write(tmp_path / "day.xlsx", workbook(Orders=STOPS, Vans=VANS))
    with refused("whole number", file="day.xlsx", place="sheet 'Vans', row 2", field="count"):
        load_instance(path)
    with refused("'x'", file="day.xlsx", place="sheet 'Orders', row 3", field="demand"):
        load_instance(write(path, workbook(Orders=STOPS.replace("12.5", "x"))), **FLEET)


def test_what_is_in_no_file_has_none(tmp_path):
    with refused("'a'", file=None, place="row 2", field="y"):
        instance_from_frame({"x": [0, 1], "y": [0, "a"]}, vehicles=1)
    with refused("whole number", file=None, place="row 1", field="count"):
        load_instance(write(tmp_path / "stops.csv", STOPS), fleet=[{"name": "Van", "count": 1.5}])
    with refused("at least 0", file=None, place="vehicle 'Van'", field="fixed_cost"):
        Vehicle(name="Van", fixed_cost=-1)


@pytest.mark.parametrize(
    ("option", "value", "heeded_by"),
    [
        ("rounding", "none", ["benchmark"]),
        ("loading_time", 5, ["table"]),
        ("detour", 1.2, ["table", "vroom"]),
        ("zero_hour", "08:00", ["vroom"]),
        ("day", "07:00-17:00", ["table", "benchmark", "own"]),
    ],
)
def test_an_option_is_refused_by_each_kind_of_file_that_does_not_heed_it(tmp_path, option, value, heeded_by):
    own = {"format": "tdvrp-instance", "version": 1, "demands": [0, 1], "coordinates": [[0, 0], [1, 1]]}
    files = {"table": STOPS, "benchmark": SOLOMON, "vroom": small_day(), "own": own | FLEET}
    for kind in files.keys() - heeded_by:
        with refused("applies only to|does not apply", file=kind, field=option):
            load_instance(write(tmp_path / kind, files[kind]), **{option: value})
