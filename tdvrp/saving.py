"""Save a result with the reasons for its omissions, which the writers cannot work out themselves."""

from pathlib import Path

from tdvrp import formats
from tdvrp.diagnosis.left_out import omissions
from tdvrp.front import Front
from tdvrp.instance import Instance
from tdvrp.solution import Solution


def save(thing: Instance | Solution | Front, path: str | Path) -> None:
    """Write an instance (.json), a solution (.json or .sol) or a front (.json or .csv), atomically.

    A plan for a VROOM file is written in VROOM's format if the name is vroom.json, or ends in .vroom.json.
    """
    formats.save(thing, path, _reasons)


def _reasons(solution: Solution) -> dict[int, str]:
    return {omission.node: omission.reason for omission in omissions(solution)}
