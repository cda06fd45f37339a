"""Files that are written under other names first, and then replace an earlier run's all together."""

import os
import secrets
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from tdvrp.experiment import interrupts
from tdvrp.formats.safe_writing import put_in_place

Writer = Callable[[Path], object]


class Drafts:
    """One run's files in a folder that other runs may write to as well.

    Args:
        folder: Where they belong.
        marks: The names of the files by which the folder is seen to hold a run.

    Attributes:
        paths: Where each file is now, by its name.
    """

    def __init__(self, folder: Path, marks: Collection[str]) -> None:
        self.folder, self._marks, self._prefix = folder, marks, f"unfinished-{secrets.token_hex(3)}."
        self.paths: dict[str, Path] = {}
        self._writers: dict[str, Writer] = {}
        self._placed: dict[str, Path] = {}
        self._seen, self._own = self._state(), set[tuple[int, int]]()

    @property
    def was_overtaken(self) -> bool:
        """Whether another run has put its files in the folder since this one last looked."""
        return self._state() != self._seen

    @property
    def replaces_a_run(self) -> bool:
        """Whether the folder holds the files of another run."""
        return not self._state() <= self._own

    def write(self, name: str, writer: Writer) -> None:
        """Have the draft of a file written. Its name ends as the file's does."""
        try:
            writer(self._draft(name))
        except OSError as error:
            raise OSError(error.errno, error.strerror, str(self.folder / name)) from error
        self._writers[name], self.paths[name] = writer, self._draft(name)

    def publish(self, stale: Collection[str] = (), *, replace: bool = True) -> None:
        """Put the drafts in place, and remove the `stale` files that they do not replace.

        Without `replace`, nothing happens if the folder holds another run. Renaming works on a full disk.
        """
        with _locked(self.folder):
            if self.replaces_a_run and not replace:
                return
            for name in (
                [*self._placed] if self.replaces_a_run else ()
            ):  # That run has replaced the early ones.
                self.write(name, self._writers[name])
            with interrupts.held():
                for name in {*stale} - self.paths.keys():
                    with suppress(PermissionError):  # Windows keeps a file that is open in another program.
                        (self.folder / name).unlink(missing_ok=True)
                for name in (name for name, path in self.paths.items() if path == self._draft(name)):
                    target = self._placed.get(name, self.folder / name)
                    self.paths[name] = self._placed[name] = put_in_place(self._draft(name), target)
                self._seen = self._own = self._state()

    def discard(self, but: Collection[str]) -> None:
        """Remove the drafts of all files but these."""
        for name in [
            name for name, path in self.paths.items() if path == self._draft(name) and name not in but
        ]:
            self.paths.pop(name).unlink(missing_ok=True)

    def _draft(self, name: str) -> Path:
        return self.folder / (self._prefix + name)

    def _state(self) -> set[tuple[int, int]]:
        found = set()
        for name in self._marks:
            with suppress(OSError):
                status = (self.folder / name).stat()
                found.add((status.st_ino, status.st_mtime_ns))
        return found


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """Lock the folder itself, which leaves no file behind. A system that cannot do so goes without."""
    handle = None
    with suppress(ImportError, OSError):
        import fcntl

        fcntl.flock(handle := os.open(folder, os.O_RDONLY), fcntl.LOCK_EX)
    try:
        yield
    finally:
        if handle is not None:
            os.close(handle)
