"""How kernels are compiled.

Kernels allocate nothing: all their state is in arrays made by the caller. That lets numba leave
out reference counting, which otherwise costs more than the work in small functions.
"""

import hashlib
import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event, types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.cpu import CPUTargetOptions
from numba.core.typing.templates import infer_global

_log = logging.getLogger(__name__)
_Function = TypeVar("_Function", bound=Callable[..., Any])

_OPTIONS: dict[str, object] = {"error_model": "numpy", "no_cfunc_wrapper": True}
if hasattr(CPUTargetOptions, "_nrt"):  # private to numba; without it kernels are only slower
    _OPTIONS["_nrt"] = False
#: numba refers to them only weakly.
_routines: list[object] = []


def kernel(function: _Function) -> _Function:
    """Compile a function that Python calls. It releases the GIL and is cached on disk."""
    function.__qualname__ += f"_{_source_digest()}"  # names the cache's files
    try:
        compiled = numba.njit(cache=True, nogil=True, **_OPTIONS)(function)
    except RuntimeError:  # no folder is writable, so each process compiles for itself
        compiled = numba.njit(nogil=True, **_OPTIONS)(function)
    return cast(_Function, compiled)


@cache
def _source_digest() -> str:
    """numba's cache notices a change to a kernel's own file, but not to those of its callees."""
    sources = (path.read_bytes() for path in sorted(Path(__file__).parents[1].rglob("*.py")))
    compiled = (source for source in sources if b"runtime.jit" in source or b"NamedTuple" in source)
    return hashlib.sha256(b"".join(compiled)).hexdigest()[:12]


def routine(function: _Function) -> _Function:
    """Let kernels call a function. Called from Python, it stays plain Python."""
    return _register(function, forceinline=False)  # or it would take its caller's


def inline(function: _Function) -> _Function:
    """Like `routine`, for functions so small and hot that a call would cost more than the body."""
    return _register(function, forceinline=True)


def _register(function: _Function, **options: object) -> _Function:
    """Compile a function once, and not again for each constant or narrower integer it is given."""
    options["no_cpython_wrapper"] = True
    compiled = numba.njit(pipeline_class=_RoutineCompiler, **options, **_OPTIONS)(function)
    if compiled is not function:  # as it is with NUMBA_DISABLE_JIT
        template = compiled.get_call_template
        compiled.get_call_template = lambda args, kws: template(tuple(map(_widened, args)), kws)
        infer_global(function, types.Dispatcher(compiled))
        _routines.append(compiled)
    return function


def _widened(argument: types.Type) -> types.Type:
    is_signed = isinstance(argument, types.Integer) and argument.signed
    return types.int64 if is_signed else types.unliteral(argument)


class _RoutineLibrary(JITCodeLibrary):  # type: ignore[misc]
    """Code that is optimised and turned into machine code only as part of a kernel.

    numba would do both for each routine, with all that it calls, which takes three times as long.
    The overridden method is private to numba; if that goes, compiling is only slower.
    """

    def _optimize_final_module(self) -> None:
        self._finalized = True
        self._get_module_for_linking()  # keeps a copy, for callers
        for function in self._final_module.functions:
            if not function.is_declaration:
                function.linkage = "available_externally"


class _RoutineCompiler(Compiler):  # type: ignore[misc]
    def compile_extra(self, function: Callable[..., Any]) -> object:
        self.state.library = _RoutineLibrary(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)


class _CompileListener(event.Listener):  # type: ignore[misc]
    def __init__(self, what: str) -> None:
        self._what: str | None = what
        self._thread = threading.current_thread()

    def on_start(self, _: object) -> None:
        if self._what and threading.current_thread() is self._thread:
            _log.info("Compiling the %s solver. This happens once, outside any limit.", self._what)
            self._what = None

    def on_end(self, _: object) -> None:
        """Say nothing: the search's own progress follows."""


@contextmanager
def announcing(what: str) -> Iterator[None]:
    """Log a notice if anything has to be compiled, and not merely loaded from the cache."""
    with event.install_listener("numba:compile", _CompileListener(what)):
        yield
