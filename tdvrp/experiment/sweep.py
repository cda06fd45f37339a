"""What the jobs of a sweep share with the process that started it.

Jobs may run in other processes or on other machines, so they meet in a folder: each leaves its
outcome there, and watches it for the word to stop.
"""

import hashlib
import json
import shutil
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import NamedTuple

from filelock import FileLock, Timeout

from tdvrp.experiment.results import Outcome, Result, Status
from tdvrp.formats.safe_writing import write_atomically

_SAVING_SECONDS, _QUIET_SECONDS = 30.0, 10.0


class Entry(NamedTuple):
    """A job of a sweep: its number, the overrides that made it, and how it ended."""

    number: int
    overrides: list[str]
    outcome: Outcome


@dataclass(frozen=True)
class Sweep:
    """A sweep's output folder, and the name under which MLflow groups its runs."""

    folder: Path
    name: str

    def begin(self) -> None:
        """Forget any earlier sweep in the same folder."""
        shutil.rmtree(self._shared, ignore_errors=True)
        self._shared.mkdir(parents=True)

    def once(self, name: str, action: Callable[[], None]) -> None:
        """The first job to come here with this name runs `action`, and the others wait for it."""
        done = self._shared / f"{name}.done"
        with FileLock(self._shared / f"{name}.lock"):
            if not done.exists():
                action()
                done.touch()

    @contextmanager
    def running(self, number: int, overrides: list[str]) -> Iterator[None]:
        """Mark a job as one that `stop` must wait for. If its process dies, only the lock goes."""
        mark = self._shared / f"{number}.running"
        self._shared.mkdir(parents=True, exist_ok=True)
        with FileLock(mark.with_suffix(".lock")):
            write_atomically(mark, json.dumps(overrides))
            try:
                yield
            finally:
                mark.unlink(missing_ok=True)

    def record(self, entry: Entry) -> None:
        """Leave a job's outcome for the summary."""
        record = [entry.number, entry.overrides, asdict(entry.outcome)]
        write_atomically(self._shared / f"{entry.number}.json", json.dumps(record))

    def entries(self) -> list[Entry]:
        """The jobs that have ended or died, in order."""
        entries = []
        for file in self._shared.glob("*.json"):
            if not file.stem.isdigit():  # Such as 0-2.json, saved beside a file that was locked.
                continue
            number, overrides, outcome = json.loads(file.read_text(encoding="utf-8"))
            outcome["results"] = [Result(**result) for result in outcome["results"]]
            entries.append(Entry(number, overrides, Outcome(**outcome)))
        for number in set(self.dead()) - {entry.number for entry in entries}:
            overrides = json.loads((self._shared / f"{number}.running").read_text(encoding="utf-8"))
            entries.append(Entry(number, overrides, Outcome(Status.CRASHED)))
        return sorted(entries, key=lambda entry: entry.number)

    def is_busy(self) -> bool:
        """Whether any job is running."""
        return any(map(_is_held, self._shared.glob("*.running")))

    def dead(self) -> list[int]:
        """The jobs whose processes have died."""
        marks = self._shared.glob("*.running")
        return sorted(int(mark.stem) for mark in marks if not _is_held(mark) and mark.exists())

    def wait(self) -> None:
        """Wait until no job has been running for a while."""
        busy = time.monotonic()
        while time.monotonic() - busy < _QUIET_SECONDS:
            time.sleep(0.2)
            busy = time.monotonic() if self.is_busy() else busy

    def is_new(self, message: str) -> bool:
        """True for the first job that asks about a message."""
        digest = hashlib.sha256(message.encode(errors="replace")).hexdigest()[:16]
        try:
            (self._shared / f"{digest}.said").touch(exist_ok=False)
        except FileExistsError:
            return False
        return True

    def stopped(self) -> bool:
        """Whether the jobs have been told to stop."""
        return (self._shared / "stop").exists()

    def stop(self) -> None:
        """Tell every job to stop, and wait until those that are running have saved their plans."""
        if not self.stopped():
            (self._shared / "stop").touch()
            deadline = time.monotonic() + _SAVING_SECONDS
            while self.is_busy() and time.monotonic() < deadline:
                time.sleep(0.05)

    @property
    def _shared(self) -> Path:
        return self.folder / ".jobs"


def is_of_a_job(file: Path, jobs: Path) -> bool:
    """Whether a file lies in one of the numbered folders that a sweep's jobs write to, within `jobs`."""
    return any(folder.name.isdigit() and folder.parent == jobs.resolve() for folder in file.resolve().parents)


def _is_held(mark: Path) -> bool:
    try:
        with FileLock(mark.with_suffix(".lock"), timeout=0):
            return False
    except Timeout:
        return True
