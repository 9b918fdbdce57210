"""Run a solver on a trial as the engine would, but with no fallback to hide a failure.

A watchdog in another thread times its steps, and gives up on one that hangs.
"""

import ctypes
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import Future, wait
from typing import NamedTuple

import attrs
import numpy as np

from fuzzyroute.engine.context import Context
from fuzzyroute.engine.driver import Driver, warm_up
from fuzzyroute.engine.selection import select_solver
from fuzzyroute.errors import FuzzyRouteError, UnsupportedError
from fuzzyroute.evaluation.budget import Budget
from fuzzyroute.evaluation.request import PROVEN, Request, Solver, Step
from fuzzyroute.network.paths.cache import PathCache
from fuzzyroute.registry.registry import Registry
from fuzzyroute.testing.subject import Subject
from fuzzyroute.testing.trials import Trial

#: A search is given up after this many seconds, and ten allowed pauses, with no step or answer.
_GRACE = 2.0
#: A long pause counts if it comes in every one of this many runs; a busy machine causes odd ones.
_ATTEMPTS = 3


class Watchdog:
    """Wraps a solver, recording and timing its steps up to a limit."""

    def __init__(
        self, solver: Solver, max_pause: float, seconds: float, max_steps: float = np.inf
    ) -> None:
        """Once there is an allowed answer, end the search after `seconds`."""
        #: The orders and rounds that were yielded, as plain lists.
        self.steps: list[object] = []
        #: The length of a pause that was too long, if there was one.
        self.long_pause: float | None = None
        #: Whether that pause had not ended when the watchdog did.
        self.hung = False
        #: Whether the watchdog ended the search.
        self.cut_short = False
        self._solver = solver
        self._max_pause = max_pause
        self._timeout = _GRACE + 10 * max_pause
        self._seconds = seconds
        self._max_steps = max_steps
        self._resumed = time.perf_counter()

    def follow(self, search: Callable[[], object]) -> None:
        """Call a function that drives this watchdog's `search`, and raise what it raises."""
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
                if (pause := time.perf_counter() - self._resumed) > self._timeout:
                    self.long_pause, self.hung = pause, True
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
                allowed = self._timeout if request.best_rounds is None else self._seconds
                is_enough = self._resumed - began > allowed or len(self.steps) >= self._max_steps
                if is_enough or self.long_pause:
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
            self.long_pause = pause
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


class Result(NamedTuple):
    trial: Trial
    request: Request
    watchdog: Watchdog
    proven: bool


@attrs.frozen
class Harness:
    subject: Subject
    registry: Registry
    max_pause: float

    def run(self, trial: Trial, seconds: float, max_steps: float = np.inf) -> Result | None:
        """Return None if the solver refuses. Raise if it fails, or goes too long without a step."""
        for _ in range(_ATTEMPTS):
            try:
                result = self._attempt(trial, seconds, max_steps)
            except FuzzyRouteError as error:
                raise self.subject.fault(
                    "must yield valid steps on every problem that it accepts",
                    f"on {trial}: {str(error).rstrip('.')}",
                    "yield orders of all the nodes, or rounds of calls by vehicle; to turn a "
                    "problem down, take its feature out of supports or give a reason in refusal",
                ) from error
            if result is None or result.watchdog.long_pause is None:
                return result
            pause, watchdog = result.watchdog.long_pause, result.watchdog
            if watchdog.hung:
                break
        raise self.subject.fault(
            "ignores the time limit, which the engine can enforce only when search yields",
            f"on {trial} it went {pause:.2f} s without yielding"
            f"{', and was abandoned' if watchdog.hung else ''}; {self.max_pause:g} s is allowed",
            "yield None every few hundredths of a second, and compile or load in warmup()",
        )

    def _attempt(self, trial: Trial, seconds: float, max_steps: float) -> Result | None:
        component = self.subject.component
        config = trial.config(component)
        budget = Budget(config)
        with budget.paused():  # on a busy machine, setting up could use all of a short limit
            context = Context.of(trial.problem(), config, budget, self.registry, PathCache())
            request = context.request()
            try:
                name, solver = select_solver(self.registry.solvers, component, request)
            except UnsupportedError:
                self._check_refusal(trial, request)
                return None
            warm_up(name, solver, request)
        watchdog = Watchdog(solver, self.max_pause, seconds, max_steps)
        driver = Driver(name, watchdog, request, budget)
        watchdog.follow(driver.search)
        return Result(trial, request, watchdog, driver.proven)

    def _check_refusal(self, trial: Trial, request: Request) -> None:
        solver = self.subject.component
        if hasattr(solver, "refusal") and request.features <= set(getattr(solver, "supports", ())):
            reason = solver.refusal(request)
            if not (isinstance(reason, str) and reason):
                raise self.subject.fault(
                    "must return a reason or None from refusal",
                    f"on {trial} it returned {reason!r}, which the engine takes as a refusal",
                    'return None to accept, or words such as "takes at most 20 stops"',
                )
