"""The `tdvrp-learn` command: traffic, service times and their variation from drivers' logs."""

import re
from pathlib import Path

from tdvrp.basics import checks
from tdvrp.basics.errors import InputError
from tdvrp.cli.failures import Parser, command
from tdvrp.experiment.results import Status
from tdvrp.experiment.running.console import say
from tdvrp.experiment.shell import spellings
from tdvrp.learning import learn

_DESCRIPTION = "Learn traffic, service times and how much they vary from logs with a row for each stop."
_EXAMPLES = """\
  tdvrp-learn march.csv --output learned
  tdvrp-learn week-1.xlsx week-2.xlsx --roads town.osm.pbf
  tdvrp-learn log.csv --columns "Rig:vehicle,On site:arrived" --dates dmy"""
_ROLES = "date, vehicle, name, address, latitude, longitude, arrived, left, time, service, planned or ignore"
_OPTIONS = {"traffic.csv": "traffic", "service-times.csv": "service_times", "variation.csv": "variation"}


@command
def main() -> int:
    """Learn, write the files, and say how to plan with them."""
    options = vars(_parser().parse_args())
    folder, options["columns"] = checks.as_path(options.pop("output")), _columns(options["columns"])
    try:
        learned = learn(options.pop("logs"), **options)
    except InputError as error:
        raise error.reworded(_as_typed(str(error))) from None
    written = learned.save(folder)
    say(
        *map(_as_typed, learned.notes),
        "",
        *learned.summary().splitlines(),
        "",
        f"The report is {written[-1]}.",
    )
    for path in sorted({*folder.glob("traffic-*day.csv")} - {*written}):
        say(f"{path} was not learned from these logs.")
    overrides = [f"problem.{_OPTIONS[path.name]}={path}" for path in written if path.name in _OPTIONS]
    overrides += [f"problem.{key}={options[key]}" for key in ("roads", "detour") if options[key]]
    say("To plan with what was learned, drop these files on the board, or add:")
    say(*(f"  {line}" for line in spellings(overrides)))
    for name in learned.weekday_traffic:
        say(f"On {name}s, the traffic is {Path(folder, f'traffic-{name.lower()}.csv')}.")
    return Status.SOLVED


def _columns(given: list[str]) -> dict[str, str] | str | None:
    if len(given) == 1 and checks.is_table_path(given[0]):
        return given[0]
    entries = [entry for text in given for entry in text.strip("{}").split(",")]
    pairs = [re.fullmatch(r"\s*(.+?)\s*[:=]\s*([\w ]+?)\s*", entry) for entry in entries]
    if not all(pairs):
        raise InputError('--columns must look like "Rig:vehicle,On site:arrived"', field="columns")
    return {pair[1]: pair[2] for pair in pairs if pair} or None


def _as_typed(text: str) -> str:
    """A message of the readers, with the options as this command spells them."""
    text = re.sub(r'"problem\.columns=\{(.*?)\}"', r'--columns "\1"', text).replace(
        "to plan without", "to do without"
    )
    text = re.sub("no role in a table of stops.*", f"no role; choose from {_ROLES}", text)
    text = re.sub(r"\b(dates|time_zone|encoding)=", r"--\1 ", text)
    return re.sub(r"\((dates|places|encoding)\)", r"(--\1)", text).replace("--time_zone", "--time-zone")


def _parser() -> Parser:
    parser = Parser("tdvrp-learn", _DESCRIPTION, _EXAMPLES)
    add = parser.add_argument
    add("logs", nargs="+", metavar="LOG", help="a table (CSV, xlsx) with dates, vehicles, places and times")
    add("--output", metavar="DIR", default="outputs/learned", help="for the results (default: %(default)s)")
    add("--roads", help="an extract, or your OSRM server; the traffic is then a factor on its times")
    add(
        "--detour", type=float, help="without roads, road distance over straight-line distance (default: 1.3)"
    )
    add("--places", metavar="PATH", help="an address book, for a log with no coordinates")
    add("--columns", metavar="HEADING:ROLE", action="append", default=[], help=f"what a column is: {_ROLES}")
    add("--dates", choices=("dmy", "mdy"), help="how to read a date such as 01/02/2026")
    add("--time-zone", metavar="ZONE", help="the local one, such as Europe/Paris, for times in UTC")
    add("--encoding", help="cp1250, cp1251, ... for text that is not Unicode; guessed by default")
    return parser
