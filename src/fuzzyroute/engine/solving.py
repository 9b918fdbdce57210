"""From a composed request to the best plan that its solver finds."""

from collections.abc import Callable

import attrs

from fuzzyroute.engine.composition import Composition
from fuzzyroute.engine.fallback import quick_orders
from fuzzyroute.engine.reachability import TRY_PATHS, require_reachable
from fuzzyroute.engine.run import Run
from fuzzyroute.engine.selection import Solvers, select_solver
from fuzzyroute.errors import NoRouteError
from fuzzyroute.fuzzy.arrays import Ints
from fuzzyroute.model.plan import Plan, Progress, Stats, StopReason
from fuzzyroute.search.budget import Budget
from fuzzyroute.search.request import Request, Solver

#: About what building the plan takes for each stop, in seconds.
_SECONDS_PER_VISIT = 2e-6


@attrs.frozen
class Solving:
    """One call of `Engine.solve`."""

    parts: Composition
    solvers: Solvers
    budget: Budget
    progress: Callable[[Progress], object] | None

    def plan(self, initial: Ints | None) -> Plan:
        parts, budget = self.parts, self.budget
        asked = self.solvers.build(parts.config.solver)
        objective = parts.objective(lambda places: parts.ways.tabulate(places, self._heed_cancel))
        request = Request(parts.problem, parts.config, objective, budget)
        name, solver = select_solver(self.solvers, asked, request)
        require_reachable(parts.problem, objective.legs, direct=parts.config.legs == "direct")
        budget.reserve(_SECONDS_PER_VISIT * request.size)

        run = Run(request, budget, self.progress)
        stopped: StopReason = "finished"
        if initial is not None:
            parts.route(initial)  # names any leg that cannot be driven
            run.offer(initial[None])
        if request.size > 2:
            stopped = run.search(name, solver)
        elif request.size == 2:
            run.offer(objective.legs.nodes[None])
        if request.best is None and request.size > 1 and not run.proven:
            run.offer(quick_orders(objective.legs))
        order = objective.legs.nodes if request.size == 1 else request.best
        if order is None:
            raise _no_route(name, stopped, run.proven)

        optimal = run.proven or request.size <= 2
        if optimal and not parts.ways.settled():
            optimal, stopped = self._prove_ways(name, solver, request, order)
        route = parts.route(order)
        stats = Stats(name, stopped, budget.elapsed, budget.iterations, tuple(run.history))
        return Plan((route,), parts.score(route), optimal, parts.config, stats)

    def _prove_ways(
        self, name: str, solver: Solver, request: Request, order: Ints
    ) -> tuple[bool, StopReason]:
        """Show that no route beats `order`, even with the best corners of all its legs' ways."""
        parts = self.parts
        if not (parts.criterion.monotone and parts.criterion.additive):
            return False, "finished"
        floors = Request(
            parts.problem, parts.config, parts.objective(parts.ways.floors), self.budget
        )
        if request.size == 1:
            legs = order, order
            grade = parts.criterion.grade(request.objective.legs.times(*legs))
            better = parts.criterion.grade(floors.objective.legs.times(*legs)).beats(grade)
            return not better.any(), "finished"
        run = Run(floors, self.budget)
        run.offer(order[None])
        stopped: StopReason = "finished"
        if request.size > 2 and not floors.best_grade.beats(request.best_grade):
            stopped = run.search(name, solver)
        proven = run.proven or request.size == 2
        return proven and not floors.best_grade.beats(request.best_grade), stopped

    def _heed_cancel(self) -> None:
        if self.budget.cancelled:
            raise NoRouteError("No route was found: the request was cancelled during set-up.")


def _no_route(solver: str, stopped: StopReason, proven: bool) -> BaseException:
    if stopped == "interrupted":
        return KeyboardInterrupt()
    if proven:
        return NoRouteError(f"There is no such tour with direct legs. {TRY_PATHS}", proven=True)
    return NoRouteError(
        f'No tour with direct legs was found by "{solver}" ({stopped}), though one may exist. '
        f"{TRY_PATHS}"
    )
