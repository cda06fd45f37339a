"""Every use of a name that numba does not document. Run the tests before raising `NEWEST`."""

import hashlib
import logging
import re
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from types import SimpleNamespace
from typing import Any, ClassVar

import numba

NEWEST = (0, 68)
"""The last version of numba that this is known to work with. pyproject.toml has the same bound."""

_LOG = logging.getLogger("tdvrp")
if tuple(map(int, re.findall(r"\d+", numba.__version__)[:2])) > NEWEST:
    _LOG.warning(
        "tdvrp relies on the insides of numba up to %d.%d, and this is %s. If anything fails, "
        'run: pip install "numba<%d.%d"',
        *(*NEWEST, numba.__version__, NEWEST[0], NEWEST[1] + 1),
    )

from numba.core import caching, codegen, compiler, compiler_machinery, event, ir, types, untyped_passes  # noqa: E402
from numba.core.cgutils import alloca_once_value as alloca_once_value  # noqa: E402
from numba.core.errors import NumbaError as NumbaError  # noqa: E402
from numba.core.runtime import nrt  # noqa: E402


@compiler_machinery.register_pass(mutates_CFG=False, analysis_only=False)
class _SettleRich(compiler_machinery.FunctionPass):
    """Makes `model.rich` a constant, so that numba drops the other branch before it looks at any type.

    The model is the function's first argument, and it is rich unless its last field is None.
    """

    _name = "tdvrp_settle_rich"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        for block in state.func_ir.blocks.values():
            for line in block.find_insts(ir.Assign):
                if (
                    isinstance(line.value, ir.Expr)
                    and line.value.op == "getattr"
                    and line.value.attr == "rich"
                ):
                    definitions = state.func_ir._definitions[line.target.name]
                    constant = ir.Const(state.args[0].types[-1] != types.none, line.loc)
                    definitions[definitions.index(line.value)] = line.value = constant
        return True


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
        passes.add_pass_after(_SettleRich, untyped_passes.InlineInlinables)
        passes.finalize()
        return [passes]


UNCOUNTED = {"_nrt": False}
"""The option that turns reference counting off."""
_OPTIONS = UNCOUNTED | {"error_model": "numpy", "no_cfunc_wrapper": True, "pipeline_class": _Compiler}


def entry(function: Callable[..., Any], folder: Path | None) -> Any:
    """A function compiled for Python to call, and cached in `folder` if there is one."""
    compiled = numba.njit(nogil=True, **_OPTIONS)(function)
    if folder is not None:
        usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
        try:
            compiled._cache = _ForgivingCache(function)
        finally:
            numba.config.CACHE_DIR = usual
    _ANNOUNCER.kernels.append(compiled)
    _ANNOUNCER.kept = folder is not None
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
    function.__dict__.update(_numba_type_=types.Dispatcher(compiled), compiled=compiled)
    return function


class _SealedFiles(caching.IndexDataCacheFile):
    """Each file ends in a checksum, since damaged machine code can load without complaint."""

    def _dump(self, content: object) -> bytes:
        data = super()._dump(content)
        return data + hashlib.sha256(data).digest()

    def _load_data(self, name: str) -> Any:
        data = Path(self._data_path(name)).read_bytes()
        return super()._load_data(name) if hashlib.sha256(data[:-32]).digest() == data[-32:] else None


class _ForgivingCache(caching.FunctionCache):
    """A cache that is damaged, or cannot be written to, costs a compilation and nothing more."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache_file.__class__ = _SealedFiles

    def load_overload(self, signature: Any, context: Any) -> Any:
        """Unlike numba, without first importing all that it could compile, which takes half a second."""
        try:
            nrt.rtsys.initialize(context)
            return self._load_overload(signature, context)
        except Exception:  # Unpickling damaged bytes can raise anything.
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(Exception):
            super().save_overload(signature, compiled)


class _Announcer(event.Listener):
    """Explains the pause, once, when a kernel is not in the cache."""

    announced = False
    kernels: ClassVar[list[Any]] = []
    kept = True

    def on_start(self, compilation: Any) -> None:
        if not self.announced and compilation.data["dispatcher"] in self.kernels:
            self.announced = True
            after = "later runs reuse them" if self.kept else "set NUMBA_CACHE_DIR to keep them"
            _LOG.warning("Compiling the kernels, which takes about a minute; %s.", after)

    def on_end(self, compilation: Any) -> None:
        """Nothing is said when it is over."""


_ANNOUNCER = _Announcer()
event.register("numba:compile", _ANNOUNCER)
