"""A store that is an SQLite file: where it lies, how it is made, and how its artifacts move with it."""

import os
import re
import sqlite3
from contextlib import closing
from pathlib import Path

from filelock import FileLock

ARTIFACTS = "mlartifacts"
"""The folder beside the store in which a new experiment keeps its artifacts."""
_PREFIX = "sqlite:///"
_LOCK_SECONDS = 120


def file_of(uri: str) -> Path | None:
    """The file behind an SQLite URI, or None for any other store. A % is an escape unless the path has it."""
    if not uri.startswith(_PREFIX):
        return None
    from sqlalchemy import make_url

    typed, decoded = Path(uri.removeprefix(_PREFIX).partition("?")[0]), Path(make_url(uri).database or "")
    return (typed if typed.parent.is_dir() and not decoded.exists() else decoded).absolute()


def uri_of(file: Path, like: str = _PREFIX) -> str:
    """The URI that SQLAlchemy reads as this very file, with the options of another."""
    from sqlalchemy import make_url

    return make_url(like).set(database=str(file)).render_as_string()


def lock(file: Path) -> FileLock:
    """Keeps other processes waiting while this one sets the store up."""
    return FileLock(f"{file}.lock", timeout=_LOCK_SECONDS)


def create(file: Path) -> None:
    """Make the store unless it is there. It is built under another name, so that nobody opens half of one."""
    from mlflow import MlflowClient

    if _exists(file):
        return
    file.parent.mkdir(parents=True, exist_ok=True)
    with lock(file):
        if not _exists(file):
            draft = file.with_name(f"{file.name}.{os.getpid()}.new")
            draft.unlink(missing_ok=True)
            MlflowClient(uri_of(draft))
            draft.replace(file)


def follow_move(file: Path, experiment: str, location: str) -> None:
    """Point an experiment and its runs at the artifacts beside the store, if the folder was moved or copied.

    MLflow records absolute locations and has no call that changes them, hence the SQL.
    """
    from mlflow.utils.file_utils import local_file_uri_to_path

    usual = re.fullmatch(rf"((?:file:)?/.*)/({ARTIFACTS}|mlruns/\d+)", location)
    if usual is None or (before := Path(local_file_uri_to_path(usual[1]))) == file.parent:
        return
    folder = file.parent / usual[2]
    with closing(sqlite3.connect(file, timeout=_LOCK_SECONDS)) as database, database:
        runs = database.execute("SELECT run_uuid FROM runs WHERE experiment_id = ?", [experiment])
        moved = [((folder / run / "artifacts").as_uri(), run) for (run,) in runs if (folder / run).is_dir()]
        if moved or not before.exists():  # Otherwise the user chose to keep them elsewhere.
            database.executemany("UPDATE runs SET artifact_uri = ? WHERE run_uuid = ?", moved)
            change = "UPDATE experiments SET artifact_location = ? WHERE experiment_id = ?"
            database.execute(change, [folder.as_uri(), experiment])


def _exists(file: Path) -> bool:
    return file.exists() and file.stat().st_size > 0
