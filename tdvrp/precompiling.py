"""Compile every kernel ahead of time, so that no job has to wait for one."""

from pathlib import Path

from tdvrp.algorithms.common import warm_up
from tdvrp.basics import checks
from tdvrp.basics.errors import InputError
from tdvrp.evaluation.solution import evaluate
from tdvrp.jit.cache import cache_root, is_writable
from tdvrp.jit.portable import compile_portable
from tdvrp.simulation import simulate


def compile_kernels(*, portable: bool = False) -> Path:
    """Fill the cache of compiled kernels, for a container's image or for CI. Returns its folder.

    What is already there, or came with the wheel, is not compiled again.

    Args:
        portable: Also compile for all common processors of this architecture, so that the cache can be
            used on another machine.
    """
    checks.flag("portable", portable)
    if not is_writable():
        raise InputError("the cache of kernels cannot be written; set NUMBA_CACHE_DIR to a writable folder")
    warm_up.warm_up_long()
    for rich in (False, True):
        for use in (warm_up.warm_up, warm_up.warm_up_split, warm_up.warm_up_large):
            use(rich)
        simulate(evaluate(warm_up.smallest_problem(rich).instance, [[1]]), days=1)
    if portable:
        compile_portable()
    return cache_root()
