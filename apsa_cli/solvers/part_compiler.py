"""Compiles a kernel's parts only as far as the kernel needs them.

numba would optimise each part alone and make machine code of it, though it only ever runs inside its kernel.
"""

from types import SimpleNamespace
from typing import Any

import numba
from numba.core import codegen, compiler

# This reaches into numba, so a release that it was not tried on compiles in the usual way.
_LAST_TRIED = (0, 68)


class _Library(codegen.JITCodeLibrary):  # type: ignore[misc]
    @property
    def codegen(self) -> Any:
        """Asked only to tell the machine code where its environment is."""
        return SimpleNamespace(set_env=lambda *_: None)

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _Compiler(compiler.Compiler):  # type: ignore[misc]
    def compile_extra(self, function: Any) -> Any:
        self.state.library = _Library(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)


PART_COMPILER = _Compiler if numba.version_info.short <= _LAST_TRIED else compiler.Compiler
