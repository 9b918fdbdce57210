"""Turn what a user gave as `initial` into rounds to start from."""

from collections.abc import Hashable, Iterable, Mapping

from fuzzyroute.engine.composition import Composition
from fuzzyroute.engine.given_routes import Routes, rounds_of, vehicles_of
from fuzzyroute.engine.matching import Matcher
from fuzzyroute.errors import located
from fuzzyroute.evaluation.day import Rounds, needs_of
from fuzzyroute.model.plan import Plan
from fuzzyroute.model.problem import Problem
from fuzzyroute.model.route import Route
from fuzzyroute.model.vehicle import ANYWHERE


def warm_start(parts: Composition, initial: Routes) -> Rounds:
    """Typed routes must fit the problem. An earlier plan may be for other stops and vehicles."""
    if isinstance(initial, Iterable) and not isinstance(initial, Mapping):
        initial = list(initial)
    given = initial.routes if isinstance(initial, Plan) else initial
    if isinstance(given, list | tuple):
        earlier = [route for route in given if isinstance(route, Route)]
        if len(earlier) == len(given):
            return _what_still_applies(parts.problem, earlier)
    with located("initial"):
        rounds = rounds_of(parts, initial)
    if not needs_of(parts.problem):
        parts.routes(rounds)  # names any leg that cannot be driven
    return rounds


def _what_still_applies(problem: Problem, routes: list[Route]) -> Rounds:
    own = vehicles_of(problem, routes)
    idle = (vehicle for vehicle in range(len(problem.vehicles)) if vehicle not in own)
    calls: dict[int, list[Hashable]] = {}
    for route, vehicle in zip(routes, own, strict=True):
        if (driver := next(idle, None) if vehicle is None else vehicle) is not None:
            visits = route.visits if route.vehicle.end is ANYWHERE else route.visits[:-1]
            calls[driver] = [v.stop for v in visits if v.stop.place in problem.network]
    return Matcher(problem).match(calls)
