"""From a context to its plan: the best that a solver finds, or that of given routes."""

from collections.abc import Callable

from fuzzyroute.engine.context import Context
from fuzzyroute.engine.driver import Driver
from fuzzyroute.engine.given_routes import GivenRoutes, rounds_of
from fuzzyroute.engine.plans import build_routes
from fuzzyroute.engine.replanning.changes import changes_since, earlier_of
from fuzzyroute.engine.replanning.keeping import keeping
from fuzzyroute.engine.replanning.nearest import nearest
from fuzzyroute.engine.search import GRACE, search
from fuzzyroute.engine.selection import Solvers
from fuzzyroute.engine.warnings import warn_of_mixed_units, warn_of_thin_log
from fuzzyroute.errors import InputError, NoRouteError, listing
from fuzzyroute.evaluation.reachability import TRY_PATHS
from fuzzyroute.evaluation.solution import unserved_by
from fuzzyroute.model.plan import Plan, Progress, Stats, StopReason, Unserved


def solve(
    context: Context,
    solvers: Solvers,
    progress: Callable[[Progress], object] | None,
    initial: GivenRoutes | None,
    keep: bool,
) -> Plan:
    if keep and initial is None:
        raise InputError("keep needs the plan to keep: give it as initial.")
    instance, count = context.instance, len(context.problem.vehicles)
    earlier = None if initial is None else earlier_of(context, initial, keep)
    searched = keeping(context, earlier.own_rounds) if keep and earlier else context
    start = {v: nodes for v, nodes in earlier.rounds.items() if v < count} if earlier else {}
    warn_of_mixed_units(instance)
    driver, stopped, optimal = search(searched, solvers, progress, start)
    rounds, evaluator, budget = (
        driver.request.best_rounds or {},
        driver.request.evaluator,
        driver.budget,
    )
    if not context.problem.constraints and (left := unserved_by(instance, rounds)):
        raise _no_route(driver, left, stopped)
    if earlier and rounds:
        is_late = budget.timer(budget.seconds_left + GRACE)
        rounds = nearest(evaluator, earlier.own_rounds, rounds, is_late)
    unserved = _explain(context, driver, unserved_by(instance, rounds))
    routes, score = build_routes(context, rounds, evaluator.departures(rounds))
    warn_of_thin_log(context, routes)
    changes = changes_since(instance, earlier, rounds) if earlier else None
    stats = Stats(driver.name, stopped, budget.elapsed, budget.iterations, tuple(driver.history))
    optimal = optimal and searched.problem is context.problem
    return Plan(routes, score, optimal, context.config, stats, unserved, changes)


def evaluate(context: Context, given: GivenRoutes) -> Plan:
    rounds, departures = rounds_of(context, given)
    warn_of_mixed_units(context.instance)
    routes, score = build_routes(context, rounds, departures)
    warn_of_thin_log(context, routes)
    left = unserved_by(context.instance, rounds)
    reason = "not found in the given routes"
    unserved = context.request().infeasibility.explain(left, reason) if left else ()
    stats = Stats(solver=None, stopped="evaluated", seconds=context.budget.elapsed, iterations=0)
    return Plan(routes, score, False, context.config, stats, unserved)


def _explain(context: Context, driver: Driver, left: list[int]) -> tuple[Unserved, ...]:
    """Give the reasons of the problem as it was asked, and not as `keep` has bound it."""
    if not left:
        return ()
    count = len(context.problem.vehicles)
    fleet = "this vehicle" if count == 1 else f"these {count:,} vehicles"
    reason = f"no room was found on {fleet}"
    if driver.request.problem is context.problem:
        return driver.request.infeasibility.explain(left, reason)
    return context.request().infeasibility.explain(left, f"{reason} without moving a planned stop")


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
