"""Lanes, cursors and indexing, compiled, against NumPy."""

import platform
import re

import numba
import numpy as np
import pytest

from tdvrp.jit import lanes
from tdvrp.jit.cursors import cursors_for, gather_pairs, integers_from, lanes_at
from tdvrp.jit.decorators import columns, kernel

row_in = cursors_for(("node", "x", "y"))


def mixture(table, pairs, first, count):
    here = lanes_at(row_in(table, first))
    near, far = gather_pairs(pairs, row_in(table, first))
    value = lanes.maximum(here.x, near) * 2.0 - lanes.minimum(lanes.shifted(far, 0.5), here[1].x)
    here.y = lanes.padded(value, count, 9.0)
    lowest = lanes.least(lanes.tagged(here.y, first))
    return lanes.tag_of(lowest), integers_from(row_in(table, first), count)[count - 1]


@pytest.mark.parametrize("count", [1, 5, 8, 11])
def test_lanes_compute_what_numpy_does(count):
    rng, first = np.random.default_rng(count), count % 4
    table, pairs, nodes = rng.normal(size=(3, 20)), rng.random((30, 2), np.float32), rng.integers(30, size=20)
    table[0] = nodes.view(float)
    own, x = pairs[nodes[first : first + 8]].astype(float), table[1, first : first + 9]
    expected = np.maximum(x[:8], own[:, 0]) * 2 - np.minimum(np.r_[own[1:, 1], 0.5], x[1:])
    expected[count:] = 9
    for function in (kernel(mixture), mixture):
        copy = table.copy()
        assert function(copy, pairs, first, count) == (first + expected.argmin(), nodes[first + count - 1])
        assert copy[2].tolist() == [*table[2, :first], *expected, *table[2, first + 8 :]]


@pytest.mark.skipif(platform.machine() != "x86_64" or numba.config.DISABLE_JIT, reason="reads x86 assembly")
def test_lanes_become_vector_instructions():
    compiled = numba.njit(mixture)
    compiled(np.zeros((3, 20)), np.zeros((1, 2), np.float32), 0, 8)
    assembly = compiled.inspect_asm(compiled.signatures[0])
    assert {"max", "min", "sub"} <= {*re.findall(r"(\w{3})pd\b", assembly)}


@kernel
def shuffle(cube, rows, flags, i, j):
    cube[i, j, 1] = cube[j][i, 2] + cube[i, j][0] + len(cube[i])
    rows[i], flags[j] = rows[j], not flags[i]
    rows[j].small = cube[i, j, 1]


def test_compiled_indexing_reads_and_writes_what_numpy_does():
    def arrays():
        rows = np.array([(k, k / 2) for k in range(4)], columns(i2="small", f8="large"))
        return np.arange(60, dtype=np.float32).reshape(4, 5, 3), rows, np.array([True, False, False, True])

    for i, j in np.ndindex(4, 4):
        ours, (cube, rows, flags) = arrays(), arrays()
        shuffle(*ours, i, np.int32(j))
        shuffle.py_func(cube, rows.view(np.recarray), flags, i, j)
        assert all(map(np.array_equal, ours, (cube, rows, flags)))
