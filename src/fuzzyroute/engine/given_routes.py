"""Match a route that a user typed to the problem's stops."""

from collections import defaultdict, deque
from collections.abc import Hashable, Iterable, Sequence
from typing import TypeAlias

import numpy as np

from fuzzyroute.errors import InputError, listing
from fuzzyroute.fuzzy.arrays import Ints
from fuzzyroute.model.plan import Plan, Route
from fuzzyroute.model.problem import ANYWHERE, Problem, Stop

#: A plan, or one route a vehicle; a route lists places, stop ids or stops, both ends included.
Routes: TypeAlias = Plan | Iterable[Route | Iterable[Hashable]]


def order_of(problem: Problem, routes: Routes) -> Ints:
    """Return the nodes of the one route, or raise an error that names all that is wrong."""
    names = _between_ends(problem, _only_route(routes))
    calls = problem.calls
    by_id = {stop.id: node for node, stop in enumerate(calls, 1) if stop.id is not None}
    by_id = {str(key): node for key, node in by_id.items()} | by_id
    nodes = [by_id.get(name.id if isinstance(name, Stop) else name) for name in names]
    # Stops that are named by id are spoken for. Of the others at a place, the first is meant.
    waiting: dict[Hashable, deque[int]] = defaultdict(deque)
    for node in sorted(set(range(1, len(calls) + 1)).difference(nodes)):
        waiting[calls[node - 1].place].append(node)
    stop_places = {stop.place for stop in problem.stops}
    order: dict[int, None] = {0: None}
    repeated, foreign = [], []
    for name, named in zip(names, nodes, strict=True):
        place = _place(problem, name) if named is None else calls[named - 1].place
        found = waiting[place].popleft() if named is None and waiting[place] else named
        if found is not None and found not in order:
            order[found] = None
        elif place in stop_places:
            repeated.append(name.name if isinstance(name, Stop) else name)
        else:
            foreign.append(place)
    # Stops at the vehicle's own ends need no mention: they are served on leaving or on arriving.
    vehicle = problem.vehicles[0]
    first = list(waiting.pop(vehicle.start, ()))
    order = dict.fromkeys([0, *first, *order, *waiting.pop(vehicle.end, ())])
    missing = [stop.name for node, stop in enumerate(calls, 1) if node not in order]
    faults = {"repeats": repeated, "misses": missing, "calls where there is no stop, at": foreign}
    if told := [f"{verb} {listing(dict.fromkeys(some))}" for verb, some in faults.items() if some]:
        raise InputError(f"The route {' and '.join(told)}.")
    return np.array(list(order))


def _only_route(routes: Routes) -> list[Hashable]:
    given = routes.routes if isinstance(routes, Plan) else routes
    listed = list(given) if isinstance(given, Iterable) else [given]
    if not listed or any(isinstance(r, str) or not isinstance(r, Route | Iterable) for r in listed):
        raise InputError('Give a list of routes, each a list of places: [["A", "B", "A"]].')
    if len(listed) > 1:
        raise InputError(f"There are {len(listed)} routes for one vehicle.")
    route = listed[0]
    if isinstance(route, Route):
        start = [] if route.vehicle.start is ANYWHERE else [route.vehicle.start]
        return [*start, *(visit.stop for visit in route.visits)]
    names = list(route)
    if unfit := [name for name in names if not isinstance(name, Hashable)]:
        raise InputError(f"{unfit[0]!r} in the route is not a place or a stop's id.")
    return names


def _between_ends(problem: Problem, names: Sequence[Hashable]) -> Sequence[Hashable]:
    vehicle = problem.vehicles[0]
    if vehicle.start is not ANYWHERE:
        if not names or not _is_at(problem, names[0], vehicle.start):
            raise InputError(f"The route must begin where the vehicle starts, at {vehicle.start}.")
        names = names[1:]
    if vehicle.end is ANYWHERE or (not names and vehicle.end == vehicle.start):
        return names
    if not names or not _is_at(problem, names[-1], vehicle.end):
        raise InputError(
            f"The route must end where the vehicle ends, at {vehicle.end}. "
            f"Add {vehicle.end} to it, or give the vehicle another end (--end, --open)."
        )
    return names[:-1]


def _is_at(problem: Problem, name: Hashable, place: Hashable) -> bool:
    """Tell whether a name is the place's own, or the id of a stop there."""
    named = [stop for stop in problem.calls if stop.id is not None and str(stop.id) == str(name)]
    if named and name not in problem.network:
        return named[0].place == place
    return _place(problem, name) == place


def _place(problem: Problem, name: Hashable) -> Hashable:
    network = problem.network
    return network.places[network.index(name.place if isinstance(name, Stop) else name)]
