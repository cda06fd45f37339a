"""Choose a writer by what is saved and by the file's ending."""

import re
from collections.abc import Callable, Mapping
from pathlib import Path

from tdvrp.checks import as_path
from tdvrp.errors import InputError
from tdvrp.formats.own import instances, plans, sol_files
from tdvrp.formats.safe_writing import write_atomically, write_csv, write_json
from tdvrp.formats.vroom.records import is_from_vroom
from tdvrp.formats.vroom.writer import solution_to_vroom
from tdvrp.front import Front
from tdvrp.instance import Instance
from tdvrp.solution import Solution

_VROOM_NAME = re.compile(r"(.*\.)?vroom(-\d+)?\.json", re.IGNORECASE)
"""With a number, it is what a locked file's replacement is called."""


def save(
    thing: Instance | Solution | Front,
    path: str | Path,
    reasons: Callable[[Solution], Mapping[int, str]] = lambda solution: {},
) -> None:
    """`tdvrp.save`, given a way to tell why a plan leaves each customer out."""
    path = as_path(path)
    match thing, path.suffix.lower():
        case Instance() as instance, ".json":
            write_json(path, instances.instance_to_json(instance))
        case Solution() as solution, ".json" if is_from_vroom(solution.instance) and _VROOM_NAME.fullmatch(
            path.name
        ):
            write_json(path, solution_to_vroom(solution, reasons(solution)))
        case Solution() as solution, ".json":
            why = {solution.instance.label(stop): reason for stop, reason in reasons(solution).items()}
            write_json(path, plans.solution_to_json(solution) | ({"reasons": why} if why else {}))
        case Solution() as solution, ".sol":
            write_atomically(path, sol_files.solution_to_sol(solution))
        case Front() as front, ".json":
            write_json(path, plans.front_to_json(front))
        case Front() as front, ".csv":
            write_csv(path, *plans.front_to_table(front))
        case _:
            raise InputError(
                f"{path}: cannot save this {type(thing).__name__} there; an instance is saved as .json, "
                "a solution as .json or .sol, and a front as .json or .csv"
            )
