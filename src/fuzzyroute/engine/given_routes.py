"""Turn routes that a user gave into rounds, each with its vehicle."""

from collections.abc import Hashable, Iterable, Mapping
from typing import TypeAlias

import numpy as np

from fuzzyroute.engine.composition import Composition
from fuzzyroute.engine.matching import Matcher
from fuzzyroute.errors import InputError, did_you_mean, listing
from fuzzyroute.evaluation.day import Rounds, missing_from
from fuzzyroute.model.plan import Plan
from fuzzyroute.model.problem import Problem
from fuzzyroute.model.route import Route
from fuzzyroute.model.vehicle import ANYWHERE, Vehicle, vehicle_name

#: Places, stop ids or stops, both ends included.
Names: TypeAlias = Iterable[Hashable]
#: A plan, a list of routes, or routes by vehicle id.
Routes: TypeAlias = Plan | Iterable[Route | Names] | Mapping[Hashable, Names]

_FORM = 'Give a list of routes, each a list of places: [["A", "B", "A"]].'


def rounds_of(parts: Composition, routes: Routes) -> Rounds:
    """Return each vehicle's calls, or raise an error that names all that is wrong.

    Stops may be left out only if windows, shifts or loads could call for that.
    """
    problem = parts.problem
    matcher = Matcher(problem)
    listed = _listed(problem, routes)
    typed = [_names(route) for _, route in listed]
    vehicles = _drivers(parts, [vehicle for vehicle, _ in listed], typed)
    inner = {}
    for vehicle, names in zip(vehicles, typed, strict=True):
        if names or len(problem.vehicles) == 1:
            inner[vehicle] = matcher.between_ends(vehicle, names)
    rounds = matcher.match(inner)
    lacking = missing_from(rounds, range(1, len(problem.calls) + 1))
    missing = [problem.calls[node - 1].name for node in lacking]
    if matcher.repeated or matcher.foreign or (missing and not problem.constraints):
        faults = {
            "repeats": matcher.repeated,
            "misses": missing,
            "calls where there is no stop, at": matcher.foreign,
        }
        told = [f"{verb} {listing(dict.fromkeys(some))}" for verb, some in faults.items() if some]
        raise InputError(f"The {'route' if len(typed) == 1 else 'plan'} {' and '.join(told)}.")
    return rounds


def _listed(problem: Problem, routes: Routes) -> list[tuple[int | None, Route | Names]]:
    """Pair each route with its vehicle's position, where that is stated."""
    vehicles = problem.vehicles
    if isinstance(routes, Mapping):
        by_name = {str(vehicle_name(vehicle, n)): n for n, vehicle in enumerate(vehicles)}
        for name in set(map(str, routes)).difference(by_name):
            raise InputError(f'There is no vehicle "{name}".{did_you_mean(name, by_name)}')
        return [(by_name[str(name)], route) for name, route in routes.items()]
    given = routes.routes if isinstance(routes, Plan) else routes
    if not isinstance(given, Iterable):
        raise InputError(_FORM)
    listed = list(given)
    if not (listed or isinstance(routes, Plan) or problem.constraints):
        raise InputError(_FORM)
    return list(zip(vehicles_of(problem, listed), listed, strict=True))


def vehicles_of(problem: Problem, routes: Iterable[Route | Names]) -> list[int | None]:
    """Return the position of each `Route`'s own vehicle, if the problem has it."""
    idle, positions = dict(enumerate(problem.vehicles)), []
    for route in routes:
        own = (n for n in idle if isinstance(route, Route) and _is_same(idle[n], route.vehicle))
        positions.append(position := next(own, None))
        if position is not None:
            del idle[position]
    return positions


def _is_same(one: Vehicle, other: Vehicle) -> bool:
    return one == other if one.id is None else one.id == other.id


def _names(route: Route | Names) -> list[Hashable]:
    if isinstance(route, Route):
        start = [] if route.vehicle.start is ANYWHERE else [route.vehicle.start]
        return [*start, *(visit.stop for visit in route.visits)]
    if isinstance(route, str) or not isinstance(route, Iterable):
        raise InputError(_FORM)
    names = list(route)
    if unfit := [name for name in names if not isinstance(name, Hashable)]:
        raise InputError(f"{unfit[0]!r} in the route is not a place or a stop's id.")
    return names


def _drivers(
    parts: Composition, stated: list[int | None], typed: list[list[Hashable]]
) -> list[int]:
    """Give each route a vehicle. With a route for every vehicle, they go in the same order."""
    count = len(parts.problem.vehicles)
    if len(typed) > count:
        fleet = "one vehicle" if count == 1 else f"{count} vehicles"
        raise InputError(f"There are {len(typed)} routes for {fleet}.")
    idle = [vehicle for vehicle in range(count) if vehicle not in stated]
    unplaced = [names for vehicle, names in zip(stated, typed, strict=True) if vehicle is None]
    if 0 < len(unplaced) < len(idle):
        idle = _most_suited(parts, idle, unplaced)
    spare = iter(idle)
    return [next(spare) if vehicle is None else vehicle for vehicle in stated]


def _most_suited(parts: Composition, idle: list[int], typed: list[list[Hashable]]) -> list[int]:
    """A plan has no route for an idle vehicle, so find the vehicles that break the fewest rules."""
    from scipy.optimize import linear_sum_assignment

    problem = parts.problem
    faults = np.zeros((len(typed), len(idle)))
    for row, names in enumerate(typed):
        by_kind: dict[Hashable, float] = {}
        for column, vehicle in enumerate(idle):
            if (kind := problem.vehicles[vehicle].kind) not in by_kind:
                matcher = Matcher(problem)
                try:
                    nodes = matcher.match({vehicle: matcher.between_ends(vehicle, names)})[vehicle]
                    by_kind[kind] = len(parts.route(vehicle, nodes).violations)
                except InputError:  # said once the route has its vehicle
                    by_kind[kind] = len(problem.calls) + 3
            faults[row, column] = by_kind[kind]
    in_order = np.subtract.outer(np.arange(len(typed)), np.arange(len(idle))) ** 2
    _, columns = linear_sum_assignment(faults + in_order / (1 + len(typed) * in_order.max()))
    return [idle[column] for column in columns]
