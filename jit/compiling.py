"""Compiling a kernel, with less work than Numba does by itself.

Numba optimises every function, with all that it calls, into machine code. A helper five calls deep is so compiled five
times. Here a subroutine is only tidied. The kernel that Python calls links it in, and the whole is optimised once.
"""

import gc
from functools import cache
from typing import Any

import llvmlite.binding as llvm
from numba.core import compiler, typed_passes, untyped_passes
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler_machinery import PassManager, register_pass

from .inference import KernelTyping
from .lowering import KernelLower


class _Whole(JITCodeLibrary):
    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout
        for function in module.functions:
            if not function.is_declaration:
                passes = llvm.create_new_function_pass_manager()
                passes.add_sroa_pass()
                passes.add_instruction_combine_pass()
                passes.add_simplify_cfg_pass()
                passes.run(function, self._codegen._pass_builder())

    def _optimize_final_module(self) -> None:
        """Without Numba's first round, which is there to prune reference counts. Kernels have none."""
        for function in self._final_module.functions:
            if function.linkage == llvm.Linkage.linkonce_odr:  # a subroutine, whose callers are now all known
                function.linkage = llvm.Linkage.internal
        options = llvm.create_pipeline_tuning_options(speed_level=2)
        options.loop_vectorization = True
        # Most loops run over a train's two movements or an event's few arcs.
        options.loop_unrolling = options.loop_interleaving = options.slp_vectorization = False
        builder = llvm.create_pass_builder(self._codegen._tm, options)
        builder.getModulePassManager().run(self._final_module, builder)


class _LinkOnly(_Whole):
    def _optimize_final_module(self) -> None:
        """The caller does that."""

    def _finalize_final_module(self) -> None:
        self._finalized = True


@register_pass(mutates_CFG=True, analysis_only=False)
class _Lowering(typed_passes.BaseNativeLowering):
    _name = "railfront_lowering"
    lowering_class = KernelLower


#: Of Numba's passes, those that a function without closures, generators, exceptions or array expressions needs.
_PASSES = (
    untyped_passes.TranslateByteCode,
    untyped_passes.FixupArgs,
    untyped_passes.IRProcessing,
    untyped_passes.ReconstructSSA,
    typed_passes.NopythonTypeInference,
    typed_passes.PreLowerStripPhis,
    typed_passes.IRLegalization,
    typed_passes.AnnotateTypes,
    _Lowering,
    typed_passes.NoPythonBackend,
)
_remembering = cache(KernelTyping)


class _SubroutineCompiler(compiler.CompilerBase):
    def define_pipelines(self) -> list[Any]:
        self.state.typingctx = _remembering(self.state.typingctx)
        pipeline = PassManager("kernel")
        for step in _PASSES:
            pipeline.add_pass(step)
        pipeline.finalize()
        return [pipeline]


class EntryCompiler(_SubroutineCompiler):
    """For a kernel that Python calls."""

    def compile_extra(self, function: Any) -> Any:
        self.state.library = _Whole(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        collecting = gc.isenabled()
        gc.disable()  # the compiler makes millions of objects, and frees few before it is done
        try:
            return super().compile_extra(function)
        finally:
            if collecting:
                gc.enable()


def compile_subroutine(dispatcher: Any, arguments: tuple[Any, ...]) -> Any:
    """Make a dispatcher's function callable with these types in compiled code, and return the call's signature."""
    function, context, flags = dispatcher.py_func, dispatcher.targetctx, compiler.Flags()
    dispatcher.targetdescr.options.parse_as_flags(flags, dispatcher.targetoptions)
    flags.no_compile = flags.no_cpython_wrapper = True
    library = _LinkOnly(context.codegen(), function.__qualname__)
    pipeline = _SubroutineCompiler(dispatcher.typingctx, context, library, arguments, None, flags, {})
    result = pipeline.compile_extra(function)
    context.insert_user_function(dispatcher, result.fndesc, [library])
    return result.signature
