"""Hand a value to compiled code that is known only by its address.

The value is passed as a pointer. An array arrives as itself, read-only. A named tuple stays behind its
pointer and shows only its methods, so its arrays are out of reach and cost nothing to pass on.
"""

import inspect
from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar

import numba
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, overload_method, register_model

from tdvrp.jit.decorators import INTERPRETED, inline
from tdvrp.jit.numba_internals import UNCOUNTED, alloca_once_value

Class = TypeVar("Class", bound=type)
_POINTER = ir.IntType(8).as_pointer()


class _Handle(types.Type):
    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__("plan")

    @property
    def key(self) -> Any:
        return self.target


register_model(_Handle)(models.OpaqueModel)


def subject_type(sample: Any) -> Any:
    """What `receiver` needs to know of a value."""
    return None if INTERPRETED else numba.typeof(sample)


@intrinsic
def jump(_: Any, address: Any, subject: Any, number: Any) -> Any:
    """Call the C function `double f(void *subject, int64 number)` at an address."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kind = ir.FunctionType(ir.DoubleType(), [_POINTER, ir.IntType(64)])
        pointer = builder.bitcast(alloca_once_value(builder, values[1]), _POINTER)
        return builder.call(builder.inttoptr(values[0], kind.as_pointer()), [pointer, values[2]])

    return types.float64(types.int64, subject, types.int64), emit


def receiver(subject: Any) -> tuple[Any, Any]:
    """The type in which a subject arrives, and the compiled function that makes that of its pointer."""
    seen = subject.copy(readonly=True) if isinstance(subject, types.Array) else _Handle(subject)
    return seen, _reader(seen)


def with_methods(kind: Class) -> Class:
    """Let compiled code call the public methods of a named tuple that it has received."""
    for name, method in vars(kind).items():
        if inspect.isfunction(method) and not name.startswith("_") and not INTERPRETED:
            _offer(name, inline(method))
    return kind


def _offer(name: str, method: Callable[..., Any]) -> None:
    @overload_method(_Handle, name, jit_options=UNCOUNTED | {"forceinline": True})
    def choose(handle, *arguments):  # type: ignore[no-untyped-def]
        read = _reader(handle.target)
        return lambda handle, *arguments: method(read(handle), *arguments)


@cache
def _reader(result: Any) -> Any:
    @intrinsic
    def read(_: Any, pointer: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            if isinstance(result, _Handle):
                return values[0]
            return builder.load(builder.bitcast(values[0], context.get_value_type(result).as_pointer()))

        return result(pointer), emit

    return read
