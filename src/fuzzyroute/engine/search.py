"""One search from end to end: a warm start, the solver, and a construction for what it leaves."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fuzzyroute.engine.context import Context
from fuzzyroute.engine.driver import Driver
from fuzzyroute.engine.optimality import covers_all_choices
from fuzzyroute.engine.selection import Solvers, select_solver
from fuzzyroute.evaluation.construction import (
    drop_violations,
    greedy_insert,
    is_slow_to_construct,
    quick_orders,
)
from fuzzyroute.evaluation.instance import Instance
from fuzzyroute.evaluation.reachability import require_reachable
from fuzzyroute.evaluation.solution import Rounds, rows_per_route
from fuzzyroute.model.plan import Progress, StopReason

#: How far past the time limit the engine may go on improving a solution, in seconds.
GRACE = 0.05
#: Under any time limit, a warm start may take this long to put new stops in.
_LEAST_SECONDS_TO_INSERT = 0.5
#: About what building the plan takes for each stop, in seconds: in a tour, and under rules.
_SECONDS_PER_TOUR_VISIT, _SECONDS_PER_VISIT = 2e-6, 3e-5


class SearchResult(NamedTuple):
    #: Its request holds the best solution.
    driver: Driver
    stopped: StopReason
    optimal: bool


def search(
    context: Context, solvers: Solvers, progress: Callable[[Progress], object] | None, start: Rounds
) -> SearchResult:
    instance, asked = context.instance, solvers.build(context.config.solver)
    request = context.request()
    name, solver = select_solver(solvers, asked, request)
    require_reachable(instance)
    context.budget.reserve(_seconds_to_build_plan(instance))
    driver = Driver(name, solver, request, context.budget, progress)
    if any(start.values()):
        _warm_start(driver, start)
    is_trivial = not request.servable or (not instance.rules and instance.size <= 2)
    stopped: StopReason = "finished" if is_trivial else driver.search()
    if not driver.proven:
        _complete(driver)
    if not (is_trivial or driver.proven):
        return SearchResult(driver, stopped, optimal=False)
    has_no_tour = not instance.rules and instance.size > 1 and request.best is None
    if has_no_tour or (instance.rules and not request.servable):  # no other roads would help
        return SearchResult(driver, stopped, optimal=True)
    optimal, stopped = covers_all_choices(context, driver)
    return SearchResult(driver, stopped, optimal)


def _seconds_to_build_plan(instance: Instance) -> float:
    if not instance.rules:
        return _SECONDS_PER_TOUR_VISIT * instance.size
    visits = instance.size * rows_per_route(instance)
    return _SECONDS_PER_VISIT * visits * (2 if "periods" in instance.rules else 1)


def _warm_start(driver: Driver, start: Rounds) -> None:
    """Offer what still fits, with the other stops put in. If that is slow, leave some to search."""
    request, budget = driver.request, driver.budget
    allowed, seconds = drop_violations(request.evaluator, start), np.inf
    if is_slow_to_construct(request.instance):
        seconds = max(budget.seconds_left / 2, _LEAST_SECONDS_TO_INSERT)
    is_late = budget.timer(seconds)
    driver.offer(greedy_insert(request.evaluator, allowed, request.servable, is_late))


def _complete(driver: Driver) -> None:
    """Serve what the solver has left out, as far as a quick construction can."""
    request, instance, budget = driver.request, driver.request.instance, driver.budget
    found = request.best_rounds
    if not instance.rules:
        if found is None and instance.size > 1:
            driver.offer(quick_orders(instance.legs))
    elif found is None:
        driver.offer(greedy_insert(request.evaluator, {}, request.servable))
    else:
        required = [node for node in request.servable if instance.penalties[node] == np.inf]
        is_late = budget.timer(GRACE + (0 if budget.cancelled else max(budget.seconds_left, 0)))
        driver.offer(greedy_insert(request.evaluator, found, required, is_late))
