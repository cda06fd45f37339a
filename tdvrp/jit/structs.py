"""Structs: bundles of arrays and scalars that compiled code receives as one pointer.

numba passes a tuple as all of its parts, and an array as seven. A model would be some 170 arguments of every
call, which is most of what the compiler would spend its time on. A struct instead writes the address and the
shape of each array into a block of words. Compiled code reads a field from there when it uses it.
"""

import dataclasses
from collections.abc import Mapping
from functools import cache, cached_property
from typing import Any, Self, dataclass_transform

import numba
import numpy as np
from llvmlite import ir
from numba import extending, types

from tdvrp.jit import numba_internals
from tdvrp.jit.cache import fingerprint
from tdvrp.jit.decorators import INTERPRETED, Table, copy_row

_WORD = ir.IntType(64)
_SCALARS = {bool: types.boolean, int: types.int64, float: types.float64}


@dataclass_transform(eq_default=False, frozen_default=True)
class Struct:
    """A subclass is a frozen dataclass of contiguous arrays, rows, numbers and other structs.

    Compiled code can read its fields and write into its arrays and rows. It cannot make or return one.
    """

    def __init_subclass__(cls) -> None:
        dataclasses.dataclass(cls, frozen=True, eq=False, repr=False)

    def __getstate__(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.__match_args__}  # type: ignore[attr-defined]

    def __setstate__(self, fields: dict[str, Any]) -> None:
        vars(self).update({k: copy_row(v) if isinstance(v, np.void) else v for k, v in fields.items()})

    def replace(self, **changes: Any) -> Self:
        """A struct with some other fields. It shares the arrays and the rows of the rest."""
        return type(self)(**self.__getstate__() | changes)

    def constants(self) -> Mapping[str, bool]:
        """The attributes that the compiler takes as constants, so that it drops the branches not taken."""
        return {}

    def variants(self) -> Mapping[str, Table]:
        """For some fields, the address that each has in every `variant` of the struct."""
        return {}

    @cached_property
    def _numba_type_(self) -> "StructType":
        fields = tuple((name, _type_of(value)) for name, value in self.__getstate__().items())
        return _struct_type(type(self).__name__, fields, tuple(self.constants().items()))

    @cached_property
    def _words(self) -> Table:
        """A row for the struct, then one for each variant. Each begins with the address of the latter."""
        own, variants = [word for v in self.__getstate__().values() for word in _words_of(v)], self.variants()
        words = np.tile(np.array([0, *own], np.int64), (1 + max(map(len, variants.values()), default=0), 1))
        words[:, 0] = address_of(words) + words.strides[0]
        for name, addresses in variants.items():
            words[1:, self._numba_type_.offsets[name]] = addresses
        return words

    @cached_property
    def _address(self) -> int:
        return address_of(self._words)


def address_of(array: Table) -> int:
    """Where the data of an array, or of one of its rows, begin."""
    return (np.frombuffer(array.data, np.uint8) if isinstance(array, np.void) else array).ctypes.data


class StructType(types.Type):
    """What numba knows of a struct: the type of each field, where its words begin, and the constants."""

    def __init__(self, name: str, fields: tuple[Any, ...], constants: tuple[Any, ...]) -> None:
        self.fields, self.constants, self._key = dict(fields), dict(constants), (name, fields, constants)
        starts = np.cumsum([1, *(1 + getattr(kind, "ndim", 0) for kind in self.fields.values())]).tolist()
        self.offsets, self.width = dict(zip(self.fields, starts, strict=False)), starts[-1]
        self.fingerprint = f"{name}_{fingerprint(self.fields.values(), *self.fields, constants)}"
        super().__init__(name)

    @property
    def mangling_args(self) -> Any:
        """Code for unlike structs of one name must not get the same symbol, even from different processes."""
        return self.fingerprint, ()

    def __hash__(self) -> int:
        return hash(self.fingerprint)

    @property
    def key(self) -> Any:
        return self._key


_struct_type = cache(StructType)
_element_type = cache(numba.from_dtype)
extending.register_model(StructType)(extending.models.OpaqueModel)


def _type_of(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        assert value.flags.c_contiguous
        return _array_type(value.dtype, value.ndim)
    if isinstance(value, np.void):
        return _element_type(value.dtype)
    return value._numba_type_ if isinstance(value, Struct) else _SCALARS[type(value)]


@cache
def _array_type(dtype: np.dtype, dimensions: int) -> Any:
    return types.Array(_element_type(dtype), dimensions, "C")


def _words_of(value: Any) -> tuple[int, ...]:
    if isinstance(value, np.ndarray | np.void):
        return address_of(value), *value.shape
    if isinstance(value, float):
        return (int(np.float64(value).view(np.int64)),)
    return (value._address if isinstance(value, Struct) else int(value),)


@extending.unbox(StructType)
def _unbox(kind: StructType, struct: Any, unboxer: Any) -> Any:
    address = unboxer.pyapi.object_getattr_string(struct, "_address")
    pointer = unboxer.pyapi.long_as_voidptr(address)
    unboxer.pyapi.decref(address)
    return extending.NativeValue(pointer, is_error=unboxer.pyapi.c_api_error())


@extending.infer_getattr
class _Fields(numba_internals.AttributeTemplate):
    key = StructType

    def generic_resolve(self, kind: StructType, name: str) -> Any:
        return kind.fields.get(name)


@extending.lower_getattr_generic(StructType)
def _read_field(context: Any, builder: Any, kind: StructType, struct: Any, name: str) -> Any:
    field, first = kind.fields[name], kind.offsets[name]
    if not isinstance(field, types.Array):
        word, wanted = _read_word(builder, struct, first), context.get_value_type(field)
        convert = {types.boolean: builder.trunc, types.int64: builder.bitcast, types.float64: builder.bitcast}
        return convert.get(field, builder.inttoptr)(word, wanted)
    address, *shape = (_read_word(builder, struct, first + k) for k in range(1 + field.ndim))
    return numba_internals.array_at(context, builder, field, address, shape)


def _read_word(builder: Any, struct: Any, offset: int) -> Any:
    """The words never change. Told so, LLVM keeps one in a register across writes to the arrays."""
    word = builder.load(builder.gep(builder.bitcast(struct, _WORD.as_pointer()), [_WORD(offset)]))
    word.set_metadata("invariant.load", builder.module.add_metadata([]))
    return word


@extending.intrinsic
def _variant(_: Any, struct: Any, number: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        offset = builder.mul(values[1], _WORD(8 * struct.width))
        return builder.inttoptr(builder.add(_read_word(builder, values[0], 0), offset), values[0].type)

    return struct(struct, types.int64), emit


variant = (lambda struct, number: struct.variant(number)) if INTERPRETED else _variant
"""In compiled code: one of a struct's `variants`. Without the compiler, the struct's method of this name."""
