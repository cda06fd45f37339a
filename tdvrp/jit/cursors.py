"""Cursors: the rows of a table that is stored column by column (a structure of arrays).

A cursor has the table's columns as attributes, like a row of a structured array, and `cursor[k]` is the row
k further on. Unlike those rows, neighbours in a column lie side by side, so `lanes_at` reads eight at once.

The table is an array of floats, column x row. Its first column holds integers instead.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import extending, types

from tdvrp.jit import numba_internals
from tdvrp.jit.decorators import Table
from tdvrp.jit.lanes import INTEGERS, LANES, LANES_TYPE, VECTOR, Lanes

Cursor = Any
"""One row of such a table, or `LANES` of them. It is a view: writing to it changes the table."""
_WORD, _INDEX = ir.IntType(64), ir.IntType(32)
_PARTS = ir.LiteralStructType([_WORD] * 3)
"""The table's address, the number of its rows, and the cursor's row."""


class _Interpreted:
    """A cursor without the compiler."""

    def __init__(self, names: tuple[str, ...], table: Table, row: int, wide: bool = False) -> None:
        vars(self).update(names=names, table=table, row=row, wide=wide)

    def __getitem__(self, offset: int) -> Cursor:
        return _Interpreted(self.names, self.table, self.row + offset, self.wide)

    def __getattr__(self, name: str) -> Any:
        cells = self._cells(name)
        return cells.copy() if self.wide else int(cells[0]) if name == self.names[0] else cells[0]

    def __setattr__(self, name: str, value: Any) -> None:
        self._cells(name)[:] = value

    def _cells(self, name: str) -> Table:
        cells = self.table[self.names.index(name), self.row : self.row + (LANES if self.wide else 1)]
        return cells.view(np.int64) if name == self.names[0] and not self.wide else cells


class _CursorType(types.Type):
    def __init__(self, names: tuple[str, ...], wide: bool) -> None:
        self.names, self.wide = names, wide
        super().__init__(f"{names[0]}_{'lanes' if wide else 'cursor'}")

    @property
    def key(self) -> Any:
        return self.names, self.wide


@extending.register_model(_CursorType)
class _Model(extending.models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _CursorType) -> None:
        super().__init__(manager, kind, _PARTS)


def cursors_for(names: tuple[str, ...]) -> Callable[[Table, int], Cursor]:
    """The function that gives the cursor at a row of a table with these columns."""

    def cursor_at(table: Table, row: int) -> Cursor:
        return _Interpreted(names, table, row)

    extending.type_callable(cursor_at)(lambda _: lambda table, row: _CursorType(names, False))

    @extending.lower_builtin(cursor_at, types.Array, types.Integer)
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        table, cursor = context.make_array(signature.args[0])(context, builder, values[0]), _PARTS(None)
        row = context.cast(builder, values[1], signature.args[1], types.int64)
        for k, part in enumerate(
            (builder.ptrtoint(table.data, _WORD), builder.extract_value(table.shape, 1), row)
        ):
            cursor = builder.insert_value(cursor, part, k)
        return cursor

    return cursor_at


def lanes_at(cursor: Cursor) -> Cursor:
    """The cursor whose columns are the `Lanes` from this row on. Its integers are only good for copying."""
    return _Interpreted(cursor.names, cursor.table, cursor.row, True)


def integers_from(cursor: Cursor, count: int) -> Table:
    """The first column of so many rows, as an array."""
    return cursor.table[0, cursor.row : cursor.row + count].view(np.int64)


def gather_pairs(pairs: Table, cursor: Cursor) -> tuple[Lanes, Lanes]:
    """Both columns of a table of two 32-bit floats, at the rows that the next `LANES` integers name."""
    return tuple(pairs[integers_from(cursor, LANES)].T.astype(float))


@extending.type_callable(lanes_at)
def _type_lanes_at(_: Any) -> Any:
    return lambda cursor: _CursorType(cursor.names, True)


@extending.lower_builtin(lanes_at, _CursorType)
def _lanes_at(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return values[0]


@extending.type_callable(operator.getitem)
def _type_step(_: Any) -> Any:
    return lambda cursor, offset: cursor if isinstance(cursor, _CursorType) else None


@extending.lower_builtin(operator.getitem, _CursorType, types.Integer)
def _step(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    offset = context.cast(builder, values[1], signature.args[1], types.int64)
    return builder.insert_value(values[0], builder.add(builder.extract_value(values[0], 2), offset), 2)


@extending.infer_getattr
class _Columns(numba_internals.AttributeTemplate):
    key = _CursorType

    def generic_resolve(self, kind: _CursorType, name: str) -> Any:
        if name not in kind.names:
            return None
        return LANES_TYPE if kind.wide else types.int64 if name == kind.names[0] else types.float64


@extending.lower_getattr_generic(_CursorType)
def _read(context: Any, builder: Any, kind: _CursorType, cursor: Any, name: str) -> Any:
    return builder.load(_cell(context, builder, kind, cursor, name), align=8)


@extending.lower_setattr_generic(_CursorType)
def _write(context: Any, builder: Any, signature: Any, values: Any, name: str) -> None:
    kind, given = signature.args
    wanted = context.typing_context.resolve_getattr(kind, name)
    cell = _cell(context, builder, kind, values[0], name)
    builder.store(context.cast(builder, values[1], given, wanted), cell, align=8)


def _cell(context: Any, builder: Any, kind: _CursorType, cursor: Any, name: str) -> Any:
    address, rows, row = (builder.extract_value(cursor, k) for k in range(3))
    for checked in (row, builder.add(row, _WORD(LANES - 1)))[: 1 + kind.wide]:
        numba_internals.check_bounds(context, builder, checked, rows)
    column = builder.gep(
        builder.inttoptr(address, _WORD.as_pointer()), [builder.mul(rows, _WORD(kind.names.index(name)))]
    )
    content = VECTOR if kind.wide else _WORD if name == kind.names[0] else VECTOR.element
    return builder.bitcast(builder.gep(column, [row]), content.as_pointer())


@extending.type_callable(integers_from)
def _type_integers_from(_: Any) -> Any:
    return lambda cursor, count: types.int64[::1]


@extending.lower_builtin(integers_from, _CursorType, types.Integer)
def _integers_from(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    kind, count = signature.args[0], context.cast(builder, values[1], signature.args[1], types.int64)
    address = builder.ptrtoint(_cell(context, builder, kind, values[0], kind.names[0]), _WORD)
    return numba_internals.array_at(context, builder, signature.return_type, address, [count])


@extending.type_callable(gather_pairs)
def _type_gather_pairs(_: Any) -> Any:
    return lambda pairs, cursor: types.UniTuple(LANES_TYPE, 2)


@extending.lower_builtin(gather_pairs, types.Array, _CursorType)
def _gather_pairs(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    """Each pair is loaded as one word, which is faster than the processor's own instruction to gather."""
    pairs, kind = context.make_array(signature.args[0])(context, builder, values[0]), signature.args[1]
    rows, words = _cell(context, builder, kind, values[1], kind.names[0]), INTEGERS(ir.Undefined)
    for k in range(LANES):
        row = builder.load(builder.gep(rows, [_WORD(k)]))
        numba_internals.check_bounds(context, builder, row, builder.extract_value(pairs.shape, 0))
        word = builder.load(builder.gep(builder.bitcast(pairs.data, _WORD.as_pointer()), [row]), align=4)
        words = builder.insert_element(words, word, _INDEX(k))
    floats = builder.bitcast(words, ir.VectorType(ir.FloatType(), 2 * LANES))
    places = (ir.VectorType(_INDEX, LANES)([*range(column, 2 * LANES, 2)]) for column in (0, 1))
    both = [builder.fpext(builder.shuffle_vector(floats, floats, own), VECTOR) for own in places]
    return context.make_tuple(builder, signature.return_type, both)
