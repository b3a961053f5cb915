"""Small helpers that are compiled only as part of the loops that call them.

Numba would optimise each helper, turn it into machine code and wrap it for Python, at every level
of calls. That takes longer than compiling the loops themselves.
"""

import inspect
from collections.abc import Callable
from functools import cache, update_wrapper
from typing import Any

import numba
from numba.core import compiler, types
from numba.core.codegen import JITCodeLibrary
from numba.core.registry import cpu_target
from numba.core.typing.templates import AbstractTemplate, fold_arguments
from numba.extending import lower_builtin


class _Unfinished(JITCodeLibrary):
    """This library's LLVM code is only ever linked into other code."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout
        for function in module.functions:
            if not function.is_declaration:  # inlining keeps `distinct_arrays` only in tidied code
                passes, builder = self._codegen._function_pass_manager()
                passes.run(function, builder)

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class InlinedFunction:
    """Compiled code inlines `function`, and Python calls `standalone`."""

    def __init__(
        self, function: Callable[..., Any], standalone: Callable[..., Any], options: dict[str, Any]
    ) -> None:
        update_wrapper(self, function)
        self._standalone, parameters = standalone, inspect.signature(function)

        @cache
        def compiled(arguments: tuple[Any, ...]) -> Any:
            return _compile(function, arguments, options)

        class Template(AbstractTemplate):
            key = function

            def generic(self, arguments: Any, keywords: Any) -> Any:
                folded = fold_arguments(parameters, arguments, keywords, *_FOLDING)
                return compiled(folded).signature.replace(pysig=parameters)

        @lower_builtin(function, numba.types.VarArg(types.Any))
        def call(target: Any, builder: Any, signature: Any, values: Any) -> Any:
            result = compiled(signature.args)
            target.add_linking_libs([result.library])
            return target.call_internal(builder, result.fndesc, signature, values)

        self._numba_type_ = types.Function(Template)

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        return self._standalone(*arguments, **keywords)

    def __reduce__(self) -> str:
        """Pickle it by name, as a function is. Numba's cache pickles whatever a closure holds."""
        return self._standalone.__qualname__


_FOLDING = (  # the types of a plain argument, of one left out, and of *arguments
    lambda _, __, kind: kind,
    lambda _, __, default: numba.types.Omitted(default),
    lambda _, __, kinds: numba.types.StarArgTuple(kinds),
)


def _compile(function: Any, arguments: tuple[Any, ...], options: dict[str, Any]) -> Any:
    typing, target = cpu_target.typing_context, cpu_target.target_context
    flags = compiler.Flags()
    cpu_target.options.parse_as_flags(flags, {"nopython": True, "forceinline": True, **options})
    flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
    library = _Unfinished(target.codegen(), function.__qualname__)
    return compiler.compile_extra(typing, target, function, arguments, None, flags, {}, library)
