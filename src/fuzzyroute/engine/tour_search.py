"""Search for one vehicle's order of all the stops."""

from fuzzyroute.engine.composition import Composition
from fuzzyroute.engine.fallback import quick_orders
from fuzzyroute.engine.insertion import filled, trimmed
from fuzzyroute.engine.run import Finding, Run
from fuzzyroute.errors import NoRouteError
from fuzzyroute.evaluation.day import Rounds
from fuzzyroute.evaluation.reachability import TRY_PATHS
from fuzzyroute.evaluation.request import Request
from fuzzyroute.fuzzy.arrays import Ints
from fuzzyroute.model.plan import StopReason


def search_tour(parts: Composition, run: Run, initial: Rounds | None) -> Finding:
    request, legs = run.request, run.request.objective.legs
    stopped: StopReason = "finished"
    if initial and any(initial.values()):
        run.offer(filled(request.day, trimmed(request.day, initial), request.servable))
    if request.size > 2:
        stopped = run.search()
    elif request.size == 2:
        run.offer(legs.nodes)
    if request.best is None and request.size > 1 and not run.proven:
        run.offer(quick_orders(legs))
    order = legs.nodes if request.size == 1 else request.best
    if order is None:
        raise _no_route(run.name, stopped, run.proven)
    optimal = run.proven or request.size <= 2
    if optimal and not parts.ways.paths_are_optimal():
        optimal, stopped = _prove_ways(parts, run, order)
    return Finding({0: order[1:].tolist()}, optimal, stopped)


def _prove_ways(parts: Composition, run: Run, order: Ints) -> tuple[bool, StopReason]:
    """Show that no route beats `order`, even with the best corners of all its legs' ways."""
    request, criterion = run.request, parts.criterion
    if not (criterion.monotone and criterion.additive):
        return False, "finished"
    floors = Request(
        parts.problem, parts.config, parts.objective(parts.ways.lower_bounds), run.budget
    )
    if request.size == 1:
        grade = criterion.scores(request.times(order, order))
        return not criterion.scores(floors.times(order, order)).beats(grade).any(), "finished"
    again = Run(run.name, run.solver, floors, run.budget)
    again.offer(order)
    stopped: StopReason = "finished"
    if request.size > 2 and not floors.best_scores.beats(request.best_scores):
        stopped = again.search()
    proven = again.proven or request.size == 2
    return proven and not floors.best_scores.beats(request.best_scores), stopped


def _no_route(solver: str, stopped: StopReason, proven: bool) -> BaseException:
    if stopped == "interrupted":
        return KeyboardInterrupt()
    if proven:
        return NoRouteError(f"There is no such tour with direct legs. {TRY_PATHS}", proven=True)
    return NoRouteError(
        f'No tour with direct legs was found by "{solver}" ({stopped}), though one may exist. '
        f"{TRY_PATHS}"
    )
