"""Every use of a name that numba does not document. Run the tests before raising `NEWEST`."""

import hashlib
import logging
import os
import re
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from types import SimpleNamespace
from typing import Any, ClassVar

import numba

from tdvrp.jit.cache import cache_folder

NEWEST = (0, 68)
"""The last version of numba that this is known to work with. pyproject.toml has the same bound."""

_LOG = logging.getLogger("tdvrp")
if tuple(map(int, re.findall(r"\d+", numba.__version__)[:2])) > NEWEST:
    _LOG.warning(
        "tdvrp relies on the insides of numba up to %d.%d, and this is %s. If anything fails, "
        'run: pip install "numba<%d.%d"',
        *(*NEWEST, numba.__version__, NEWEST[0], NEWEST[1] + 1),
    )

from numba.core import caching, codegen, compiler, compiler_machinery, event, ir, types  # noqa: E402
from numba.core.cgutils import alloca_once_value as alloca_once_value  # noqa: E402
from numba.core.cgutils import do_boundscheck  # noqa: E402
from numba.core.errors import NumbaError as NumbaError  # noqa: E402
from numba.core.runtime import nrt  # noqa: E402
from numba.core.typed_passes import PreLowerStripPhis  # noqa: E402
from numba.core.typing.templates import AttributeTemplate as AttributeTemplate  # noqa: E402
from numba.core.untyped_passes import IRProcessing  # noqa: E402


class _Pass(compiler_machinery.FunctionPass):
    def __init__(self) -> None:
        super().__init__()


@compiler_machinery.register_pass(mutates_CFG=False, analysis_only=False)
class _FoldConstants(_Pass):
    """Puts in the `constants` of each struct among the arguments.

    numba then drops the branches that are not taken before it looks at any type in them.
    """

    _name = "tdvrp_fold_constants"

    def run_pass(self, state: Any) -> bool:
        kinds = dict(zip(state.func_ir.arg_names, state.args, strict=True))
        definitions = state.func_ir._definitions
        for line in (line for block in state.func_ir.blocks.values() for line in block.find_insts(ir.Assign)):
            if isinstance(read := line.value, ir.Expr) and read.op == "getattr":
                constants = getattr(kinds.get(read.value.name), "constants", {})
                if read.attr in constants:
                    own = definitions[line.target.name]
                    own[own.index(read)] = line.value = ir.Const(constants[read.attr], line.loc)
        return True


@compiler_machinery.register_pass(mutates_CFG=False, analysis_only=False)
class _UnsignIndices(_Pass):
    """Declares every computed index into an array unsigned, which spares the test for one from the end."""

    _name = "tdvrp_unsign_indices"

    def run_pass(self, state: Any) -> bool:
        for line, signature in list(state.calltypes.items()):
            is_indexing = isinstance(line, ir.SetItem) or getattr(line, "op", None) == "getitem"
            if is_indexing and isinstance(signature.args[0], types.Array):
                array, index, *value = signature.args
                del state.calltypes[line]
                state.calltypes[line] = signature.replace(args=(array, _unsigned(index), *value))
        return True


def _unsigned(index: Any) -> Any:
    if isinstance(index, types.containers.BaseTuple):
        return types.containers.Tuple([*map(_unsigned, index)])
    return types.uintp if isinstance(index, types.Integer) else index


def array_at(context: Any, builder: Any, kind: Any, address: Any, shape: list[Any]) -> Any:
    """Emit the code that makes a contiguous array of an address and a shape."""
    array = context.make_array(kind)(context, builder)
    strides = [address.type(context.get_abi_sizeof(context.get_data_type(kind.dtype)))]
    for length in shape[:0:-1]:
        strides.insert(0, builder.mul(strides[0], length))
    data = builder.inttoptr(address, array.data.type)
    context.populate_array(array, data=data, shape=shape, strides=strides, itemsize=strides[-1], meminfo=None)
    return array._getvalue()


def check_bounds(context: Any, builder: Any, index: Any, length: Any) -> None:
    """With NUMBA_BOUNDSCHECK=1, emit the code that raises `IndexError` as an array would."""
    if numba.config.BOUNDSCHECK:
        do_boundscheck(context, builder, index, length)


class _Part(codegen.JITCodeLibrary):
    """The code of a callee, which is optimised and turned into machine code only within a kernel.

    Left alone, numba does both for every function together with all that it calls, at each level anew.
    """

    @property
    def codegen(self) -> Any:
        return SimpleNamespace(set_env=lambda *_: None)  # It has no machine code that could be told.

    def finalize(self) -> None:
        self._finalized = True

    def _get_module_for_linking(self) -> Any:
        """The function and all that it calls. Callers come first, since only what is called gets linked."""
        whole = self._final_module.clone()
        for library in reversed(list(_callees_first(self, {}))[:-1]):
            whole.link_in(codegen.JITCodeLibrary._get_module_for_linking(library), preserve=True)
        for function in whole.functions:
            if not function.is_declaration and function.linkage.name == "external":
                function.linkage = "linkonce_odr"
        return whole


class _Whole(codegen.JITCodeLibrary):
    """A kernel with all that it calls. Once those are private to it, LLVM drops their unused arguments."""

    def _optimize_final_module(self) -> None:
        for function in self._final_module.functions:
            if function.linkage.name == "linkonce_odr":
                function.linkage = "private"  # Were it "internal", other code would be linked to its name.
        super()._optimize_final_module()


def _callees_first(library: Any, found: dict[Any, None]) -> dict[Any, None]:
    for callee in library._linking_libraries if isinstance(library, _Part) else ():
        if callee not in found:
            _callees_first(callee, found)
    found[library] = None
    return found


class _Compiler(compiler.CompilerBase):
    def compile_extra(self, function: Callable[..., Any]) -> Any:
        kind = _Part if self.state.flags.no_cpython_wrapper else _Whole
        self.state.library = kind(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(function)

    def define_pipelines(self) -> list[Any]:
        passes = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        passes.add_pass_after(_FoldConstants, IRProcessing)
        passes.add_pass_after(_UnsignIndices, PreLowerStripPhis)
        passes.finalize()
        return [passes]


UNCOUNTED = {"_nrt": False}
"""The option that turns reference counting off."""
_OPTIONS = UNCOUNTED | {"error_model": "numpy", "no_cfunc_wrapper": True, "pipeline_class": _Compiler}


def entry(function: Callable[..., Any]) -> Any:
    """A function compiled for Python to call, and cached on disk if it can be."""
    compiled = numba.njit(nogil=True, **_OPTIONS)(function)
    compiled._cache = _Cache(function)
    _ANNOUNCER.kernels.append(compiled)
    return compiled


def callee(function: Callable[..., Any], forceinline: bool) -> Any:
    """A function that compiled code sees as compiled. Python sees it plain, since it has no wrapper."""
    compiled = numba.njit(no_cpython_wrapper=True, forceinline=forceinline, **_OPTIONS)(function)
    resolve = compiled.get_call_template

    def resolve_widened(args: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
        # Left alone, numba compiles a function anew for each constant and each width of integer.
        plain = map(types.misc.unliteral, args)
        return resolve(tuple(types.int64 if isinstance(a, types.Integer) else a for a in plain), keywords)

    compiled.get_call_template = resolve_widened
    function.__dict__.update(_numba_type_=types.Dispatcher(compiled), compiled=compiled, inlined=forceinline)
    return function


class _SealedFiles(caching.IndexDataCacheFile):
    """Each file ends in a checksum, since damaged machine code can load without complaint."""

    def _dump(self, content: object) -> bytes:
        data = super()._dump(content)
        return data + hashlib.sha256(data).digest()

    def _load_data(self, name: str) -> Any:
        data = Path(self._data_path(name)).read_bytes()
        return super()._load_data(name) if hashlib.sha256(data[:-32]).digest() == data[-32:] else None


class _Cache(caching.NullCache):
    """A cache that is damaged, or cannot be written to, costs a compilation and nothing more."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function

    @cached_property
    def files(self) -> _SealedFiles | None:
        """They are found on first use, when all that the function calls has been defined."""
        folder = cache_folder(self._function)
        return _SealedFiles(str(folder), self._function.__name__, source_stamp=None) if folder else None

    def load_overload(self, signature: Any, context: Any) -> Any:
        """Unlike numba, without first importing all that it could compile, which takes half a second."""
        if self.files is None:
            return None
        try:
            nrt.rtsys.initialize(context)
            found = self.files.load((signature, context.codegen().magic_tuple()))
            return found and compiler.CompileResult._rebuild(context, *found)
        except Exception:  # Unpickling damaged bytes can raise anything.
            with suppress(OSError):
                self.files.flush()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if self.files and not compiled.library.has_dynamic_globals:
            with suppress(Exception):
                self.files.save((signature, compiled.codegen.magic_tuple()), compiled._reduce())


class _Announcer(event.Listener):
    """Explains the pause, once, when a kernel is not in the cache."""

    announced = False
    kernels: ClassVar[list[Any]] = []

    def on_start(self, compilation: Any) -> None:
        if not self.announced and (kernel := compilation.data["dispatcher"]) in self.kernels:
            self.announced = True
            is_kept = kernel._cache.files and os.access(kernel._cache.files._cache_path, os.W_OK)
            after = (
                "later runs reuse them"
                if is_kept
                else "set NUMBA_CACHE_DIR to a writable folder to keep them"
            )
            _LOG.warning("Compiling the kernels, which takes about a minute; %s.", after)

    def on_end(self, compilation: Any) -> None:
        """Nothing is said when it is over."""


_ANNOUNCER = _Announcer()
event.register("numba:compile", _ANNOUNCER)
