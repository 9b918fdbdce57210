"""From a composed request to its plan: the best that its solver finds, or that of given routes."""

from collections.abc import Callable

from fuzzyroute.engine.composition import Composition
from fuzzyroute.engine.day_search import left_out, obstacles_of, search_day
from fuzzyroute.engine.run import Run
from fuzzyroute.engine.selection import Solvers, select_solver
from fuzzyroute.engine.tour_search import search_tour
from fuzzyroute.errors import NoRouteError
from fuzzyroute.evaluation.budget import Budget
from fuzzyroute.evaluation.day import Day, Rounds, needs_of
from fuzzyroute.evaluation.objective import Objective
from fuzzyroute.evaluation.reachability import require_reachable
from fuzzyroute.evaluation.request import Request
from fuzzyroute.model.plan import Plan, Progress, Stats, Unserved

#: About what building the plan takes for each stop, in seconds: in a tour, and in a day.
_SECONDS_PER_VISIT = {False: 2e-6, True: 1e-4}


def solve(
    parts: Composition,
    solvers: Solvers,
    budget: Budget,
    progress: Callable[[Progress], object] | None,
    initial: Rounds | None,
) -> Plan:
    problem, is_day = parts.problem, bool(needs_of(parts.problem))
    asked = solvers.build(parts.config.solver)
    request = Request(problem, parts.config, _objective(parts, budget), budget)
    name, solver = select_solver(solvers, asked, request)
    require_reachable(problem, request.objective.legs, direct=parts.config.legs == "direct")
    budget.reserve(_SECONDS_PER_VISIT[is_day] * request.size)
    run = Run(name, solver, request, budget, progress)
    found = (search_day if is_day else search_tour)(parts, run, initial)
    routes = parts.routes(found.rounds)
    stats = Stats(name, found.stopped, budget.elapsed, budget.iterations, tuple(run.history))
    return Plan(routes, parts.score(routes), found.optimal, parts.config, stats, found.unserved)


def evaluate(parts: Composition, rounds: Rounds, budget: Budget) -> Plan:
    routes = parts.routes(rounds)
    unserved: tuple[Unserved, ...] = ()
    if sum(map(len, rounds.values())) < len(parts.problem.calls):
        day = Day(parts.problem, _objective(parts, budget), parts.config.on_time)
        unserved = left_out(obstacles_of(parts, day), rounds, "not found in the given routes")
    stats = Stats(solver=None, stopped="evaluated", seconds=budget.elapsed, iterations=0)
    return Plan(routes, parts.score(routes), False, parts.config, stats, unserved)


def _objective(parts: Composition, budget: Budget) -> Objective:
    def heed_cancel() -> None:
        if budget.cancelled:
            raise NoRouteError("No route was found: the request was cancelled during set-up.")

    return parts.objective(lambda places: parts.ways.tabulate(places, heed_cancel))
