"""Compile an inner function only as far as its callers need it.

numba optimises every function and turns it into machine code, together with all that it calls. A function at the
bottom of a chain of calls is so compiled again at each level, although only the copy in the kernel at the top ever
runs. Leaving out those two steps for inner functions saves about half of the time of compiling.
"""

from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _LinkOnlyLibrary(JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        """Keep the code for linking as it is, and mark this copy of it as one that needs no machine code."""
        self._shared_module = self._final_module.clone()
        for function in self._shared_module.functions:
            if not function.is_declaration and function.linkage.name == "external":
                function.linkage = "linkonce_odr"
        for function in self._final_module.functions:
            if not function.is_declaration:
                function.linkage = "available_externally"


class LinkOnlyCompiler(Compiler):
    """A `pipeline_class` for numba."""

    def compile_extra(self, function: Any) -> Any:
        self.state.library = _LinkOnlyLibrary(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)
