"""Make compiled functions of the three kinds: kernels, their callees, and separate ones."""

import pickle
from collections.abc import Callable
from functools import partial
from typing import Any

import numba
from llvmlite.ir import GlobalVariable
from numba import extending
from numba.core import caching, compiler, serialize, types
from numba.core.typing import templates

from tdvrp.jit import linking
from tdvrp.jit.cache import store, stored
from tdvrp.jit.numba_internals.lowering import call
from tdvrp.jit.numba_internals.pipeline import PartCompiler, WholeCompiler

UNCOUNTED = {"_nrt": False}
"""The option that turns reference counting off."""
_OPTIONS = UNCOUNTED | {"error_model": "numpy", "no_cfunc_wrapper": True}
CACHED: list[Any] = []
"""The kernels and the separate functions that have been defined."""


def entry(function: Callable[..., Any], **options: Any) -> Any:
    """A function compiled for Python to call, and cached on disk if it can be."""
    compiled = numba.njit(nogil=True, pipeline_class=WholeCompiler, **_OPTIONS | options)(function)
    compiled._cache = _Cache(function)
    CACHED.append(compiled)
    return compiled


def callee(function: Callable[..., Any], forceinline: bool) -> Any:
    """A function that compiled code sees as compiled. Python sees it plain, since it has no wrapper."""
    options = {"no_cpython_wrapper": True, "forceinline": forceinline, "pipeline_class": PartCompiler}
    compiled = numba.njit(**_OPTIONS | options)(function)
    resolve = compiled.get_call_template
    compiled.get_call_template = lambda arguments, keywords: resolve(_widened(arguments), keywords)
    function.__dict__.update(_numba_type_=types.Dispatcher(compiled), compiled=compiled, inlined=forceinline)
    return function


def separate_callee(function: Callable[..., Any]) -> Any:
    """A `callee` that is a `Unit`. Its callers go by its annotation for what it returns."""
    compiled, result = entry(function, no_cpython_wrapper=True), _type_of(function.__annotations__["return"])

    class Call(templates.AbstractTemplate):
        key = staticmethod(function)

        def generic(self, arguments: tuple[Any, ...], _: Any) -> Any:
            linking.unit_of(function, _widened(arguments)).order()
            return result(*_widened(arguments))

    def address_for(arguments: tuple[Any, ...]) -> int:
        compiled.compile(arguments)
        own = compiled.overloads[arguments]
        assert own.signature.return_type == result, f"{function.__name__} does not return what it says"
        return own.library.get_pointer_to_function(own.fndesc.llvm_func_name)

    extending.lower_builtin(function, types.misc.VarArg(types.Any))(partial(_call_unit, function))
    function.__dict__.update(
        _numba_type_=types.Function(Call), compiled=compiled, result=result, address_for=address_for
    )
    return function


def _call_unit(function: Any, context: Any, builder: Any, signature: Any, values: Any) -> Any:
    kind = context.call_conv.get_function_type(signature.return_type, signature.args).as_pointer()
    symbol = linking.unit_of(function, signature.args).symbol
    address = builder.module.globals.get(symbol) or GlobalVariable(builder.module, kind, symbol)
    return call(context, builder, builder.load(address), signature, values)


def _widened(arguments: tuple[Any, ...]) -> tuple[Any, ...]:
    """Left alone, numba compiles a function anew for each constant and each width of integer."""
    plain = map(types.misc.unliteral, arguments)
    return tuple(types.int64 if isinstance(kind, types.Integer) else kind for kind in plain)


def _type_of(annotation: Any) -> Any:
    if hasattr(annotation, "_fields"):
        return types.containers.BaseTuple.from_types(
            [*map(_type_of, annotation.__annotations__.values())], annotation
        )
    return extending.as_numba_type(annotation or type(None))


class _Cache(caching.NullCache):
    """A cache that is damaged, or cannot be written to, costs a compilation and nothing more."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function

    def load_overload(self, arguments: Any, context: Any) -> Any:
        """Unlike numba, without first importing all that it could compile, which takes half a second."""
        for data in stored(self._function, arguments):
            try:
                units, parts = pickle.loads(data)
            except Exception:  # Other versions of libraries may have written it.
                continue
            linking.link(units)
            return compiler.CompileResult._rebuild(context, *parts)
        return None

    def save_overload(self, arguments: Any, compiled: Any) -> None:
        if not compiled.library.has_dynamic_globals:
            store(self._function, arguments, serialize.dumps((compiled.library.units, compiled._reduce())))
