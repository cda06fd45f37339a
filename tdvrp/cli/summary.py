"""What is printed of a plan, a job and a sweep."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from omegaconf import OmegaConf

from tdvrp.cli.overrides import unquoted
from tdvrp.diagnosis.money import CHARGE, CHARGES, money_note
from tdvrp.diagnosis.risks import risk_lines
from tdvrp.domain.instance import Instance
from tdvrp.domain.objective import BUILT_IN_FIGURES
from tdvrp.evaluation.solution import Solution
from tdvrp.experiment import shell
from tdvrp.experiment.paths import shown
from tdvrp.experiment.results import Outcome, Result, Status, cost_of, has_charge, levelled, mean_figures
from tdvrp.experiment.running.figures import (
    allowance_lines,
    change_lines,
    is_partial,
    left_out_lines,
    plan_figures,
    reassurance,
)
from tdvrp.experiment.settings import tracking_uri
from tdvrp.experiment.sweep import Entry, Sweep
from tdvrp.experiment.text_tables import Cell, Column, Table, figure_column, printable
from tdvrp.experiment.tracking.passwords import without_password
from tdvrp.experiment.tracking.store import how_to_open
from tdvrp.formats.safe_writing import safe_name

if TYPE_CHECKING:
    from tdvrp.replanning.best_fit import Fit

_OF_SEARCH = ("seconds", "plans", "hypervolume")
_FIGURES = (
    *("priority_left_out", "cost", "objective", "travel_time", "distance", "imbalance", "vehicles"),
    *("reloads", "breaks", "left_out", "forfeit", *_OF_SEARCH),
)


def of_plan(solution: Solution) -> None:
    """Print a plan's figures in full, each constraint that it breaks, and the stops that it leaves out."""
    figures = plan_figures(solution)
    charges = {key: figures.pop(key) for key in [*figures] if key.startswith(CHARGE)}
    width = max(12, *map(len, figures))
    for key, value in figures.items():
        print(f"{key:{width}} {value:.14g}")
    for key, value in charges.items():
        print(f"{key:{max(width, *map(len, charges))}} {value:.14g}")
    print(f"{'feasible':{width}} {'yes' if solution.feasible else 'no'}")
    for violation in solution.violations:
        print(printable(f"  {violation}"))
    lists = {
        "Late or in overtime, as allowed:": allowance_lines(solution),
        "At risk when times vary:": risk_lines(solution),
        "Left out:": left_out_lines(solution),
    }
    for heading, lines in lists.items():
        if lines:
            print(heading, *(printable(f"  {line}") for line in lines), sep="\n")
    for line in change_lines(solution, "the report"):
        print(printable(line))
    if is_partial(solution):
        print(printable(reassurance(solution)))
    if cost_of(figures) != solution.objective:
        print("The objective is the cost plus a charge for what is left out, which only ranks plans.")


def of_fits(day: Instance, order: str, fits: "Sequence[Fit]") -> None:
    """Print the places that were found for an order."""
    if not fits:
        print(
            printable(f"{order} fits nowhere without breaking a rule. A replan may still make room for it.")
        )
        return
    titles = [*["slot"] * (fits[0].slot is not None), "vehicle", "after", "at"]
    rows: list[list[Cell]] = [
        [
            *[str(fit.slot)] * (fit.slot is not None),
            fit.vehicle,
            fit.after or "its start",
            day.show_time(fit.time),
            fit.money,
            fit.cost,
        ]
        for fit in fits
    ]
    print(Table([*map(Column, titles), *map(figure_column, ("money", "cost"))], rows).text())
    print("Money and cost are what the order adds. The cost has the charges that steer the search too.")


def of_job(outcome: Outcome, output: Path) -> None:
    """Print a row for each instance and one for their mean, then where to look further."""
    results = outcome.results
    if not any(result.figures for result in results):
        return
    rows = [([r.instance], r.figures, _remark(r.status, [r])) for r in results]
    if len(results) > 1:
        rows.append((["mean"], mean_figures(results), ""))
    by_money = len(results) == 1 and CHARGES in results[0].figures
    print(f"\n{_table(['instance'], rows, by_money).text()}\n")
    if by_money:
        print(money_note(results[0].figures, cost_of(results[0].figures)))
    if "hypervolume" in mean_figures(results):
        print("Each row is a front's compromise plan; tdvrp-pick chooses another.")
    _print_under("Files:", [shown(output)])
    if len(results) == 1:
        folder = output / safe_name(results[0].instance)
        for heading, names in (
            ("Report:", ["report.html"]),
            ("Drivers:", ["drivers.html", "drivers.xlsx", "drivers.zip"]),
        ):
            _print_under(heading, [shown(folder / name) for name in names if (folder / name).is_file()])
    if outcome.store is not None:
        _point_to_ui(outcome.store, str(outcome.experiment))


def of_sweep(sweep: Sweep, status: Status) -> Status:
    """Print and save a row for each job, and return the status of the whole sweep."""
    entries = sweep.entries()
    status = Status.worst([status, *(entry.outcome.status for entry in entries)])
    if not any(entry.outcome.results for entry in entries):
        return status
    table = _jobs_table(entries)
    table.save(sweep.folder, "summary")
    print(f"\n{table.text()}\n")
    if (tuned := sweep.folder / "optimization_results.yaml").is_file():
        best = OmegaConf.load(tuned).best_params
        print("Best:      " + " ".join(f"{key}={value}" for key, value in best.items()))
    _print_under("Files:", [shown(sweep.folder)])
    logged = {(e.outcome.store, str(e.outcome.experiment)) for e in entries if e.outcome.store is not None}
    for store, experiment in sorted(logged):
        options = ["--uri", store] * (store != without_password(tracking_uri(None)))
        options += ["--experiment", experiment] * (experiment != "tdvrp")
        _point_to_ui(store, experiment)
        _print_under("Compare:", shell.spellings(["tdvrp-compare", *options]))
    if logged and status in (Status.INTERRUPTED, Status.CRASHED):
        print("To finish the sweep, run the same command with resume=true.")
    return status


def _point_to_ui(store: str, experiment: str) -> None:
    there = f'there, choose "Model training" and the experiment "{experiment}"'
    _print_under("MLflow UI:", [*how_to_open(store), there])


def _print_under(heading: str, lines: list[str]) -> None:
    for k, line in enumerate(lines):
        print(printable(f"{'' if k else heading:11}{line}"))


def _jobs_table(entries: Sequence[Entry]) -> Table:
    """Each job is known by the overrides that not all of them have."""
    shared = set.intersection(*(set(entry.overrides) for entry in entries))
    own = [dict(item.partition("=")[::2] for item in e.overrides if item not in shared) for e in entries]
    keys = list(dict.fromkeys(key for overrides in own for key in overrides))
    rows = []
    for (number, _, outcome), overrides in zip(entries, own, strict=True):
        labels = [str(number), *(unquoted(overrides.get(key, "")) for key in keys)]
        rows.append((labels, mean_figures(outcome.results), _remark(outcome.status, outcome.results)))
    return _table(["job", *keys], rows)


def _table(
    titles: list[str], rows: list[tuple[list[str], dict[str, float], str]], by_money: bool = False
) -> Table:
    """Rows of (labels, figures, remark), without the columns that would be empty.

    An objective that charges for what is left out gives way to the cost. `by_money`, both give way to that.
    """
    labels, figures, remarks = zip(*rows, strict=True)
    numbers, noted = levelled(figures), any(remarks)
    own = dict.fromkeys(key for row in numbers for key in row if key not in BUILT_IN_FIGURES)
    keys = [*(key for key in _FIGURES if any(key in row for row in numbers)), *own]
    unwanted = "objective" if any(map(has_charge, figures)) else "cost"  # A plugin may add such a term.
    hidden = ["objective", "cost"] if by_money else [unwanted]
    keys = [key for key in keys if key not in hidden and not key.startswith(CHARGE)]
    if by_money:
        keys.sort(key=lambda key: (key not in ("priority_left_out", "money"), key in _OF_SEARCH))
    columns = map(figure_column, keys)
    cells: list[list[Cell]] = [
        [*names, *map(row.get, keys), *[remark] * noted]
        for names, row, remark in zip(labels, numbers, remarks, strict=True)
    ]
    return Table([*map(Column, titles), *columns, *[Column("note")] * noted], cells)


def _remark(status: int, results: Sequence[Result]) -> str:
    resumed = [result.resumed for result in results]
    remarks = [Status(status).name.lower()] * (status != Status.SOLVED)
    if status == Status.INFEASIBLE and all(not r.status or "drivable" in r.figures for r in results):
        remarks = ["incomplete"]
    if any(resumed):
        remarks.append("finished earlier" if all(resumed) else f"{sum(resumed)} finished earlier")
    return ", ".join(remarks)
