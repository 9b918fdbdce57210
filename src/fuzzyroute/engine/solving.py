"""From a context to its plan: the best that a solver finds, or that of given routes."""

from collections.abc import Callable

import attrs
import numpy as np

from fuzzyroute.engine.changes import Earlier, changes_since, earlier_of, with_stops_kept
from fuzzyroute.engine.context import Context
from fuzzyroute.engine.coverage import warn_of_thin_log
from fuzzyroute.engine.driver import Driver
from fuzzyroute.engine.given_routes import Routes, rounds_of
from fuzzyroute.engine.nearest import nearest
from fuzzyroute.engine.optimality import covers_all_choices
from fuzzyroute.engine.plans import build_routes, warn_of_mixed_units
from fuzzyroute.engine.selection import Solvers, select_solver
from fuzzyroute.errors import InputError, NoRouteError, listing
from fuzzyroute.evaluation.construction import drop_violations, greedy_insert, quick_orders
from fuzzyroute.evaluation.reachability import TRY_PATHS, require_reachable
from fuzzyroute.evaluation.solution import Evaluator, Rounds, rows_per_route, unserved_by
from fuzzyroute.model.plan import Plan, Progress, Stats, StopReason

#: About what building the plan takes for each stop, in seconds: in a tour, and under rules.
_SECONDS_PER_VISIT = {False: 2e-6, True: 3e-5}
#: How far past the time limit the engine may try to fit in what a solver has left out.
_GRACE = 0.05
#: With `keep` and no limit, a day of this many calls gets these iterations, and more for new stops.
_FEWEST_FOR_SHORT_SEARCH, _ITERATIONS_TO_KEEP = 50, 12


def solve(
    context: Context,
    solvers: Solvers,
    progress: Callable[[Progress], object] | None,
    initial: Routes | None,
    keep: bool,
) -> Plan:
    if keep and initial is None:
        raise InputError("keep needs the plan to keep: give it as initial.")
    instance, budget = context.instance, context.budget
    earlier = None if initial is None else earlier_of(context, initial, keep)
    searched = _keeping(context, earlier) if keep and earlier else context
    asked, request = solvers.build(context.config.solver), searched.request()
    name, solver = select_solver(solvers, asked, request)
    require_reachable(instance)
    warn_of_mixed_units(instance)
    visits = instance.size * rows_per_route(instance) * (1 + ("periods" in instance.rules))
    budget.reserve(_SECONDS_PER_VISIT[bool(instance.rules)] * visits)
    driver = Driver(name, solver, request, budget, progress)
    count = len(context.problem.vehicles)
    start = {v: nodes for v, nodes in earlier.rounds.items() if v < count} if earlier else {}
    if any(start.values()):
        allowed = drop_violations(request.evaluator, start)
        driver.offer(greedy_insert(request.evaluator, allowed, request.servable))
    is_trivial = not request.servable or (not instance.rules and instance.size <= 2)
    stopped: StopReason = "finished" if is_trivial else driver.search()
    if not driver.proven:
        _complete(searched, driver)
    if stopped == "iteration-limit" and context.config.iteration_limit is None:
        stopped = "finished"
    rounds = request.best_rounds or {}
    if (left := unserved_by(instance, rounds)) and not context.problem.constraints:
        raise _no_route(driver, left, stopped)
    optimal = (is_trivial or driver.proven) and searched.problem is context.problem
    if optimal and (request.servable or not instance.rules):
        optimal, stopped = covers_all_choices(context, driver)
    if earlier and rounds:
        rounds = nearest(
            request.evaluator, earlier.own_rounds, rounds, lambda: budget.seconds_left < -_GRACE
        )
        left = unserved_by(instance, rounds)
    fleet = "this vehicle" if count == 1 else f"these {count:,} vehicles"
    if searched.problem is not context.problem and left:
        request, fleet = context.request(), f"{fleet} without moving a planned stop"
    unserved = request.infeasibility.explain(left, f"no room was found on {fleet}")
    routes, score = build_routes(context, rounds)
    warn_of_thin_log(context, routes)
    changes = changes_since(instance, earlier, rounds) if earlier else None
    stats = Stats(name, stopped, budget.elapsed, budget.iterations, tuple(driver.history))
    return Plan(routes, score, optimal, context.config, stats, unserved, changes)


def evaluate(context: Context, given: Routes) -> Plan:
    rounds, departures = rounds_of(context, given)
    warn_of_mixed_units(context.instance)
    routes, score = build_routes(context, rounds, departures)
    warn_of_thin_log(context, routes)
    left = unserved_by(context.instance, rounds)
    reason = "not found in the given routes"
    unserved = context.request().infeasibility.explain(left, reason) if left else ()
    stats = Stats(solver=None, stopped="evaluated", seconds=context.budget.elapsed, iterations=0)
    return Plan(routes, score, False, context.config, stats, unserved)


def _keeping(context: Context, earlier: Earlier) -> Context:
    """Return what to search if planned stops stay. With few to fit in, the search is short."""
    instance, config = context.instance, context.config
    if not instance.rules:
        return context
    allowed = drop_violations(Evaluator(instance), earlier.own_rounds)
    new, calls = len(unserved_by(instance, allowed)), len(instance.calls)
    is_limited = config.time_limit is not None or config.iteration_limit is not None
    if not is_limited and calls >= _FEWEST_FOR_SHORT_SEARCH and 4 * new <= calls:
        config = attrs.evolve(config, iteration_limit=_ITERATIONS_TO_KEEP + 4 * new)
        context.budget.limit_iterations(_ITERATIONS_TO_KEEP + 4 * new)
    return attrs.evolve(context, problem=with_stops_kept(instance, earlier), config=config)


def _complete(context: Context, driver: Driver) -> None:
    """Serve what the solver has left out, as far as a quick construction can."""
    request, instance = driver.request, context.instance
    found: Rounds | None = request.best_rounds
    if not instance.rules:
        if found is None and instance.size > 1:
            driver.offer(quick_orders(instance.legs))
    elif found is None:
        driver.offer(greedy_insert(request.evaluator, {}, request.servable))
    else:
        budget = context.budget
        required = [node for node in request.servable if instance.penalties[node] == np.inf]
        deadline = (
            budget.elapsed + (0 if budget.cancelled else max(budget.seconds_left, 0)) + _GRACE
        )
        driver.offer(
            greedy_insert(request.evaluator, found, required, lambda: budget.elapsed > deadline)
        )


def _no_route(driver: Driver, left: list[int], stopped: StopReason) -> BaseException:
    instance = driver.request.instance
    if stopped == "interrupted":
        return KeyboardInterrupt()
    if instance.rules:
        names = listing(instance.stop_at(node).name for node in left)
        if driver.proven:
            return NoRouteError(f"There are no routes that also include {names}.", proven=True)
        return NoRouteError(
            f'No routes that include {names} were found by "{driver.name}" ({stopped}), though '
            "some may exist."
        )
    if driver.proven:
        return NoRouteError(f"There is no such tour with direct legs. {TRY_PATHS}", proven=True)
    return NoRouteError(
        f'No tour with direct legs was found by "{driver.name}" ({stopped}), though one may '
        f"exist. {TRY_PATHS}"
    )
