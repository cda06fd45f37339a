"""What a job says while it runs: a live bar on a terminal, and plain lines anywhere else."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import rich.console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

from tdvrp.evaluation.priorities import Standing
from tdvrp.experiment.results import Result, Status, standing_of
from tdvrp.experiment.text_tables import printable


class Console:
    """Findings go to standard output; progress and warnings go to standard error.

    Args:
        live: Whether this job has the terminal to itself.
        prefix: Begins each line of progress, to tell the jobs of a sweep apart.
        is_new: Says whether a message is yet to be given, and notes that it now has been.
    """

    def __init__(self, live: bool, prefix: str = "", is_new: Callable[[str], bool] | None = None) -> None:
        self._prefix, self._is_new = prefix, is_new or self._is_new_here
        self._said: set[str] = set()
        self._live = live and sys.stderr.isatty()
        self._bar: Progress | None = None

    def say_once(self, line: str) -> None:
        """Print a finding, unless it has been printed before."""
        if self._is_new(line):
            say(*line.split("\n"))

    def warn_once(self, line: str) -> None:
        """Print a warning, unless it has been printed before."""
        if self._is_new(line):
            warn(line)

    @contextmanager
    def searching(self, instance: str, number: int, count: int) -> Iterator[None]:
        """Show a bar, which `advance` moves, for as long as the block lasts."""
        if not self._live:
            yield
            return
        self._bar = Progress(
            TextColumn("{task.description}", markup=False),
            BarColumn(),
            TimeElapsedColumn(),
            TextColumn("{task.fields[best]}"),
            console=rich.console.Console(stderr=True, soft_wrap=True),
            transient=True,
            refresh_per_second=4,
            redirect_stdout=sys.stdout.isatty(),
        )
        self._bar.add_task(printable(f"{self._prefix}{number}/{count} {instance}"), total=1.0, best="")
        with self._bar:
            yield

    def advance(self, done: float, best: Standing | None, missing: int | None) -> None:
        """Show how much of the budget is spent, and the best plan's cost or how many stops it lacks."""
        if self._bar is not None:
            news = "no feasible plan yet" if best is None else f"best {_told(best)}"
            news = f"{missing} left out so far" if missing else news
            self._bar.update(self._bar.task_ids[0], completed=done, best=news)

    def finished(self, result: Result, number: int, count: int) -> None:
        """Leave a line for an instance, unless it is the only one and its table follows at once."""
        if self._prefix or (count > 1 and not self._live):
            figures = result.figures
            if result.resumed or result.status != Status.SOLVED:
                news = "finished earlier" if result.resumed else Status(result.status).name.lower()
            elif "hypervolume" in figures:
                news = f"hypervolume {figures['hypervolume']:.4f} in {figures['seconds']:.1f} s"
            else:
                news = f"{_told(standing_of(figures))} in {figures['seconds']:.1f} s"
            warn(f"{self._prefix}{number}/{count} {result.instance}: {news}")

    def _is_new_here(self, line: str) -> bool:
        new = line not in self._said
        self._said.add(line)
        return new


def say(*lines: str) -> None:
    """Print a finding."""
    print("\n".join(map(printable, lines)), flush=True)


def warn(line: str) -> None:
    """Print a line on standard error, in one piece even when other jobs print too."""
    sys.stderr.write(f"{printable(line)}\n")
    sys.stderr.flush()


def _told(standing: Standing) -> str:
    return f"{standing.cost:.2f}{standing.remark()}"
