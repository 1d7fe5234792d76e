"""How the numba kernels are compiled and cached."""

import gc
import hashlib
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
import numpy.ma  # numpy would load this on first use, which is on a run's clock.
from numba.core import event

from apsa_cli.solvers.clock import off_clock
from apsa_cli.solvers.kernel_cache import load_or_compile
from apsa_cli.solvers.monitor import Monitor
from apsa_cli.solvers.part_compiler import PART_COMPILER

Function = TypeVar("Function", bound=Callable[..., Any])
Array = np.ndarray[Any, Any]

# Kernels allocate nothing. Without numba's runtime they need no reference counting, which would double a move's time.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "nogil": True}
_HELPER_OPTIONS = _OPTIONS | {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
_IMPORT = re.compile(r"^from apsa_cli\.([\w.]+) import (\w*)", re.MULTILINE)


def record(floats: str, integers: str) -> np.dtype[Any]:
    """A row of a kernel's array, from the names of its fields."""
    return np.dtype([(name, "f8") for name in floats.split()] + [(name, "i8") for name in integers.split()])


def inlined(function: Function) -> Function:
    """A part of a kernel. It is inlined, because passing tuples of arrays costs more than most of these parts do."""
    return _part(function, forceinline=True)


def outlined(function: Function) -> Function:
    """A part of a kernel that is large, or is called rarely."""
    return _part(function, forceinline=False)  # Unless it is said, numba takes this over from the first caller.


def _part(function: Function, **options: bool) -> Function:
    """numba would compile it again for each constant that it is called with."""
    part = numba.njit(pipeline_class=PART_COMPILER, **options, **_HELPER_OPTIONS)(function)
    resolve = part.get_call_template
    part.get_call_template = lambda given, named: resolve(tuple(map(numba.types.unliteral, given)), named)
    return cast(Function, part)


def kernel(function: Function) -> Function:
    """An entry point from Python, cached on disk."""
    # numba watches only the entry point's own file. This name changes with any of ours that it imports, in any steps.
    sources = _with_imports(Path(function.__code__.co_filename))
    function.__qualname__ += "_" + hashlib.sha256(b"".join(map(Path.read_bytes, sources))).hexdigest()[:8]
    try:
        return cast(Function, numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:  # There is nowhere to write a cache.
        return cast(Function, numba.njit(**_OPTIONS)(function))


def _with_imports(first: Path) -> list[Path]:
    root, found = Path(__file__).parents[1], [first]
    for source in found:
        for module, name in _IMPORT.findall(source.read_text(encoding="utf-8")):
            path = root.joinpath(*module.split("."))
            options = (path.with_suffix(".py"), path / f"{name}.py")
            found += [option for option in options if option not in found and option.is_file()]
    return found


class _Announcer(event.Listener):  # type: ignore[misc]
    def __init__(self, monitor: Monitor) -> None:
        self._monitor, self.is_compiling = monitor, False

    def on_start(self, _: object) -> None:
        if not self.is_compiling:
            self.is_compiling = True
            self._monitor.record("compiling")

    def on_end(self, _: object) -> None:
        pass


def prepare(monitor: Monitor, function: Any, *arguments: object) -> None:
    """Load the kernel for these arguments, off the clock. If it has to be compiled, say so."""
    if not function.signatures:
        announcing = event.install_listener("numba:compile", _Announcer(monitor.of_run))
        with off_clock(), announcing:
            load_or_compile(function, lambda: _compile(function, tuple(map(numba.typeof, arguments))))


def _compile(function: Any, types: tuple[Any, ...]) -> None:
    """Python's search for garbage among numba's objects would take a sixth of the time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        function.compile(types)
    finally:
        if was_enabled:
            gc.enable()


# CPython maps and unmaps its stack in small blocks as numba recurses, which takes a fifth of the time. A frame of just
# over 1 MB gets a block of 2 MB, and all the frames below it fit in the rest.
_compile.__code__ = _compile.__code__.replace(co_stacksize=1 << 17)
