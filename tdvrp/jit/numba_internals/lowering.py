"""Emit short code for what kernels do most. numba's is several times as long, and slow to optimise away."""

import math
from typing import Any

import numba
from llvmlite import ir
from numba.core import cgutils, lowering, types

_WORD = ir.IntType(64)


def array_at(context: Any, builder: Any, kind: Any, address: Any, shape: list[Any]) -> Any:
    """Emit the code that makes a contiguous array of an address and a shape."""
    model, size = context.data_model_manager[kind], _size_of(kind.dtype)
    array, count = ir.Constant(model.get_value_type(), None), _WORD(1)
    for axis in reversed(range(len(shape))):
        array = builder.insert_value(array, shape[axis], [model.get_field_position("shape"), axis])
        stride = builder.mul(count, _WORD(size))
        array = builder.insert_value(array, stride, [model.get_field_position("strides"), axis])
        count = builder.mul(count, shape[axis])
    data = builder.inttoptr(address, context.get_data_type(kind.dtype).as_pointer())
    for name, value in (("data", data), ("nitems", count), ("itemsize", _WORD(size))):
        array = builder.insert_value(array, value, model.get_field_position(name))
    return array


def check_bounds(context: Any, builder: Any, index: Any, length: Any) -> None:
    """With NUMBA_BOUNDSCHECK=1, emit the code that raises `IndexError` as an array would."""
    if numba.config.BOUNDSCHECK:
        cgutils.do_boundscheck(context, builder, index, length)


def call(context: Any, builder: Any, function: Any, signature: Any, values: Any) -> Any:
    """Emit a call of compiled code. That can raise no error but that of a bounds check."""
    convention, result = context.call_conv, signature.return_type
    status, value = convention.call_function(builder, function, result, signature.args, values)
    if numba.config.BOUNDSCHECK:
        with builder.if_then(status.is_error):
            convention.return_status_propagate(builder, status)
    return value


class LeanLower(lowering.Lower):
    """It takes no index to be negative, and counts no references."""

    def lower_getitem(self, result: Any, expression: Any, array: Any, index: Any, signature: Any) -> Any:
        if not _is_plain_indexing(*signature.args):
            return super().lower_getitem(result, expression, array, index, signature)
        (pointer, shape), kind = self._locate(array, index), signature.return_type
        if shape:
            value = array_at(self.context, self.builder, kind, self.builder.ptrtoint(pointer, _WORD), shape)
        else:
            value = self.context.unpack_value(self.builder, kind, pointer)
        return self.context.cast(self.builder, value, kind, result)

    def lower_setitem(self, array: Any, index: Any, value: Any, signature: Any) -> Any:
        kind = signature.args[0]
        if not _is_plain_indexing(*signature.args[:2]) or getattr(signature.args[1], "count", 1) < kind.ndim:
            return super().lower_setitem(array, index, value, signature)
        pointer = self._locate(array, index)[0]
        return self.context.pack_value(self.builder, kind.dtype, self._cast_var(value, kind.dtype), pointer)

    def _lower_call_normal(self, kind: Any, expression: Any, signature: Any) -> Any:
        if not isinstance(kind, types.Dispatcher):
            return super()._lower_call_normal(kind, expression, signature)
        values = self.fold_call_args(kind, signature, expression.args, expression.vararg, expression.kws)
        callee = kind.dispatcher.overloads[signature.args]
        self.context.add_linking_libs([callee.library])
        function = self.context.declare_function(self.module, callee.fndesc)
        return call(self.context, self.builder, function, signature, values)

    def delvar(self, name: str) -> None:
        """There is nothing to release."""

    def _locate(self, array: Any, index: Any) -> tuple[Any, list[Any]]:
        """The address of an item or a row, and the shape of what is there."""
        builder, kind, value = self.builder, self.typeof(array.name), self.loadvar(array.name)
        model, count = self.context.data_model_manager[kind], getattr(self.typeof(index.name), "count", 0)
        if count:
            indices = cgutils.unpack_tuple(
                builder, self._cast_var(index, types.containers.UniTuple(types.intp, count))
            )
        else:
            indices = [self._cast_var(index, types.intp)]
        shape, offset = cgutils.unpack_tuple(builder, model.get(builder, value, "shape")), None
        for axis, length in enumerate(shape):
            offset = indices[0] if offset is None else builder.mul(offset, length)
            if axis < len(indices):
                check_bounds(self.context, builder, indices[axis], length)
                offset = builder.add(offset, indices[axis]) if axis else offset
        return builder.gep(model.get(builder, value, "data"), [offset]), shape[len(indices) :]


def _is_plain_indexing(array: Any, index: Any) -> bool:
    indices = index if isinstance(index, types.containers.BaseTuple) else [index]
    is_contiguous = isinstance(array, types.Array) and array.layout == "C"
    return is_contiguous and all(isinstance(each, types.Integer) for each in indices)


def _size_of(kind: Any) -> int:
    return kind.size if isinstance(kind, types.Record) else math.ceil(getattr(kind, "bitwidth", 8) / 8)
