"""Drive a solver step by step, keeping the clock and the best result."""

from collections.abc import Callable, Generator, Iterator
from contextlib import closing, contextmanager
from typing import NamedTuple

from fuzzyroute.engine.judges import DayJudge, Judge, MalformedStepError, TourJudge
from fuzzyroute.errors import FuzzyRouteError, PluginError
from fuzzyroute.evaluation.budget import Budget
from fuzzyroute.evaluation.day import Rounds, needs_of
from fuzzyroute.evaluation.request import PROVEN, Request, Solver, Step
from fuzzyroute.model.plan import Progress, StopReason, Unserved

#: Between improvements, progress is reported this often, in seconds.
_HEARTBEAT = 0.1


class Finding(NamedTuple):
    """What a search came to."""

    rounds: Rounds
    optimal: bool
    stopped: StopReason
    unserved: tuple[Unserved, ...] = ()


class Run:
    """One solver's search of one request."""

    def __init__(
        self,
        name: str,
        solver: Solver,
        request: Request,
        budget: Budget,
        progress: Callable[[Progress], object] | None = None,
    ) -> None:
        self.name = name
        self.solver = solver
        self.history: list[Progress] = []
        self.proven = False
        self.request = request
        self.budget = budget
        self._progress = progress
        self._reported = 0.0
        self._judge: Judge = (DayJudge if needs_of(request.problem) else TourJudge)(request)

    def search(self) -> StopReason:
        """Search until the solver or the budget is done. Ctrl-C ends it like any other limit."""
        try:
            if reason := self.budget.reason_to_stop():
                return reason
            with self.budget.paused():
                warm_up(self.name, self.solver)
            with closing(_steps(self.name, self.solver, self.request)) as steps:
                return self._follow(steps)
        except KeyboardInterrupt:
            return "interrupted"

    def offer(self, step: object) -> None:
        """Keep orders or rounds, if they beat the best so far."""
        if self._judge.offer(step):
            self.history.append(self._standing())
            self._report(self.history[-1])

    def _follow(self, steps: Iterator[Step]) -> StopReason:
        for step in steps:
            if step is PROVEN:
                self.proven = True
                break
            if step is not None:
                self.budget.iterations += 1
                try:
                    self.offer(step)
                except MalformedStepError as fault:
                    raise PluginError(
                        f'The solver "{self.name}" is faulty: it yielded {step!r:.200}, {fault}.'
                    ) from None
            if self.budget.elapsed - self._reported >= _HEARTBEAT:
                self._report(self._standing())
            if reason := self.budget.reason_to_stop():
                return reason
            has_nothing = self.request.best_rounds is None
            if has_nothing and self.budget.seconds_left < self._judge.seconds_for_last_resort:
                return "time-limit"
        return "finished"

    def _standing(self) -> Progress:
        request, budget = self.request, self.budget
        score = None if request.best_rounds is None else float(request.best_scores.score)
        return Progress(budget.elapsed, budget.iterations, score, self._judge.unserved)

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
