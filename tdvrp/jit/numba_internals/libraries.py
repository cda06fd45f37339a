"""From LLVM's code for each function to the machine code of a kernel.

Left alone, numba optimises every function together with all that it calls, and makes machine code of it,
at each level anew. Here that is done once, for the kernel.
"""

from collections.abc import Iterator
from types import SimpleNamespace
from typing import Any

from llvmlite import binding
from numba.core import codegen

from tdvrp.jit import linking


class Part(codegen.JITCodeLibrary):
    """The code of a callee, which is kept as text until a kernel needs it."""

    texts: tuple[str, ...] = ()

    @property
    def codegen(self) -> Any:
        return SimpleNamespace(set_env=lambda *_: None)  # It has no machine code that could be told.

    def add_ir_module(self, module: Any) -> None:
        self.texts += (str(module),)

    def finalize(self) -> None:
        self._finalized = True

    def _get_module_for_linking(self) -> Any:
        """The function and all that it calls, for a function of the user's."""
        whole = self._final_module.clone()
        _link_into(whole, self, "linkonce_odr")
        return whole


class Whole(codegen.JITCodeLibrary):
    """A kernel with all that it calls."""

    def add_ir_module(self, module: Any) -> None:
        self._final_module.link_in(binding.parse_assembly(str(module)))

    def finalize(self) -> None:
        _link_into(self._final_module, self, "private")  # So LLVM may drop their unused arguments.
        self._linking_libraries.clear()
        super().finalize()

    def _optimize_final_module(self) -> None:
        options = binding.create_pipeline_tuning_options(speed_level=2)
        options.loop_vectorization = options.loop_unrolling = False  # Loops are short, or written in lanes.
        tidying = binding.ModulePassManager()  # A function is tidied before it is copied into its callers.
        tidying.add_sroa_pass()
        tidying.add_simplify_cfg_pass()
        tidying.add_instruction_combine_pass()
        tidying.run(self._final_module, binding.PassBuilder(self._codegen._tm, options))
        builder = binding.PassBuilder(self._codegen._tm, options)
        builder.getModulePassManager().run(self._final_module, builder)

    def serialize_using_object_code(self) -> tuple[Any, ...]:
        """numba would add all of LLVM's code, which is slow to load. Only the names in it are needed."""
        names = (
            f.name
            for f in self._final_module.functions
            if f.linkage.name == "external" and not f.is_declaration
        )
        stubs = binding.parse_assembly("".join(f'define void @"{name}"() {{ ret void }}' for name in names))
        return self.name, "object", (self._get_compiled_object(), stubs.as_bitcode())

    @property
    def units(self) -> list[linking.Unit]:
        """The separate functions that it calls, in the order in which they were met."""
        symbols = {variable.name for variable in self._final_module.global_variables}
        return [unit for symbol, unit in linking.UNITS.items() if symbol in symbols]


def _link_into(whole: Any, library: Any, linkage: str) -> None:
    """Add what a library needs to a module. Callers come first, since only what is called gets linked."""
    own = {function.name for function in whole.functions if not function.is_declaration}
    for other in reversed(dict.fromkeys(_callees_first(library, set()))):
        if isinstance(other, Part):
            for text in other.texts:
                whole.link_in(binding.parse_assembly(text))
        elif other is not library:
            whole.link_in(other._get_module_for_linking(), preserve=True)
    for function in whole.functions:
        if not function.is_declaration and function.name not in own:
            function.linkage = linkage


def _callees_first(library: Any, seen: set[Any]) -> Iterator[Any]:
    seen.add(library)
    for callee in library._linking_libraries if isinstance(library, Part | Whole) else ():
        if callee not in seen:
            yield from _callees_first(callee, seen)
    yield library
