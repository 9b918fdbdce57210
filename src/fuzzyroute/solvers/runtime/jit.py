"""How kernels are compiled.

Kernels allocate nothing: all their state is in arrays made by the caller. That lets numba leave
out reference counting, which otherwise costs more than the work in small functions.
"""

import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.core.cpu import CPUTargetOptions
from numba.extending import register_jitable

_log = logging.getLogger(__name__)
_Function = TypeVar("_Function", bound=Callable[..., Any])

_OPTIONS: dict[str, object] = {"error_model": "numpy", "no_cfunc_wrapper": True}
if hasattr(CPUTargetOptions, "_nrt"):  # private to numba; without it kernels are only slower
    _OPTIONS["_nrt"] = False


def kernel(function: _Function) -> _Function:
    """Compile a function that Python calls. It releases the GIL and is cached on disk."""
    try:
        compiled = numba.njit(cache=True, nogil=True, **_OPTIONS)(function)
    except RuntimeError:  # no folder is writable, so each process compiles for itself
        compiled = numba.njit(nogil=True, **_OPTIONS)(function)
    return cast(_Function, compiled)


def routine(function: _Function) -> _Function:
    """Let kernels call a function. Called from Python, it stays plain Python."""
    return cast(_Function, register_jitable(**_OPTIONS)(function))


def inline(function: _Function) -> _Function:
    """Like `routine`, for functions so small and hot that a call would cost more than the body."""
    return cast(_Function, register_jitable(forceinline=True, **_OPTIONS)(function))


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
