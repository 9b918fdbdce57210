"""Follow a search from another thread, timing its steps and giving up on one that hangs."""

import ctypes
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import Future, wait

import numpy as np

from fuzzyroute.evaluation.request import PROVEN, Request, Solver, Step

#: A search is given up after this many seconds, and ten allowed pauses, with no step or answer.
_GRACE = 2.0


class Watch:
    """Stands in for a solver, and passes its steps on until it has seen enough."""

    def __init__(
        self, solver: Solver, max_pause: float, seconds: float, most_steps: float = np.inf
    ) -> None:
        """Once there is an allowed answer, end the search after `seconds`."""
        #: The orders and rounds that were yielded, as plain lists.
        self.steps: list[object] = []
        #: The length of a pause that was too long, if there was one.
        self.overlong: float | None = None
        #: Whether that pause had not ended when the watch did.
        self.hung = False
        #: Whether the watch ended the search.
        self.cut_short = False
        self._solver = solver
        self._max_pause = max_pause
        self._patience = _GRACE + 10 * max_pause
        self._seconds = seconds
        self._most_steps = most_steps
        self._resumed = time.perf_counter()

    def follow(self, search: Callable[[], object]) -> None:
        """Call a function that drives this watch's `search`, and raise what it raises."""
        outcome: Future[object] = Future()

        def work() -> None:
            try:
                outcome.set_result(search())
            except BaseException as error:
                outcome.set_exception(error)

        # A daemon, since a thread that is stuck outside Python must not keep the process alive.
        thread = threading.Thread(target=work, name="fuzzyroute-check", daemon=True)
        self._resumed = time.perf_counter()
        thread.start()
        try:
            while not wait([outcome], timeout=0.05).done:
                if (pause := time.perf_counter() - self._resumed) > self._patience:
                    self.overlong, self.hung = pause, True
                    return
        finally:
            if not outcome.done():
                _interrupt(thread)
        outcome.result()

    def search(self, request: Request) -> Iterator[Step]:
        began = self._resumed = time.perf_counter()
        steps: Iterable[Step] = ()
        try:
            steps = iter(self._solver.search(request))
            for step in steps:
                self._end_pause()
                yield step
                self._resumed = time.perf_counter()
                # The engine has looked at the step by now, so it is well formed.
                if step is not None and step is not PROVEN:
                    self.steps.append(_plain(step))
                allowed = self._patience if request.best_rounds is None else self._seconds
                is_enough = self._resumed - began > allowed or len(self.steps) >= self._most_steps
                if is_enough or self.overlong:
                    self.cut_short = True
                    return
            self._end_pause()
        finally:
            # Tidying up comes after the time limit, so it is a pause like any other.
            self._resumed = time.perf_counter()
            if hasattr(steps, "close"):
                steps.close()
            self._end_pause()

    def _end_pause(self) -> None:
        pause = time.perf_counter() - self._resumed
        if pause > self._max_pause and pause > self._max_pause * _slowdown():
            self.overlong = pause
        self._resumed = time.perf_counter()


def _slowdown() -> float:
    """Measure how many seconds a second of work takes just now, on a machine that may be busy."""
    began, worked = time.perf_counter(), time.thread_time()
    while (work := time.thread_time() - worked) < 0.03:
        pass
    return (time.perf_counter() - began) / work


def _interrupt(thread: threading.Thread) -> None:
    """Raise `SystemExit` in a thread, so that an endless loop does not slow every later test."""
    ident = ctypes.c_ulong(thread.ident or 0)
    ctypes.pythonapi.PyThreadState_SetAsyncExc(ident, ctypes.py_object(SystemExit))
    thread.join(0.5)


def _plain(step: object) -> object:
    if isinstance(step, Mapping):
        return {int(vehicle): np.asarray(nodes).tolist() for vehicle, nodes in step.items()}
    return np.asarray(step).tolist()
