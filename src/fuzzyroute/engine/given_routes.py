"""Turn routes that a user gave into rounds, each with its vehicle."""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from typing import TypeAlias, cast

import numpy as np

from fuzzyroute.engine.context import Context
from fuzzyroute.engine.matching import RELOAD, Matcher
from fuzzyroute.engine.plans import build_routes
from fuzzyroute.errors import InputError, did_you_mean, listing
from fuzzyroute.evaluation.solution import Rounds, unserved_by
from fuzzyroute.model.plan import Plan
from fuzzyroute.model.problem import Problem
from fuzzyroute.model.route import Route
from fuzzyroute.model.stop import Stop
from fuzzyroute.model.vehicle import ANYWHERE, BEST, Vehicle, positions_by_name, vehicle_name

#: Places, stop ids or stops, both ends included.
Names: TypeAlias = Iterable[Hashable]
#: A plan, a list of routes, or routes by vehicle id.
GivenRoutes: TypeAlias = Plan | Iterable[Route | Names] | Mapping[Hashable, Names]
#: When earlier routes left, for the vehicles that may choose.
Departures: TypeAlias = dict[int, float]

_FORM = 'Give a list of routes, each a list of places: [["A", "B", "A"]].'


def rounds_of(context: Context, routes: GivenRoutes) -> tuple[Rounds, Departures]:
    """Return each vehicle's calls, or raise an error that names all that is wrong.

    Stops may be left out only if some rule could call for that.
    """
    by_vehicle, departures = typed_routes(context, routes)
    return _unambiguous(context, by_vehicle), departures


def typed_routes(
    context: Context, routes: GivenRoutes
) -> tuple[dict[int, list[Hashable]], Departures]:
    """Return each vehicle's names, ends included."""
    problem = context.problem
    listed = _listed(problem, routes)
    typed = [_names(route) for _, route in listed]
    vehicles = _assign_vehicles(context, [vehicle for vehicle, _ in listed], typed)
    by_vehicle = {
        vehicle: names
        for vehicle, names in zip(vehicles, typed, strict=True)
        if names or len(problem.vehicles) == 1
    }
    departures = {
        vehicle: route.departure
        for vehicle, (_, route) in zip(vehicles, listed, strict=True)
        if isinstance(route, Route) and _may_leave(problem.vehicles[vehicle], route.departure)
    }
    return by_vehicle, departures


def _unambiguous(context: Context, typed: Mapping[int, list[Hashable]]) -> Rounds:
    """Where a name is one stop's id and another's place, take the one reading that makes sense."""
    by_ids = Matcher(context.instance)
    clashes = by_ids.clashes(name for names in typed.values() for name in names)
    if not clashes:
        return _matched(context, by_ids, typed)
    readings, errors = [], []
    for matcher in by_ids, Matcher(context.instance, places_first=True):
        try:
            readings.append(_matched(context, matcher, typed))
        except InputError as error:
            errors.append(error)
    if not readings:
        raise errors[0]
    if readings[0] != readings[-1]:
        raise InputError(
            f"The routes can be read in two ways, since {listing(clashes, 5)} can each mean the "
            "stop with that id, or another stop at that place. Give the plan itself, its drivers' "
            "sheet or Stop objects, or give the stops ids that are not places."
        )
    return readings[0]


def _matched(context: Context, matcher: Matcher, typed: Mapping[int, list[Hashable]]) -> Rounds:
    instance = context.instance
    rounds = matcher.match({v: matcher.between_ends(v, names) for v, names in typed.items()})
    missing = [instance.stop_at(node).name for node in unserved_by(instance, rounds)]
    if matcher.repeated or matcher.foreign or (missing and not context.problem.constraints):
        faults = {
            "repeats": matcher.repeated,
            "misses": missing,
            "calls where there is no stop, at": matcher.foreign,
        }
        told = [f"{verb} {listing(dict.fromkeys(some))}" for verb, some in faults.items() if some]
        raise InputError(f"The {'route' if len(typed) == 1 else 'plan'} {' and '.join(told)}.")
    return rounds


def _may_leave(vehicle: Vehicle, moment: float) -> bool:
    return vehicle.depart is BEST and vehicle.hours[0] <= moment <= vehicle.hours[1]


def _listed(problem: Problem, routes: GivenRoutes) -> list[tuple[int | None, Route | Names]]:
    """Pair each route with its vehicle's position, where that is stated."""
    if isinstance(routes, Mapping):
        by_name = positions_by_name(problem.vehicles)
        for name in routes:
            if str(name) not in by_name:
                raise InputError(f'There is no vehicle "{name}".{did_you_mean(name, by_name)}')
        return [(by_name[str(name)], route) for name, route in routes.items()]
    given = routes.routes if isinstance(routes, Plan) else routes
    if not isinstance(given, Iterable):
        raise InputError(_FORM)
    listed = list(given)
    if not (listed or isinstance(routes, Plan) or problem.constraints):
        raise InputError(_FORM)
    return list(zip(_own_vehicles(problem, listed), listed, strict=True))


def _own_vehicles(problem: Problem, routes: Sequence[Route | Names]) -> list[int | None]:
    """Return the position of each `Route`'s own vehicle, if the problem has it."""
    idle, positions = dict(enumerate(problem.vehicles)), list[int | None]([None] * len(routes))
    for find in _by_name, _by_stops_done, _by_equality:
        for number, route in enumerate(routes):
            is_open = isinstance(route, Route) and positions[number] is None
            if is_open and (own := next(find(idle, cast(Route, route)), None)) is not None:
                positions[number] = own
                del idle[own]
    return positions


def successors_of(problem: Problem, routes: Sequence[Route]) -> list[int | None]:
    """Like `_own_vehicles`. Where ids cannot tell, a vehicle with changed rules still counts."""
    positions = _own_vehicles(problem, routes)
    idle = {n: vehicle for n, vehicle in enumerate(problem.vehicles) if n not in positions}
    for number, route in enumerate(routes):
        if positions[number] is None:
            old = route.vehicle
            able = {n: _likeness(v, old) for n, v in idle.items() if None in (v.id, old.id)}
            if able:
                positions[number] = own = max(able, key=able.__getitem__)
                del idle[own]
    return positions


def _by_name(idle: Mapping[int, Vehicle], route: Route) -> Iterator[int]:
    """A vehicle without an id goes by its position, where a stop names it."""
    if route.vehicle.id is not None:
        return (n for n, vehicle in idle.items() if vehicle.id == route.vehicle.id)
    is_bound = len(idle) > 1 and not route.violations
    names = {visit.stop.vehicle for visit in route.visits} if is_bound else set()
    return (n for n, v in idle.items() if v.id is None and vehicle_name(v, n) in names)


def _by_stops_done(idle: Mapping[int, Vehicle], route: Route) -> Iterator[int]:
    """Find a vehicle that has done stops of a route, or else has their goods on board."""
    for number, vehicle in idle.items() if route.vehicle.id is None else ():
        if (underway := vehicle.underway) is not None:
            own = {stop.name for stop in (underway.stops_done or underway.aboard)}
            if own and own <= {s.name for s in (*route.done, *(v.stop for v in route.visits))}:
                yield number


def _by_equality(idle: Mapping[int, Vehicle], route: Route) -> Iterator[int]:
    return (number for number, vehicle in idle.items() if vehicle == route.vehicle)


def _likeness(vehicle: Vehicle, old: Vehicle) -> int:
    """Compare what `resume` leaves as it is."""
    fields = "end", "capacity", "skills", "speed_factor", "reload", "time_cost", "type"
    homes = [v.underway.home if v.underway else v.start for v in (vehicle, old)]
    same = [homes[0] == homes[1], vehicle.hours[1] == old.hours[1]]
    same += [getattr(vehicle, name) == getattr(old, name) for name in fields]
    return 2 * sum(same) + (vehicle.underway is not None)


def _names(route: Route | Names) -> list[Hashable]:
    if isinstance(route, Route):
        start = [] if route.vehicle.start is ANYWHERE else [Stop(route.vehicle.start)]
        return [*start, *(RELOAD if visit.reload else visit.stop for visit in route.visits)]
    if isinstance(route, str) or not isinstance(route, Iterable):
        raise InputError(_FORM)
    names = list(route)
    if unfit := [name for name in names if not isinstance(name, Hashable)]:
        raise InputError(f"{unfit[0]!r} in the route is not a place or a stop's id.")
    return names


def _assign_vehicles(
    context: Context, stated: list[int | None], typed: list[list[Hashable]]
) -> list[int]:
    """Give each route a vehicle. With a route for every vehicle, they go in the same order."""
    count = len(context.problem.vehicles)
    if len(typed) > count:
        fleet = "one vehicle" if count == 1 else f"{count} vehicles"
        raise InputError(f"There are {len(typed)} routes for {fleet}.")
    idle = [vehicle for vehicle in range(count) if vehicle not in stated]
    unplaced = [names for vehicle, names in zip(stated, typed, strict=True) if vehicle is None]
    if 0 < len(unplaced) < len(idle):
        idle = _most_suited(context, idle, unplaced)
    spare = iter(idle)
    return [next(spare) if vehicle is None else vehicle for vehicle in stated]


def _most_suited(context: Context, idle: list[int], typed: list[list[Hashable]]) -> list[int]:
    """A plan has no route for an idle vehicle, so find the vehicles that break the fewest rules."""
    from scipy.optimize import linear_sum_assignment

    problem = context.problem
    faults = np.zeros((len(typed), len(idle)))
    for row, names in enumerate(typed):
        by_kind: dict[int, float] = {}
        for column, vehicle in enumerate(idle):
            if (kind := int(context.instance.kinds[vehicle])) not in by_kind:
                matcher = Matcher(context.instance)
                try:
                    rounds = matcher.match({vehicle: matcher.between_ends(vehicle, names)})
                    routes, _ = build_routes(context, rounds)
                    by_kind[kind] = len(matcher.foreign) + sum(len(r.violations) for r in routes)
                except InputError:  # said once the route has its vehicle
                    by_kind[kind] = 3 * len(problem.calls) + 20  # more than any route breaks
            faults[row, column] = by_kind[kind]
    in_order = np.subtract.outer(np.arange(len(typed)), np.arange(len(idle))) ** 2
    _, columns = linear_sum_assignment(faults + in_order / (1 + len(typed) * in_order.max()))
    return [idle[column] for column in columns]
