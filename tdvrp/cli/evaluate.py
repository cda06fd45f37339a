"""The `tdvrp-evaluate` command: price and check anyone's plan."""

from argparse import Namespace
from dataclasses import replace
from pathlib import Path
from typing import Any

import tdvrp
from tdvrp.basics.checks import as_path
from tdvrp.basics.errors import InputError
from tdvrp.cli.failures import Parser, command
from tdvrp.cli.file_settings import file_settings
from tdvrp.cli.run_roads import on_roads_of_run
from tdvrp.cli.summary import of_fits, of_plan
from tdvrp.domain.instance import Instance
from tdvrp.domain.objective import Objective, objective_for
from tdvrp.evaluation.solution import Solution
from tdvrp.experiment.results import Status
from tdvrp.experiment.running.console import warn
from tdvrp.experiment.settings import Settings
from tdvrp.formats import load_routes, save
from tdvrp.formats.native.plans import priced
from tdvrp.formats.native.stored_plan import StoredPlan, opened_plan

_DESCRIPTION = "Price a plan and name each constraint it breaks. Exits with 0 if it is feasible, or else 3."
_EXAMPLES = """\
  tdvrp-evaluate R101/instance.json R101/solution.json
  tdvrp-evaluate X-n101-k25.vrp X-n101-k25.sol objective=distance
  tdvrp-evaluate stops.csv plan.sol problem.vehicles=4 problem.capacity=120
  tdvrp-evaluate orders.csv edited.csv problem.fleet=vans.csv --output drivers.html
  tdvrp-evaluate orders.csv solution.json problem.fleet=vans.csv now=11:00 --fit 1042
  tdvrp-evaluate day.json vroom.json problem.traffic=factors.csv"""


@command
def main() -> int:
    """Run the command line, and return its exit status."""
    options = _parser().parse_intermixed_args()
    settings = file_settings(options.overrides, "a plan", "start", "now", "news", "locks")
    if options.slots and not options.fit:
        raise InputError("--slots goes with --fit")
    if settings.start and options.fit:
        raise InputError("--fit asks about PLAN, and takes no start")
    if settings.locks is not None and not options.fit:
        raise InputError("locks apply to a search and to --fit, and not to a plan that is only priced")
    settings = replace(settings, problem=settings.problem | {"path": options.instance})
    if options.output is not None:
        settings.check_writable(options.output, "--output")
    (instance,) = settings.instances()
    if options.output is not None and _has_map(options.output):
        instance = on_roads_of_run(instance, as_path(options.instance).parent, "problem.roads=")
    is_named = any(override.startswith("objective") for override in options.overrides)
    is_live = (
        options.fit or settings.start or any(value is not None for value in settings.instructions.values())
    )
    with opened_plan(settings.start or options.plan, instance) as stored:
        for line in "\n".join(stored.instance.notes).splitlines() if instance.provenance else ():
            warn(line)
        pricing = settings.resolved([stored.instance]).pricing() if is_named else None
        solution = None if is_live else _priced(stored, pricing, settings, options.reschedule)
        day, pricing, now = stored.instance, pricing or stored.pricing, stored.now
    solution = solution or _changed(options, settings, day, pricing, now)
    if solution is None:
        return Status.INFEASIBLE
    if not options.fit:
        of_plan(solution)
    if options.output is not None:
        is_document = options.output.suffix.lower() in (".html", ".xlsx")
        (tdvrp.write_report if is_document else save)(solution, options.output)
    return Status.SOLVED if solution.feasible or options.fit else Status.INFEASIBLE


def _has_map(output: Path) -> bool:
    if output.suffix.lower() != ".html":
        return False
    from tdvrp.report.documents import is_report  # The plots load slowly.

    return is_report(output)


def _priced(stored: StoredPlan, pricing: Objective | None, settings: Settings, reschedule: bool) -> Solution:
    """Departures that the user fixes stay fixed, unless the plan has its own and keeps them."""
    is_timed = not reschedule and stored.document.get("departures") is not None
    if pricing is None and settings.fixes_departures and not is_timed:
        pricing = replace(stored.pricing, free_departure=False)
    return priced(stored, pricing or (stored.pricing if reschedule else None), not reschedule)


def _changed(
    options: Namespace, settings: Settings, day: Instance, pricing: Objective, now: float | None
) -> Solution | None:
    """The plan as an edit of the one to start from, at a time of day, or with an order at its best fit."""
    from tdvrp.dispatch import fits, with_routes  # A plan that is only priced needs none of this.
    from tdvrp.formats.instructions import open_replan

    given: dict[str, Any] = settings.instructions | ({"now": now} if settings.now is None else {})
    replan = open_replan(
        day, objective_for(day, pricing), settings.start or options.plan, **given, is_for_search=False
    )
    for note in replan.notes:
        warn(note)
    edited = load_routes(options.plan, replan.day)[0] if settings.start else replan.routes
    if not options.fit:
        return with_routes(replan, {k: [] for k in range(replan.day.vehicles)} | dict(enumerate(edited)))
    found = fits(replan, options.fit, options.slots and options.slots.split(","))
    of_fits(replan.day, options.fit, found)
    return min(found, key=lambda fit: fit.cost).plan if found else None


def _parser() -> Parser:
    parser = Parser("tdvrp-evaluate", _DESCRIPTION, _EXAMPLES)
    add = parser.add_argument
    add("instance", metavar="INSTANCE", help="any file that problem=file reads")
    plan = "solution.json, schedule.csv, drivers.xlsx, any table of vehicles and their orders, a .sol file, "
    plan += 'JSON with "routes" and perhaps "departures", or VROOM\'s output'
    add("plan", metavar="PLAN", help=plan)
    overrides = (
        "objective=..., objective.KEY=... and problem.KEY=..., and now=, news= and locks=, as for tdvrp; "
    )
    overrides += "start= is the plan of which PLAN is an edit; "
    overrides += "the objective is by default the one saved in the plan, or else as for tdvrp"
    add("overrides", nargs="*", default=[], metavar="KEY=VALUE", help=overrides)
    add(
        "--fit", metavar="ORDER", help="say where this order fits best; --output saves the plan with it there"
    )
    add(
        "--slots",
        metavar="SPANS",
        help="with --fit, say which of these it fits in, as 10:00-12:00,12:00-14:00",
    )
    add("--reschedule", action="store_true", help="ignore the departure times in the plan")
    output = "save the priced plan as .json, .sol or vroom.json, its report as .html, "
    output += "or the drivers' sheets as .xlsx or drivers.html"
    add("--output", type=as_path, metavar="FILE", help=output)
    return parser
