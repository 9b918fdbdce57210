"""Run a solver on a trial as the engine would, but with no fallback to hide a failure."""

from typing import NamedTuple

import attrs
import numpy as np

from fuzzyroute.engine.context import Context
from fuzzyroute.engine.driver import Driver, warm_up
from fuzzyroute.engine.selection import select_solver
from fuzzyroute.errors import FuzzyRouteError, UnsupportedError
from fuzzyroute.evaluation.budget import Budget
from fuzzyroute.evaluation.request import Request
from fuzzyroute.network.paths.cache import PathCache
from fuzzyroute.registry.registry import Registry
from fuzzyroute.testing.subject import Subject
from fuzzyroute.testing.trials import Trial
from fuzzyroute.testing.watching import Watch

#: A long pause counts if it comes in every one of this many runs; a busy machine causes odd ones.
_ATTEMPTS = 3


class Result(NamedTuple):
    trial: Trial
    request: Request
    watch: Watch
    proven: bool


@attrs.frozen
class Bench:
    subject: Subject
    registry: Registry
    max_pause: float

    def run(self, trial: Trial, seconds: float, most_steps: float = np.inf) -> Result | None:
        """Return None if the solver refuses. Raise if it fails, or goes too long without a step."""
        for _ in range(_ATTEMPTS):
            try:
                result = self._attempt(trial, seconds, most_steps)
            except FuzzyRouteError as error:
                raise self.subject.fault(
                    "must yield valid steps on every problem that it accepts",
                    f"on {trial}: {str(error).rstrip('.')}",
                    "yield orders of all the nodes, or rounds of calls by vehicle; to turn a "
                    "problem down, take its feature out of supports or give a reason in refusal",
                ) from error
            if result is None or result.watch.overlong is None:
                return result
            pause, watch = result.watch.overlong, result.watch
            if watch.hung:
                break
        raise self.subject.fault(
            "ignores the time limit, which the engine can enforce only when search yields",
            f"on {trial} it went {pause:.2f} s without yielding"
            f"{', and was abandoned' if watch.hung else ''}; {self.max_pause:g} s is allowed",
            "yield None every few hundredths of a second, and compile or load in warmup()",
        )

    def _attempt(self, trial: Trial, seconds: float, most_steps: float) -> Result | None:
        component = self.subject.component
        config = trial.config(component)
        budget = Budget(config)
        request = Context.of(trial.problem(), config, budget, self.registry, PathCache()).request()
        with budget.paused():
            try:
                name, solver = select_solver(self.registry.solvers, component, request)
            except UnsupportedError:
                self._check_refusal(trial, request)
                return None
            warm_up(name, solver, request)
        watch = Watch(solver, self.max_pause, seconds, most_steps)
        driver = Driver(name, watch, request, budget)
        watch.follow(driver.search)
        return Result(trial, request, watch, driver.proven)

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
