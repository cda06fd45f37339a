import pytest
from fleet_days import mixed_day
from support import random_instance

from tdvrp import solve
from tdvrp.algorithms.common.warm_up import warm_up
from tdvrp.jit.numba_internals import CACHED


def loaded():
    return {kernel.__name__: len(kernel.signatures) for kernel in CACHED if kernel.signatures}


@pytest.mark.parametrize("rich", [True, False])
def test_after_the_warm_up_a_search_spends_none_of_its_time_on_compiling(rich):
    warm_up(rich)
    before = loaded()
    solve(mixed_day(1) if rich else random_instance(windows=True), generations=10)
    assert before and loaded() == before
