"""The `tdvrp-wave` command: say which routes leave now, and which orders wait."""

import time
from dataclasses import replace

from tdvrp.basics.checks import as_path
from tdvrp.basics.errors import InputError
from tdvrp.cli.failures import Parser, command
from tdvrp.cli.file_settings import file_settings
from tdvrp.diagnosis.faults import breaches
from tdvrp.domain import features
from tdvrp.experiment.results import Status
from tdvrp.experiment.running.console import say, warn
from tdvrp.experiment.running.figures import allowance_lines, left_out_lines

_EXAMPLES = """\
  tdvrp-wave open.csv past.csv --waves 10:00,11:00 problem.fleet=vans.csv
  tdvrp-wave open.csv past.csv --waves 15:00 problem.fleet=vans.csv --output last-wave"""


@command
def main() -> int:
    """Run the command line, and return its exit status."""
    options = _parser().parse_intermixed_args()
    settings = file_settings(options.overrides, "a wave", "seed", "time_limit", "generations", "threads")
    keywords = {
        key: value for key, value in settings.problem.items() if key not in ("name", "_target_", "path")
    }
    settings = replace(settings, problem=settings.problem | {"path": options.orders, "past": options.past})

    from tdvrp import load_scenarios, send_now, write_report  # These load slowly, and --help needs none.
    from tdvrp.experiment.running.run_folder import Folder

    waves = [wave.strip() for wave in options.waves.split(",")]
    day, scenarios = load_scenarios(options.orders, options.past, waves, **keywords)
    folder = Folder(options.output or as_path(time.strftime("outputs/%Y-%m-%d/%H-%M-%S-wave")))
    folder.protect_strangers("--output")
    folder.protect_inputs(settings, day, is_front=False)
    if folder.replaces_a_run:  # If nothing left now, the sheets of that wave would pass for this one's.
        raise InputError(f"{folder.folder} holds a plan already; choose another --output")
    for line in "\n".join(day.notes).splitlines():
        warn(line)
    budget = settings.search_options
    wave = send_now(
        day, scenarios, waves, settings.resolved([day]).pricing(), n_jobs=budget.pop("threads"), **budget
    )

    if (plan := wave.plan) and plan.routes:
        say("Leave now:")
        for (name, stops), departure in zip(plan.named_routes.items(), plan.departures, strict=True):
            say(f"  {name} at {day.show_time(departure)}: {', '.join(stops)}")
    else:
        say("Nothing has to leave now.")
    if wave.waiting:
        say(f"Wait for a later wave: {', '.join(map(day.label, wave.waiting))}")
    if plan is None:
        return Status.SOLVED
    for heading, lines in (
        ("Late or in overtime, as allowed:", allowance_lines(plan)),
        ("Left out, and cannot wait:", left_out_lines(plan)),
        ("Rules that are broken:", breaches(plan)),
    ):
        if lines:
            say(heading, *(f"  {line}" for line in lines))
    try:
        folder.save_instance(settings, plan.instance)
        folder.save_plans(plan)
        folder.save_views(plan)
        folder.write("report.html", lambda path: write_report(plan, path))
        folder.publish()
    finally:
        folder.discard(but=())
    say(f"Files: {folder.folder}")
    missed = {*range(1, day.customers + 1)}.difference(wave.waiting, *wave.routes)
    return (
        Status.SOLVED
        if plan.feasible and not any(features.required(day)[k] for k in missed)
        else Status.INFEASIBLE
    )


def _parser() -> Parser:
    parser = Parser(
        "tdvrp-wave", "Say which routes leave now, and which orders wait for a later wave.", _EXAMPLES
    )
    add = parser.add_argument
    add("orders", metavar="ORDERS", help="a table of the orders that are open")
    add("past", metavar="PAST", help='a table of past days\' orders, with a column "Ordered at"')
    add(
        "--waves",
        required=True,
        metavar="TIMES",
        help="now, and when vehicles can leave next, as 10:00,11:00",
    )
    overrides = (
        "problem.KEY=..., objective=..., objective.KEY=..., seed=, time_limit= and threads=, as for tdvrp"
    )
    add("overrides", nargs="*", default=[], metavar="KEY=VALUE", help=overrides)
    add(
        "--output",
        type=as_path,
        metavar="FOLDER",
        help="for the plan's files (default: a new one in outputs)",
    )
    return parser
