"""Choose a writer by what is saved and by the file's ending."""

import re
from collections.abc import Callable, Mapping
from pathlib import Path

from tdvrp.basics.checks import as_path
from tdvrp.basics.errors import InputError
from tdvrp.diagnosis.left_out import omissions
from tdvrp.domain.instance import Instance
from tdvrp.domain.provenance import Provenance
from tdvrp.evaluation.front import Front
from tdvrp.evaluation.solution import Solution
from tdvrp.formats.native import instances, plan_documents, sol_files
from tdvrp.formats.planner.addresses import PLACES, save_places
from tdvrp.formats.planner.mapping import save_mapping
from tdvrp.formats.safe_writing import write_atomically, write_csv, write_json
from tdvrp.formats.vroom.records import is_from_vroom
from tdvrp.formats.vroom.writer import solution_to_vroom

_VROOM_NAME = re.compile(r"(.*\.)?vroom(-\d+)?\.json", re.IGNORECASE)
"""With a number, it is what a locked file's replacement is called."""


def save(thing: Instance | Solution | Front, path: str | Path) -> None:
    """Write an instance (.json), a solution (.json or .sol) or a front (.json or .csv), atomically.

    A plan for a VROOM file is written in VROOM's format if the name is vroom.json, or ends in .vroom.json.
    Of an instance that has been read from tables, a .csv file gets the mapping of their columns.
    """
    write(thing, path, lambda plan: {omission.node: omission.reason for omission in omissions(plan)})


def write(
    thing: Instance | Solution | Front, path: str | Path, reasons: Callable[[Solution], Mapping[int, str]]
) -> None:
    """`save`, given a way to tell why a plan leaves each customer out."""
    path = as_path(path)
    is_vroom_name = _VROOM_NAME.fullmatch(path.name)
    match thing, path.suffix.lower():
        case Instance() as instance, ".json":
            write_json(path, instances.instance_to_json(instance))
        case Instance(provenance=Provenance(places=[_, *_] as places)), ".csv" if path.name.endswith(PLACES):
            save_places(places, path)
        case Instance(provenance=Provenance(columns=[_, *_] as columns)), ".csv":
            save_mapping(columns, path)
        case Solution() as solution, ".json" if is_from_vroom(solution.instance) and is_vroom_name:
            write_json(path, solution_to_vroom(solution, reasons(solution)))
        case Solution() as solution, ".json":
            why = {solution.instance.label(stop): reason for stop, reason in reasons(solution).items()}
            write_json(path, plan_documents.solution_to_json(solution) | ({"reasons": why} if why else {}))
        case Solution() as solution, ".sol":
            write_atomically(path, sol_files.solution_to_sol(solution))
        case Front() as front, ".json":
            write_json(path, plan_documents.front_to_json(front))
        case Front() as front, ".csv":
            write_csv(path, *plan_documents.front_to_table(front))
        case _:
            raise InputError(
                f"{path}: cannot save this {type(thing).__name__} there; an instance is saved as .json, "
                "a solution as .json or .sol, and a front as .json or .csv",
                file=path,
            )
