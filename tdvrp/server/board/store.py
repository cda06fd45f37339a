"""The board's history and its uploads on disk.

The history is in SQLite, so a change is either saved whole or not at all, even if the server is killed. Each
change raises a revision, and is refused unless it names the one before.
"""

import hashlib
import re
import shutil
import sqlite3
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from tdvrp.basics.errors import InputError
from tdvrp.formats.safe_writing import safe_name, write_atomically
from tdvrp.server.board.state import File, Step
from tdvrp.server.guards import INTERNAL, Refusal

MOST_STEPS = 100
_VERSION = 1
_KEPT_SECONDS = 24 * 3600
"""An upload that no step has is removed once it is so old."""
_SCHEMA = f"""
    create table if not exists steps (
        position integer primary key, key text, label text, files text, step text
    );
    create table if not exists head (one integer primary key, revision integer, position integer);
    insert or ignore into head values (1, 0, 0);
    pragma user_version = {_VERSION};
"""


class Head(NamedTuple):
    """The present step, and the labels of those that undo and redo would take back and bring back."""

    revision: int
    step: Step
    undo: str | None
    redo: str | None


class Store:
    """Nothing is written before the first change. One thread at a time may use it."""

    def __init__(self, folder: Path) -> None:
        self._folder, self._path = folder, folder / "board.sqlite"
        self._connection: sqlite3.Connection | None = None
        self._step = self._blank = Step()

    def head(self) -> Head:
        """It is read anew, since another server may use the same folder."""
        if not self._path.exists():
            return Head(0, self._blank, None, None)
        with self._transaction("deferred") as database:
            revision, position = database.execute("select revision, position from head").fetchone()
            rows = database.execute(
                "select position, key, label from steps where abs(position - ?) <= 1", [position]
            )
            near = {own: (key, label) for own, key, label in rows}
            if position in near and near[position][0] != self._step.key:
                (text,) = database.execute("select step from steps where position = ?", [position]).fetchone()
                self._step = Step.model_validate_json(text)
        undo = near[position][1] if position - 1 in near or position == 1 else None
        redo = near[position + 1][1] if position + 1 in near else None
        return Head(revision, self._step if position else self._blank, undo, redo)

    def push(self, revision: int, step: Step) -> None:
        """Add a step in place of any that could be redone. The oldest are forgotten."""
        setups = [step.setup, *([step.proposal.setup] if step.proposal else [])]
        files = " ".join(file.digest for setup in setups for file in setup.files.values())
        with self._moving(revision, 1) as (database, position):
            database.execute(
                "delete from steps where position not between ? and ?", [position - MOST_STEPS, position - 1]
            )
            row = position, step.key, step.label, files, step.model_dump_json()
            database.execute("insert into steps values (?, ?, ?, ?, ?)", row)
        self._step = step

    def move(self, revision: int, steps: int) -> None:
        """Undo with -1, or redo with 1."""
        with self._moving(revision, steps):
            pass

    def add_file(self, name: str, data: bytes) -> File:
        """Save an upload, and remove those that are long forgotten."""
        file = File(digest=hashlib.sha256(data).hexdigest()[:32], name=re.split(r"[/\\]", name)[-1])
        write_atomically(self.path_of(file), data)
        with self._transaction("deferred") as database:
            used = {
                digest for (files,) in database.execute("select files from steps") for digest in files.split()
            }
        for folder in (self._folder / "files").glob("[0-9a-f]" * len(file.digest)):
            if folder.name not in used and folder.stat().st_mtime < time.time() - _KEPT_SECONDS:
                shutil.rmtree(folder, ignore_errors=True)
        return file

    def path_of(self, file: File) -> Path:
        """Its name keeps its ending, by which an extract is known."""
        stem, ending = re.split(r"(?=(?:\.[A-Za-z0-9]{1,4}){0,2}\Z)", file.name, maxsplit=1)
        return self._folder / "files" / file.digest / (safe_name(stem) + ending.lower())

    def without_folder(self, message: str) -> str:
        """A message that calls each upload by its name alone."""
        return re.sub(re.escape(str(self._folder / "files")) + r"[/\\][0-9a-f]+[/\\]", "", message)

    @contextmanager
    def _moving(self, revision: int, steps: int) -> Iterator[tuple[sqlite3.Connection, int]]:
        with self._transaction("immediate") as database:
            query = "update head set revision = revision + 1, position = position + ? where revision = ?"
            if not database.execute(query, [steps, revision]).rowcount:
                raise stale()
            yield database, database.execute("select position from head").fetchone()[0]

    @contextmanager
    def _transaction(self, kind: str) -> Iterator[sqlite3.Connection]:
        try:
            self._connection = database = self._connection or self._connect()
            with database:
                database.execute(f"begin {kind}")
                yield database
        except sqlite3.Error as error:
            raise Refusal(
                500, f"the day cannot be read or saved in {self._path.name}: {error}", INTERNAL
            ) from None

    def _connect(self) -> sqlite3.Connection:
        self._folder.mkdir(parents=True, exist_ok=True)
        database = sqlite3.connect(self._path, isolation_level=None, check_same_thread=False)
        if database.execute("pragma user_version").fetchone()[0] > _VERSION:
            raise InputError(f"{self._path.name} was saved by a later release of tdvrp")
        database.executescript(f"pragma journal_mode = wal; pragma synchronous = full; {_SCHEMA}")
        return database


def stale() -> Refusal:
    """For a change that was made on an old view of the board."""
    return Refusal(409, "the day was changed in another tab, so this change was not made")
