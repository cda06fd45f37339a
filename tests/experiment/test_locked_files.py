"""Files that another program holds open, which Windows will neither replace nor remove."""

from pathlib import Path

import pytest
from app_support import QUICK, logged, read
from report_days import line_day

from tdvrp import evaluate
from tdvrp.experiment.results import Outcome, Status
from tdvrp.experiment.running.run_folder import Folder
from tdvrp.experiment.sweep import Entry, Sweep


@pytest.fixture
def lock(monkeypatch):
    """Locks files, and first makes those that do not exist."""
    held, replace, unlink = set(), Path.replace, Path.unlink

    def free(path):
        if path.absolute() in held:
            raise PermissionError(13, "The file is being used by another process")
        return path

    def hold(*paths):
        for path in paths:
            path.parent.mkdir(parents=True, exist_ok=True)
            path.touch()
            held.add(path.absolute())

    monkeypatch.setattr(Path, "replace", lambda path, target: replace(path, free(Path(target))))
    monkeypatch.setattr(Path, "unlink", lambda path, **options: unlink(free(path), **options))
    return hold


def test_a_locked_stale_file_stays_and_the_others_go(tmp_path, lock):
    lock(tmp_path / "front.csv")
    (tmp_path / "front.json").touch()
    Folder(tmp_path).finish()
    assert [file.name for file in tmp_path.iterdir()] == ["front.csv"]


def test_checkpoints_share_one_neighbour(tmp_path, lock):
    lock(tmp_path / "solution.json")
    (tmp_path / "solution-2.json").touch()
    folder = Folder(tmp_path)
    for route in [1, 2], [2, 1]:
        folder.save_plans(evaluate(line_day(), [route]))
        folder.finish()
    assert [file.name for file in folder.files] == ["solution-3.json", "solution.sol"]
    assert read(tmp_path / "solution-3.json")["routes"] == [[2, 1]]


def test_a_run_logs_the_files_that_it_wrote(commands, client, lock):
    locked = {"schedule.csv", "routes.png", "report.html"}
    lock(*(Path("out/random-0", name) for name in locked))
    assert commands.run(*QUICK, "report=true", "output_dir=out").status == 0
    artifacts = {file.path for file in client.list_artifacts(logged()[2][0].info.run_id)}
    assert artifacts >= {"schedule-2.csv", "routes-2.png", "report-2.html", "solution.json"}
    assert not artifacts & locked


def test_a_job_that_is_recorded_again_beside_its_locked_record_counts_once(tmp_path, lock):
    sweep, entry = Sweep(tmp_path, "sweep"), Entry(0, ["seed=1"], Outcome(Status.SOLVED))
    sweep.begin()
    sweep.record(entry)
    lock(tmp_path / ".jobs/0.json")
    sweep.record(entry)
    assert (tmp_path / ".jobs/0-2.json").is_file()
    assert sweep.entries() == [entry]
