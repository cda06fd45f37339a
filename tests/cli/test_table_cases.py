"""Small tables as people keep them, each with its right result, and the commands of the planner's page."""

import re
import shlex
import shutil
from pathlib import Path

import pytest
from app_support import read
from format_samples import write

from tdvrp import InputError, evaluate, load_instance, solve
from tdvrp.domain.features import knows_distances

ROOT = Path(__file__).parents[2]
QUICK = ("generations=5", "tracking=none", "output_dir=out")
TABLES = {
    "customer is warehouse": """\
Name,Type,Lat,Lon,Qty
Depot,,52.112,5.065,0
Canal Bakery,Bakery,52.0915,5.1185,14
Stadium Bar,Warehouse,52.1178,5.1092,18
""",
    "deadline with eod": """\
name,x,y,Delivery Deadline
Depot,0,0,
Mill,15,0,8:30 AM
Quay,16,0,EOD
""",
    "depot loading time": """\
Name,Lat,Lon,Qty,Service time
Depot,52.112,5.065,0,30
Canal Bakery,52.0915,5.1185,14,10
""",
    "french headings": """\
Client;Adresse;Latitude;Longitude;Quantité;Durée;Début;Fin;Commentaire
Dépôt;1 rue A;45,76;4,83;0;0;7h00;17h00;
Boulangerie;2 rue B;45,77;4,85;14;10;7h30;9h30;sonner
Café;3 rue C;45,75;4,84;8;10;14h00;15h00;
""",
    "french service": """\
Client;Adresse;Latitude;Longitude;Volume;Temps de service;Ouverture;Fermeture
Dépôt;1 rue A;45,76;4,83;0;0;7h00;17h00
Boulangerie;2 rue B;45,77;4,85;14;10;7h30;9h30
Café;3 rue C;45,75;4,84;8;10;14h00;15h00
""",
    "kg column": """\
name,lat,lon,qty,kg,m3
Depot,52.112,5.065,0,0,0
Canal Bakery,52.0915,5.1185,3,740,1
North Grocer,52.1178,5.1092,4,880,4
Mill,52.1012,5.1148,2,620,3
""",
    "latlon one cell": """\
name,coordinates,demand
Depot,"52.112, 5.065",0
Canal Bakery,"52.0915, 5.1185",14
North Grocer,"52.1178, 5.1092",18
""",
    "night shift": """\
name,lat,lon,demand,service,opens,closes
Depot,52.112,5.065,0,0,22:00,06:00
Canal Bakery,52.0915,5.1185,14,10,04:00,05:00
North Grocer,52.1178,5.1092,18,10,23:00,01:00
Mill,52.1012,5.1148,12,10,22:30,23:30
""",
    "night stop before start": """\
name,lat,lon,demand,service,opens,closes
Depot,52.112,5.065,0,0,22:00,30:00
Canal Bakery,52.0915,5.1185,14,10,04:00,05:00
North Grocer,52.1178,5.1092,18,10,23:00,25:00
""",
    "no depot row": """\
name,lat,lon,demand
Canal Bakery,52.0915,5.1185,14
North Grocer,52.1178,5.1092,18
Mill,52.1012,5.1148,12
""",
    "prefixed coordinates": """\
name,location_latitude,location_longitude,demand
Depot,48.1,11.5,0
Mill,48.3,11.5,3
""",
    "repeated customer name": """\
id,customer_name,x,y
0,Depot,0,0
1,Corner Shop,3,0
2,Corner Shop,3,4
""",
    "solomon as csv": """\
CUST NO.,XCOORD.,YCOORD.,DEMAND,READY TIME,DUE DATE,SERVICE TIME
1,0,0,0,0,200,0
2,3,0,5,10,100,9
3,3,4,5,0,100,9
""",
    "time slot": """\
Name,Lat,Lon,Qty,Stop time,Time slot,Notes
Depot,52.112,5.065,0,0,,
Canal Bakery,52.0915,5.1185,14,10,07:30-09:30,
Stadium Bar,52.1178,5.1092,18,15,14:00-15:00,
""",
    "times only no coordinates": """\
name,demand
Depot,0
Ash,1
Birch,1
""",
    "two orders": """\
Order ID,Customer,Address,Latitude,Longitude,Qty
0,Depot,Depot Road 1,52.112,5.065,0
1001,Canal Bakery,Canal Road 12,52.0915,5.1185,14
1002,Canal Bakery,Canal Road 12,52.0915,5.1185,4
1003,Mill Restaurant,Mill Road 9,52.1012,5.1148,12
""",
    "unit in cell": """\
name,lat,lon,weight,service
Depot,52.112,5.065,,
Canal Bakery,52.0915,5.1185,12 kg,10 min
North Grocer,52.1178,5.1092,18 kg,15 min
""",
    "weight and volume": """\
name,lat,lon,Weight (kg),Volume (m3)
Depot,52.112,5.065,0,0
Canal Bakery,52.0915,5.1185,140,1.2
North Grocer,52.1178,5.1092,180,4.5
Mill,52.1012,5.1148,120,3.1
""",
    "xy degrees": """\
name,X,Y,demand
Depot,5.065,52.112,0
Canal Bakery,5.1185,52.0915,14
North Grocer,5.1092,52.1178,18
Care Home,5.2331,52.0889,17
""",
    "zero coordinate": """\
name,lat,lon,demand
Depot,52.112,5.065,0
Canal Bakery,0,0,14
North Grocer,52.1178,5.1092,18
Mill,52.1012,5.1148,12
""",
}


@pytest.fixture
def load(tmp_path):
    def load(case, **options):
        return load_instance(write(tmp_path / "stops.csv", TABLES[case]), **{"vehicles": 1} | options)

    return load


def planned(day, *objective):
    plan = solve(day, *objective, generations=5)
    assert plan.feasible
    return plan


def starts(plan):
    """When service begins at each stop."""
    stops = (stop for schedule in plan.schedules for stop in schedule[1:-1])
    return {plan.instance.label(stop.node): stop.arrive + stop.wait for stop in stops}


@pytest.mark.parametrize(
    ("case", "demands", "service"),
    [
        ("customer is warehouse", [0, 14, 18], [0, 0, 0]),
        ("french service", [0, 14, 8], [0, 10, 10]),
        ("unit in cell", [0, 12, 18], [0, 10, 15]),
        ("two orders", [0, 14, 4, 12], [0, 0, 0, 0]),
    ],
)
def test_loads_and_service_times(load, case, demands, service):
    day = load(case, capacity=100)
    assert (day.demands.tolist(), day.service_times.tolist()) == (demands, service)
    assert len(planned(day).routes) == 1


def test_two_orders_are_told_apart(load):
    assert load("two orders").names[1:3] == ("Canal Bakery (1001)", "Canal Bakery (1002)")


@pytest.mark.parametrize("case", ["french headings", "time slot"])
def test_windows(load, case):
    first, second = starts(planned(load(case, capacity=100))).values()
    assert 450 <= first <= 570 and 840 <= second <= 900


def test_a_deadline_among_ends_of_day(load):
    day = load("deadline with eod")
    assert day.windows()[1:, 1].tolist() == [510, 1140] and starts(planned(day))["Mill"] <= 510


@pytest.mark.parametrize("case", ["night shift", "night stop before start"])
def test_nights(load, case):
    day = load(case, capacity=100)
    assert day.horizon == (22 * 60, 30 * 60)
    assert 28 * 60 <= starts(planned(day))["Canal Bakery"] <= 29 * 60


@pytest.mark.parametrize(
    ("case", "km", "tolerance"),
    [
        ("latlon one cell", 13.5, 0.1),
        ("prefixed coordinates", 57.8, 0.1),
        ("repeated customer name", 12, 0),
        ("solomon as csv", 12, 0),
        ("xy degrees", 32, 1),
    ],
)
def test_the_length_of_the_tour(load, case, km, tolerance):
    assert planned(load(case)).distance == pytest.approx(km, abs=tolerance)


def test_loading_at_the_depot(load):
    day = load("depot loading time", capacity=100)
    assert day.loading_times.tolist() == [30] and starts(evaluate(day, [[1]]))["Canal Bakery"] > 450


def test_a_second_load_counts(load):
    assert len(planned(load("kg column", vehicles=3, capacity=1000), "distance").routes) == 3


def test_weight_and_volume(load):
    assert len(planned(load("weight and volume", capacity=1000)).routes) == 1
    assert load("weight and volume", capacity=1000, columns={"volume_m3": "ignore"}).demands.sum() == 440
    assert (
        len(planned(load("weight and volume", vehicles=3, capacity={"weight": 1000, "volume": 5})).routes)
        == 2
    )


@pytest.mark.parametrize(("first", "second", "served"), [("high", "low", 1), ("low", "high", 2)])
def test_the_lowest_priority_is_left_out_of_a_day_that_cannot_all_be_done(commands, first, second, served):
    write(Path("stops.csv"), f"name,x,y,qty,priority\nDepot,0,0\nNear,1,0,6,{first}\nFar,9,0,6,{second}\n")
    day = ("problem=file", "problem.path=stops.csv", "problem.vehicles=1", "problem.capacity=10")
    assert commands.run(*day, "report=false", *QUICK).status == 3
    assert read("out/stops/solution.json")["routes"] == [[served]]


def test_times_alone(load, tmp_path):
    minutes = write(tmp_path / "minutes.csv", "0,3,5\n3,0,4\n5,4,0\n")
    day = load("times only no coordinates", traffic=minutes)
    assert planned(day, "duration").duration == pytest.approx(12) and not knows_distances(day)
    with pytest.raises(InputError, match="max_distance needs coordinates or distances"):
        load("times only no coordinates", traffic=minutes, max_distance=9)


def test_a_stop_at_zero(load):
    with pytest.raises(InputError, match=r"'Canal Bakery' in row 3 is at 0,0, 5,8\d\d km from"):
        load("zero coordinate")


@pytest.mark.slow
@pytest.mark.parametrize(
    "text",
    [
        TABLES["no depot row"],
        TABLES["time slot"].replace("Time slot", "Wanted (local)"),
        TABLES["time slot"].replace("Time slot", "Время"),
    ],
)
def test_the_option_in_a_refusal_works_as_it_is_shown(commands, text):
    write(Path("stops.csv"), text)
    write(Path("window"), "a file that has the name of a role")
    day = ("problem=file", "problem.path=stops.csv", "problem.vehicles=1", "report=false", *QUICK)
    status, _, err = commands.run(*day)
    assert status == 2 and ("no row is the depot" in err or "holds spans of time" in err)
    for option in re.findall(r'"(problem\.\S+)"', err):
        assert commands.run(*day, option).status == 0
        assert commands.run("--config-path", "out/stops", "--config-name", "config").status == 0


def blocks(language):
    page = (ROOT / "docs/planning.md").read_text("utf-8")
    return re.findall(rf"```{language}\n(.*?)```", page, re.DOTALL)


@pytest.mark.slow
@pytest.mark.parametrize("command", blocks("sh"), ids=range(len(blocks("sh"))))
def test_the_commands_of_the_planner_s_page(commands, command):
    shutil.copytree(ROOT / "docs/examples", "docs/examples")
    is_short = "capacity=28" in command
    assert commands.run(*shlex.split(command.replace("\\\n", ""))[1:], *QUICK).status == (
        3 if is_short else 0
    )
    (folder,) = (path.parent for path in Path("out").glob("*/report.html"))
    assert is_short or read(folder / "solution.json")["feasible"]


def test_the_python_of_the_planner_s_page(capsys):
    exec(*blocks("python"), {})
    assert "Bakery" in capsys.readouterr().out
