"""Drive a solver step by step, keeping the clock and the best order."""

from collections.abc import Callable, Generator, Iterator
from contextlib import closing, contextmanager

import numpy as np

from fuzzyroute.engine.fallback import seconds_for_quick_orders
from fuzzyroute.errors import FuzzyRouteError, PluginError
from fuzzyroute.fuzzy.arrays import Ints
from fuzzyroute.model.plan import Progress, StopReason
from fuzzyroute.search.budget import Budget
from fuzzyroute.search.request import PROVEN, Request, Solver, Step

#: Between improvements, progress is reported this often, in seconds.
_HEARTBEAT = 0.1


class Run:
    """One solver's search of one request."""

    def __init__(
        self, request: Request, budget: Budget, progress: Callable[[Progress], object] | None = None
    ) -> None:
        self.history: list[Progress] = []
        self.proven = False
        self._request = request
        self._budget = budget
        self._progress = progress
        self._reported = 0.0
        self._last_resort = seconds_for_quick_orders(request.objective.legs)
        self._last = np.zeros((0, 0), dtype=np.int64)

    def search(self, name: str, solver: Solver) -> StopReason:
        """Search until the solver or the budget is done. Ctrl-C ends it like any other limit."""
        try:
            if reason := self._budget.reason_to_stop():
                return reason
            with self._budget.paused():
                warm_up(name, solver)
            with closing(_steps(name, solver, self._request)) as steps:
                return self._follow(name, steps)
        except KeyboardInterrupt:
            return "interrupted"

    def offer(self, orders: Ints) -> None:
        """Keep the best of a batch of orders, if it beats the best so far."""
        if np.array_equal(orders, self._last):
            return
        self._last = orders
        request = self._request
        grades = request.objective.grade(orders)
        best = int(grades.best())
        if grades.at(best).beats(request.best_grade):
            order = np.roll(orders[best], -int(orders[best].argmin()))
            order.flags.writeable = False
            request.best, request.best_grade = order, grades.at(best)
            self.history.append(self._standing())
            self._report(self.history[-1])

    def _follow(self, name: str, steps: Iterator[Step]) -> StopReason:
        for step in steps:
            if step is PROVEN:
                self.proven = True
                break
            if step is not None:
                self._budget.iterations += 1
                self.offer(_orders(name, step, self._request.size))
            if self._budget.elapsed - self._reported >= _HEARTBEAT:
                self._report(self._standing())
            if reason := self._budget.reason_to_stop():
                return reason
            if self._request.best is None and self._budget.seconds_left < self._last_resort:
                return "time-limit"
        return "finished"

    def _standing(self) -> Progress:
        score = None if self._request.best is None else float(self._request.best_grade.score)
        return Progress(self._budget.elapsed, self._budget.iterations, score)

    def _report(self, progress: Progress) -> None:
        self._reported = progress.seconds
        if self._progress is not None:
            self._progress(progress)


def warm_up(name: str, solver: object) -> None:
    """Let a solver compile or load what it needs."""
    if hasattr(solver, "warmup"):
        with _blaming(name):
            solver.warmup()


@contextmanager
def _blaming(name: str) -> Iterator[None]:
    try:
        yield
    except FuzzyRouteError:
        raise
    except Exception as error:
        raise PluginError(f'The solver "{name}" raised {type(error).__name__}: {error}') from error


def _steps(name: str, solver: Solver, request: Request) -> Generator[Step, None, None]:
    with _blaming(name):
        yield from solver.search(request)


def _orders(name: str, step: object, size: int) -> Ints:
    with _blaming(name):
        orders = np.array(step, ndmin=2)
    fits = orders.dtype.kind in "iu" and orders.shape[1:] == (size,) and len(orders) > 0
    if not fits or (np.sort(orders) != np.arange(size)).any():
        raise PluginError(
            f'The solver "{name}" is faulty: it yielded {step!r:.200}, '
            f"which does not hold each of the nodes 0 to {size - 1} once."
        )
    return orders.astype(np.int64, copy=False)
