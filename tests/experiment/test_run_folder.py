"""A run's folder holds one run's files, whole, or the earlier ones untouched."""

import errno
import signal
from functools import partial
from pathlib import Path

import pytest
from app_support import ROOT, ended, read, started
from format_samples import write
from report_days import line_day

from tdvrp import evaluate, load_instance, load_solution, report
from tdvrp.experiment.running.job import Job
from tdvrp.experiment.running.run_folder import Folder

TABLES = (f"problem.path={ROOT}/docs/examples/orders.csv", f"problem.fleet={ROOT}/docs/examples/vehicles.csv")
RUN = (*TABLES, "tracking=none", "generations=2", "report=false", "output_dir=out")


def files(folder="out"):
    return {str(file): file.read_bytes() for file in Path(folder).rglob("*") if file.is_file()}


@pytest.fixture
def earlier(commands):
    assert commands.run(*RUN).status == 0
    return files()


@pytest.mark.parametrize("steps", ["aabb", "abab", "abba", "baab"])
def test_two_writers_leave_the_files_of_the_one_that_ends_last(tmp_path, steps):
    def run(folder, route):
        folder.save_text("config.yaml", str(route))
        folder.save_plans(evaluate(line_day(), [route]))
        folder.check_point()
        yield
        folder.save_text(f"{'front' if route[0] == 1 else 'schedule'}.csv", "")
        folder.finish()
        yield

    routes = {"a": [1, 2], "b": [2, 1]}
    runs = {name: run(Folder(tmp_path), route) for name, route in routes.items()}
    for name in steps:
        next(runs[name])
    last = routes[steps[-1]]
    assert (read(tmp_path / "solution.json")["routes"], (tmp_path / "config.yaml").read_text()) == (
        [last],
        str(last),
    )
    own = "front.csv" if last[0] == 1 else "schedule.csv"
    assert {file.name for file in tmp_path.iterdir()} == {own, "config.yaml", "solution.json", "solution.sol"}


def test_a_full_disk_leaves_the_earlier_files_and_the_new_plan(commands, earlier, monkeypatch):
    def no_room(*arguments):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(report, "write_schedule", no_room)
    status, _, err = commands.run(*RUN, "objective=distance")
    (plan,) = Path("out/orders").glob("unfinished-*.solution.json")
    (line,) = (line for line in err.splitlines() if line.startswith("error"))
    assert status == 2 and "schedule.csv could not be written" in line and f"safe in {plan}" in line
    assert earlier.items() <= files().items() and read(plan)["feasible"]


@pytest.mark.slow
@pytest.mark.parametrize("size", [4000, 9000])
def test_a_limit_on_the_size_of_files_is_named_in_one_line(earlier, size):
    with started(*RUN, "objective=distance", before=("prlimit", f"--fsize={size}")) as process:
        status, _, err = ended(process)
    (line,) = (line for line in err.splitlines() if line.startswith("error"))
    assert status == 2 and "out" in line and "Traceback" not in err
    assert earlier.items() <= files().items()


def test_an_interrupted_search_with_no_feasible_plan_replaces_nothing(commands, monkeypatch):
    small = ("problem.path=small.json", "tracking=none", "report=false", "output_dir=out")
    assert commands.run(*small, "generations=2").status == 0
    before, asked = files("out/random-0"), iter([False])
    monkeypatch.setattr(Job, "_stopping", lambda job: next(asked, True))
    status, _, err = commands.run(*small, "problem.capacity=1", "generations=50")
    assert status == 130 and "earlier run's files stay" in err
    assert before.items() <= files("out/random-0").items()


@pytest.mark.slow
def test_a_signal_while_the_files_are_put_in_place_waits_for_the_last(earlier):
    script = "import os, sys; from tdvrp.experiment.running import drafts; from tdvrp.cli import run\n"
    script += "put = drafts.put_in_place\n"
    script += "drafts.put_in_place = lambda *a: (os.kill(os.getpid(), 2), put(*a))[1]\nrun.main()"
    write(Path("impatient.py"), script)
    with started(*RUN, "objective=distance", module="impatient") as process:
        ended(process)
    assert files().keys() == earlier.keys() and "name: distance" in Path("out/orders/config.yaml").read_text()
    assert read("out/orders/solution.json")["pricing"]["distance"] == 1


def test_the_plan_to_start_from_is_kept_when_the_run_replaces_it(commands, earlier):
    assert commands.run(*RUN, "start=out/orders/solution.json", "objective=distance").status == 0
    assert Path("out/orders/started-from.json").read_bytes() == earlier["out/orders/solution.json"]
    assert "started-from.json" in Path("out/orders/config.yaml").read_text()


def test_no_job_of_a_sweep_replaces_the_start_of_another(commands):
    sweep = ("-m", *RUN, "seed=1,2")
    assert commands.run(*sweep).status == 0
    before = files("out/0/orders")
    status, _, err = commands.run(*sweep, "start=out/0/orders/solution.json")
    assert (status, files("out/0/orders")) == (2, before) and "copy it elsewhere" in err


def test_a_plan_stores_what_its_departures_were_chosen_by(commands):
    assert commands.run(*RUN, "objective.margin=25", "objective.leave_by=400").status == 0
    day = load_instance(ROOT / "docs/examples/orders.csv", fleet=ROOT / "docs/examples/vehicles.csv")
    plan = load_solution("out/orders/solution.json", day)
    assert (plan.pricing.margin, plan.pricing.leave_by) == (25, 400)
    arguments = (TABLES[0].partition("=")[2], "out/orders/solution.json", TABLES[1])
    assert commands.evaluate(*arguments, "--reschedule", "--output", "again.json").status == 0
    assert read("again.json")["departures"] == pytest.approx(plan.departures)


def test_skills_and_drivers_are_on_every_sheet(commands):
    write(
        Path("orders.csv"),
        "Customer,Lat,Lon,Requires\nDepot,40.27,-76.80,\nAmber Cafe,40.30,-76.84,chilled\n",
    )
    write(Path("vans.csv"), "Vehicle,Driver,Skills\nVan 1,Ann,chilled\n")
    assert commands.run("problem.path=orders.csv", "problem.fleet=vans.csv", *RUN[2:4], RUN[-1]).status == 0
    for name in "drivers.html", "schedule.csv", "report.html":
        text = Path("out/orders", name).read_text()
        assert "chilled" in text and "Ann" in text, name


@pytest.mark.slow
def test_ctrl_c_while_the_libraries_load_ends_quietly():
    heeded = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)  # A job in the background ignores it.
    with started("--help", before=("env", "PYTHONPROFILEIMPORTTIME=1"), preexec_fn=heeded) as process:
        next(line for line in process.stderr if line.rstrip().endswith(" numpy.version"))
        process.send_signal(signal.SIGINT)
        status, _, err = ended(process)
    assert (status, "Traceback" in err) == (130, False)
