"""The command line of the benchmarks."""

import argparse
import os
import sys
from contextlib import suppress
from pathlib import Path

from benchmarks.days import REFEREE, load_referee
from benchmarks.runner import TASKS, append_result, available_cores, execute, read_results
from benchmarks.suites import SUITES, Result, Run, plan_runs
from benchmarks.waves import save_plans
from tdvrp import InputError, compile_kernels
from tdvrp.basics import checks


def main(argv: list[str] | None = None) -> int:
    """Run the suites and write their tables. Returns 1 if a run crashed, and 2 for bad arguments."""
    try:
        return _benchmark(_parser().parse_args(argv))
    except (InputError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("Stopped. The same command goes on from here.", file=sys.stderr)
        return 130


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        description="Measure tdvrp beside other solvers, with every plan priced by an outside checker. "
        "Runs that OUT/results.jsonl already holds are kept, unless --only names their solver."
    )
    add = parser.add_argument
    add("suites", nargs="*", metavar="SUITE", help=f"any of {', '.join(SUITES)} (default: all)")
    add(
        "--data",
        type=Path,
        default=os.environ.get("TDVRP_DATA") or None,
        help="the benchmark files (default: $TDVRP_DATA)",
    )
    add("--referee", type=Path, help=f"the script that checks plans in VROOM's format (default: ${REFEREE})")
    add(
        "--out", type=Path, default="outputs/benchmarks", help="for results and tables (default: %(default)s)"
    )
    add("--seeds", type=int, default=3, help="runs per instance and solver (default: %(default)s)")
    add("--workers", type=int, default=2, help="runs at a time, each on a core (default: %(default)s)")
    add("--scale", type=float, default=1.0, help="multiplies every time limit; 0.05 makes a smoke run")
    add(
        "--only",
        choices=sorted({solver for solver, _ in TASKS}),
        help="redo this solver's runs, and no others",
    )
    add("--no-run", action="store_true", help="only rebuild the tables and pictures from the results")
    return parser


def _benchmark(options: argparse.Namespace) -> int:
    seeds, scale = checks.integer("--seeds", options.seeds, 1), checks.number("--scale", options.scale, 1e-4)
    workers = min(checks.integer("--workers", options.workers, 1), len(available_cores()))
    for suite in options.suites:
        if suite not in SUITES:
            raise InputError(f"unknown suite {suite!r}; choose from {', '.join(SUITES)}")
    runs = [
        run
        for suite in dict.fromkeys(options.suites or SUITES)
        for run in plan_runs(suite, options.data, seeds, scale)
    ]
    options.out.mkdir(parents=True, exist_ok=True)
    store = options.out / "results.jsonl"
    results = read_results(store)
    if options.only:
        due = [run for run in runs if run.solver == options.only]
    else:
        due = [run for run in runs if run not in results or results[run].get("crashed")]
    if due and not options.no_run:
        _find_referee(due, options.referee)
        print(f"{len(due)} runs to do, {len(runs) - len(due)} others left as they are.", flush=True)
        _carry_out(due, (options.data or Path()).resolve(), workers, store)
        results = read_results(store)
    _publish(_measured_with(results, options.data, seeds, scale), options.out)
    return int(any(results[run].get("crashed") for run in runs if run in results))


def _find_referee(runs: list[Run], script: Path | None) -> None:
    """Name it to the runs' processes, and fail now if they need one and there is none."""
    if script is not None:
        os.environ[REFEREE] = str(script.resolve())
    if any(run.instance.startswith("vroom/") for run in runs):
        load_referee()


def _carry_out(runs: list[Run], data: Path, workers: int, store: Path) -> None:
    compile_kernels()  # So no run's loading time has any compiling in it.
    for count, (run, result) in enumerate(execute(runs, data, workers), 1):
        append_result(store, run, result)
        outcome = result["fault"] or (f"{result['cost']:.2f}" if result.get("cost") else "done")
        what = f"{run.suite} {run.name}, {run.label} {run.task}, seed {run.seed}"
        print(f"[{count}/{len(runs)}] {what}: {outcome}", flush=True)


def _measured_with(
    results: dict[Run, Result], data: Path | None, seeds: int, scale: float
) -> dict[Run, Result]:
    """The results of every suite at these settings, so that running one suite keeps the rest in the plot."""
    planned: list[Run] = []
    for suite in SUITES:
        with suppress(InputError):
            planned += plan_runs(suite, data, seeds, scale)
    return {run: results[run] for run in planned if run in results}


def _publish(results: dict[Run, Result], out: Path) -> None:
    # Imported late: each run's process imports this module, and matplotlib would count in its memory.
    from benchmarks.pictures import draw_pictures
    from benchmarks.result_pages import write_tables

    for path in (*write_tables(results, out), *draw_pictures(results, out), *save_plans(results, out)):
        print(f"Wrote {path}")
