"""Refuse matrices that would not fit in memory, before they are made."""

from tdvrp.basics import checks
from tdvrp.basics.errors import InputError
from tdvrp.basics.limits import MAX_MATRIX_CELLS, MAX_TABLED


def check_room(matrices: int, nodes: int) -> None:
    """Refuse too many matrices, or too large ones."""
    checks.integer("with a matrix, the number of stops", nodes - 1, 0, MAX_TABLED)
    if matrices > (most := MAX_MATRIX_CELLS // nodes**2):
        raise InputError(f"{matrices} matrices are above the limit of {most} for {nodes - 1} stops")
