"""Lanes: eight floats that compiled code adds, multiplies and compares at once (SIMD).

They are LLVM's own vectors, which it splits to fit any processor. LLVM's loop vectoriser is of no use on a
route, whose few stops would all fall to the scalar remainder of the loop. A number counts as eight of itself.

Each function here is written with NumPy, which is what runs without the compiler.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import extending, types

LANES = 8
Lanes = Any
"""`LANES` floats."""
VECTOR, INTEGERS = ir.VectorType(ir.DoubleType(), LANES), ir.VectorType(ir.IntType(64), LANES)
_INDEX, _TAG = ir.IntType(32), (1 << 17) - 1


class LanesType(types.Type):
    """What numba knows of lanes."""


LANES_TYPE = LanesType("lanes")


@extending.register_model(LanesType)
class _Model(extending.models.PrimitiveModel):
    def __init__(self, manager: Any, kind: LanesType) -> None:
        super().__init__(manager, kind, VECTOR)


def maximum(one: Lanes, other: Lanes) -> Lanes:
    """The greater in each lane."""
    return np.maximum(one, other)


def minimum(one: Lanes, other: Lanes) -> Lanes:
    """The lesser in each lane."""
    return np.minimum(one, other)


def broadcast(number: float) -> Lanes:
    """The number in every lane."""
    return np.full(LANES, number)


def shifted(lanes: Lanes, last: float) -> Lanes:
    """The lanes from the second on, and then one more."""
    return np.r_[lanes[1:], last]


def padded(lanes: Lanes, count: int, rest: float) -> Lanes:
    """The first `count` lanes, and `rest` in any others."""
    return np.where(np.arange(LANES) < count, lanes, rest)


def tagged(lanes: Lanes, first: int) -> Lanes:
    """Finite lanes whose last 17 bits count up from `first`, so that the least tells where it came from.

    That changes a value by less than one part in 10¹⁰.
    """
    return (lanes.view(np.int64) & ~_TAG | first + np.arange(LANES)).view(np.float64)


def with_tag(value: float, tag: int) -> float:
    """The same for one number."""
    return float(tagged(broadcast(value), tag)[0])


def tag_of(value: float) -> int:
    """The number that `tagged` has given a value."""
    return int(np.float64(value).view(np.int64) & _TAG)


def least(lanes: Lanes) -> float:
    """The least of all lanes."""
    return float(lanes.min())


def _compiled(function: Callable[..., Any], result: Any, *arguments: Any) -> Callable[[Any], Any]:
    """Have the decorated function emit the code for `function`, from a builder and values of these types."""

    def register(emit: Callable[..., Any]) -> Any:
        def typer(*given: Any) -> Any:
            return result if all(map(_fits, given, arguments)) else None

        # numba matches the arguments of a call with the parameters of the typer, so it must name them.
        named = (lambda a: typer(a), lambda a, b: typer(a, b), lambda a, b, c: typer(a, b, c))
        extending.type_callable(function)(lambda _: named[len(arguments) - 1])

        @extending.lower_builtin(function, *(k if k == LANES_TYPE else types.Number for k in arguments))
        def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            casts = zip(values, signature.args, arguments, strict=True)
            return emit(builder, *(context.cast(builder, *cast) for cast in casts))

        return emit

    return register


def _fits(given: Any, wanted: Any) -> bool:
    return given == wanted if wanted == LANES_TYPE else isinstance(given, types.Integer | types.Float)


def _shuffled(builder: Any, one: Any, other: Any, places: list[int]) -> Any:
    return builder.shuffle_vector(one, other, ir.VectorType(_INDEX, len(places))(places))


@_compiled(broadcast, LANES_TYPE, types.float64)
def _spread(builder: Any, value: Any) -> Any:
    """Lanes as they are, and a number in all of them."""
    if isinstance(value.type, ir.VectorType):
        return value
    first = builder.insert_element(ir.VectorType(value.type, LANES)(ir.Undefined), value, _INDEX(0))
    return _shuffled(builder, first, first, [0] * LANES)


def _lesser(builder: Any, one: Any, other: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", one, other), one, other)


def _greater(builder: Any, one: Any, other: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", one, other), one, other)


def _lane_by_lane(function: Callable[..., Any], emit: Callable[..., Any]) -> None:
    for pair in ((LANES_TYPE, LANES_TYPE), (LANES_TYPE, types.float64), (types.float64, LANES_TYPE)):
        _compiled(function, LANES_TYPE, *pair)(
            lambda b, one, other: emit(b, _spread(b, one), _spread(b, other))
        )


_lane_by_lane(operator.add, ir.IRBuilder.fadd)
_lane_by_lane(operator.sub, ir.IRBuilder.fsub)
_lane_by_lane(operator.mul, ir.IRBuilder.fmul)
_lane_by_lane(minimum, _lesser)
_lane_by_lane(maximum, _greater)


@_compiled(shifted, LANES_TYPE, LANES_TYPE, types.float64)
def _shifted(builder: Any, lanes: Any, last: Any) -> Any:
    return _shuffled(builder, lanes, _spread(builder, last), [*range(1, LANES + 1)])


@_compiled(padded, LANES_TYPE, LANES_TYPE, types.int64, types.float64)
def _padded(builder: Any, lanes: Any, count: Any, rest: Any) -> Any:
    is_kept = builder.icmp_signed("<", INTEGERS([*range(LANES)]), _spread(builder, count))
    return builder.select(is_kept, lanes, _spread(builder, rest))


@_compiled(tagged, LANES_TYPE, LANES_TYPE, types.int64)
def _tagged(builder: Any, lanes: Any, first: Any) -> Any:
    bits = builder.and_(builder.bitcast(lanes, INTEGERS), INTEGERS([~_TAG] * LANES))
    tags = builder.add(_spread(builder, first), INTEGERS([*range(LANES)]))
    return builder.bitcast(builder.or_(bits, tags), VECTOR)


@_compiled(with_tag, types.float64, types.float64, types.int64)
def _with_tag(builder: Any, value: Any, tag: Any) -> Any:
    bits = builder.and_(builder.bitcast(value, tag.type), tag.type(~_TAG))
    return builder.bitcast(builder.or_(bits, tag), value.type)


@_compiled(tag_of, types.int64, types.float64)
def _tag_of(builder: Any, value: Any) -> Any:
    return builder.and_(builder.bitcast(value, INTEGERS.element), INTEGERS.element(_TAG))


@_compiled(least, types.float64, LANES_TYPE)
def _least(builder: Any, lanes: Any) -> Any:
    while half := lanes.type.count // 2:
        halves = (_shuffled(builder, lanes, lanes, [*range(first, first + half)]) for first in (0, half))
        lanes = _lesser(builder, *halves)
    return builder.extract_element(lanes, _INDEX(0))
