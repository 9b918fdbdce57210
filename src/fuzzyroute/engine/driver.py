"""Drive a solver step by step, keeping the clock and the best result."""

from collections.abc import Callable, Generator, Iterator
from contextlib import closing

from fuzzyroute.errors import PluginError, naming_plugin
from fuzzyroute.evaluation.budget import Budget
from fuzzyroute.evaluation.construction import is_slow_to_construct, seconds_to_construct
from fuzzyroute.evaluation.incumbent import MalformedError
from fuzzyroute.evaluation.request import PROVEN, Request, Solver, Step
from fuzzyroute.model.plan import Progress, StopReason

#: Between improvements, progress is reported this often, in seconds.
_HEARTBEAT = 0.1


class Driver:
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
        self.request = request
        self.history: list[Progress] = []
        self.proven = False
        self.budget = budget
        self._progress = progress
        self._began, self._reported = budget.elapsed, 0.0

    def search(self) -> StopReason:
        """Search until the solver or the budget is done. Ctrl-C ends it like any other limit."""
        try:
            if not self._awaits_first_solution() and (reason := self.budget.reason_to_stop()):
                return reason
            with self.budget.paused():
                warm_up(self.name, self.solver, self.request)
            with closing(_steps(self.name, self.solver, self.request)) as steps:
                return self._follow(steps)
        except KeyboardInterrupt:
            return "interrupted"

    def offer(self, step: object) -> None:
        """Keep orders or rounds, if they beat the best so far."""
        if self.request.incumbent.offer(step):
            self.history.append(self._status())
            self._report(self.history[-1])

    def _follow(self, steps: Iterator[Step]) -> StopReason:
        budget, instance = self.budget, self.request.instance
        # A slow fallback would overrun the limit anyway, so no time is set aside for it.
        reserve = 0.0 if is_slow_to_construct(instance) else seconds_to_construct(instance)
        for step in steps:
            if step is PROVEN:
                self.proven = True
                break
            if step is not None:
                budget.iterations += 1
                try:
                    self.offer(step)
                except MalformedError as fault:
                    raise PluginError(
                        f'The solver "{self.name}" is faulty: it yielded {step!r:.200}, {fault}.'
                    ) from None
            if budget.elapsed - self._reported >= _HEARTBEAT:
                self._report(self._status())
            if self._awaits_first_solution():
                continue
            if reason := budget.reason_to_stop():
                return reason
            if self.request.incumbent.solution is None and budget.seconds_left < reserve:
                return "time-limit"
        return "finished"

    def _awaits_first_solution(self) -> bool:
        """In place of a slow fallback, give the solver half of its time, even past the limit."""
        instance = self.request.instance
        return (
            self.request.incumbent.solution is None
            and is_slow_to_construct(instance)
            and self.budget.reason_to_stop() != "iteration-limit"
            and self.budget.elapsed < self._began + seconds_to_construct(instance) / 2
        )

    def _status(self) -> Progress:
        best, budget, instance = self.request.incumbent.solution, self.budget, self.request.instance
        if best is None:
            unserved = len(instance.calls) if instance.rules else 0
            return Progress(budget.elapsed, budget.iterations, None, unserved)
        score = float(best.cost.scores.score)
        return Progress(budget.elapsed, budget.iterations, score, len(best.unserved))

    def _report(self, progress: Progress) -> None:
        self._reported = progress.seconds
        if self._progress is not None:
            self._progress(progress)


def warm_up(name: str, solver: object, request: Request | None = None) -> None:
    """Let a solver compile or load what it needs: for one request if it can tell, or for any."""
    with naming_plugin(f'The solver "{name}"'):
        if request is not None and hasattr(solver, "warmup_for"):
            solver.warmup_for(request)
        elif hasattr(solver, "warmup"):
            solver.warmup()


def _steps(name: str, solver: Solver, request: Request) -> Generator[Step, None, None]:
    with naming_plugin(f'The solver "{name}"'):
        yield from solver.search(request)
