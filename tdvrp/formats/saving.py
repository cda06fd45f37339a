"""Choose a writer by what is saved and by the file's ending."""

from pathlib import Path

from tdvrp.errors import InputError
from tdvrp.formats.decoding.input_file import as_path
from tdvrp.formats.own import instances, plans, sol_files
from tdvrp.formats.safe_writing import write_atomically, write_csv, write_json
from tdvrp.front import Front
from tdvrp.instance import Instance
from tdvrp.solution import Solution


def save(thing: Instance | Solution | Front, path: str | Path) -> None:
    """Write an instance (.json), a solution (.json or .sol) or a front (.json or .csv), atomically."""
    path = as_path(path)
    match thing, path.suffix.lower():
        case Instance() as instance, ".json":
            write_json(path, instances.instance_to_json(instance))
        case Solution() as solution, ".json":
            write_json(path, plans.solution_to_json(solution))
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
