"""The passes that numba runs on a function."""

import gc
import logging
from collections.abc import Callable
from functools import cache
from typing import Any, ClassVar

from numba.core import compiler, compiler_machinery, ir
from numba.core.typed_passes import NativeLowering
from numba.core.untyped_passes import IRProcessing

from tdvrp.jit import linking
from tdvrp.jit.cache import is_writable
from tdvrp.jit.numba_internals.libraries import Part, Whole
from tdvrp.jit.numba_internals.lowering import LeanLower


@compiler_machinery.register_pass(mutates_CFG=False, analysis_only=False)
class _FoldConstants(compiler_machinery.FunctionPass):
    """Puts in the `constants` of each struct among the arguments.

    numba then drops the branches that are not taken before it looks at any type in them.
    """

    _name = "tdvrp_fold_constants"

    def __init__(self) -> None:
        super().__init__()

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
class _LeanLowering(NativeLowering):
    _name, lowering_class = "tdvrp_lowering", LeanLower


_IDLE_PASSES = (
    "with_lifting",
    "inline_closure_likes",
    "nopython_rewrites",
    "inline_overloads",
    "literal_unroll",
    "native_lowering",
)
"""These are for closures, array expressions and other things that no kernel has. The last is replaced."""


class PartCompiler(compiler.CompilerBase):
    """For a function that becomes part of its callers."""

    library: ClassVar[Any] = Part

    def compile_extra(self, function: Callable[..., Any]) -> Any:
        self.state.library = self.library(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(function)

    def define_pipelines(self) -> list[Any]:
        passes = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        passes.add_pass_after(_FoldConstants, IRProcessing)
        passes.add_pass_after(_LeanLowering, NativeLowering)
        passes.passes = [step for step in passes.passes if step[0].name() not in _IDLE_PASSES]
        passes.finalize()
        return [passes]


class WholeCompiler(PartCompiler):
    """For a function that gets machine code of its own."""

    library = Whole

    def compile_extra(self, function: Callable[..., Any]) -> Any:
        _announce()
        usual = gc.get_threshold()
        gc.set_threshold(2000, 20, 1 << 30)  # It would go through millions of old objects again and again.
        try:
            with linking.spare_cores():
                compiled = super().compile_extra(function)
                linking.link(compiled.library.units)
            return compiled
        finally:
            gc.set_threshold(*usual)


@cache
def _announce() -> None:
    """Explain the pause, once."""
    after = (
        "later runs reuse them" if is_writable() else "set NUMBA_CACHE_DIR to a writable folder to keep them"
    )
    logging.getLogger("tdvrp").warning("Compiling the kernels, which takes about half a minute; %s.", after)
