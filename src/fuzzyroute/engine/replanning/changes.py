"""An earlier plan as the start of a search: what of it still applies, and what changes."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from fuzzyroute.engine.context import Context
from fuzzyroute.engine.given_routes import GivenRoutes, rounds_of, successors_of, typed_routes
from fuzzyroute.engine.matching import RELOAD, Matcher
from fuzzyroute.engine.plans import build_routes, vehicles_driving
from fuzzyroute.errors import located
from fuzzyroute.evaluation.instance import NONE, Instance
from fuzzyroute.evaluation.solution import Rounds
from fuzzyroute.model.plan import Change, Plan
from fuzzyroute.model.route import Route, visits_before_end
from fuzzyroute.model.stop import Stop
from fuzzyroute.model.vehicle import Vehicle, route_label


class Earlier(NamedTuple):
    """An earlier plan, in the nodes and vehicles of the present problem."""

    #: The warm start.
    rounds: Rounds
    #: What each of those routes was called.
    labels: dict[int, Hashable]
    #: The keys of `rounds` whose vehicles are gone. Idle ones, or none, stand in for them.
    orphans: frozenset[int] = frozenset()
    cancelled: tuple[Change, ...] = ()

    @property
    def own_rounds(self) -> Rounds:
        return {v: nodes for v, nodes in self.rounds.items() if v not in self.orphans}


def earlier_of(context: Context, initial: GivenRoutes, keep: bool) -> Earlier:
    """An earlier plan may be for other stops and vehicles. So may typed routes, with `keep`."""
    if isinstance(initial, Iterable) and not isinstance(initial, Mapping):
        initial = list(initial)
    given = initial.routes if isinstance(initial, Plan) else initial
    if isinstance(given, list | tuple):
        routes = [route for route in given if isinstance(route, Route)]
        if len(routes) == len(given):
            return _from_routes(context, routes)
    instance = context.instance
    with located("initial"):
        if keep:
            matcher, typed = Matcher(instance), typed_routes(context, initial)[0]
            inner = {v: matcher.between_ends(v, names) for v, names in typed.items()}
            return _still_applying(instance, inner, _labels(instance, sorted(inner)))
        rounds, _ = rounds_of(context, initial)
    if not instance.rules:
        build_routes(context, rounds)  # names any leg that cannot be driven
    return Earlier(rounds, _labels(instance, sorted(rounds)))


def changes_since(instance: Instance, earlier: Earlier, rounds: Rounds) -> tuple[Change, ...]:
    labels, count = _labels(instance, vehicles_driving(instance, rounds)), len(instance.calls)
    was = {node: v for v, nodes in earlier.rounds.items() for node in nodes if node <= count}
    changes = []
    for vehicle, after in labels.items():
        nodes = [node for node in rounds.get(vehicle, ()) if node <= count]
        positions = {node: n for n, node in enumerate(earlier.own_rounds.get(vehicle, ()))}
        in_order = _longest_increasing([positions[node] for node in nodes if node in positions])
        for node in nodes:
            stop, position = instance.stop_at(node), was.pop(node, None)
            if position is None:
                changes.append(Change("added", stop, None, after))
            elif node not in positions:
                changes.append(Change("moved", stop, earlier.labels[position], after))
            elif positions[node] not in in_order:
                changes.append(Change("reordered", stop, earlier.labels[position], after))
    lost = (
        Change("unserved", instance.stop_at(n), earlier.labels[v], None) for n, v in was.items()
    )
    return (*changes, *lost, *earlier.cancelled)


def _labels(instance: Instance, vehicles: Sequence[int]) -> dict[int, Hashable]:
    return {v: route_label(instance.problem.vehicles[v], n) for n, v in enumerate(vehicles, 1)}


def _from_routes(context: Context, routes: list[Route]) -> Earlier:
    vehicles, own = context.problem.vehicles, successors_of(context.problem, routes)
    # Past the fleet's end, a position only keeps a route's stops together.
    idle = (vehicle for vehicle in range(len(vehicles) + len(routes)) if vehicle not in own)
    inner, labels = {}, {}
    for number, (route, vehicle) in enumerate(zip(routes, own, strict=True), 1):
        position = next(idle) if vehicle is None else vehicle
        inner[position] = _still_to_do(route, None if vehicle is None else vehicles[vehicle])
        labels[position] = route_label(route.vehicle, number)
    earlier = _still_applying(context.instance, inner, labels)
    return earlier._replace(orphans=frozenset(inner.keys() - set(own)))


def _still_to_do(route: Route, vehicle: Vehicle | None) -> list[Hashable]:
    """Leave out the stops that the vehicle has done since, and the reloads before them."""
    since = vehicle.underway.stops_done[len(route.done) :] if vehicle and vehicle.underway else ()
    done, names = Counter(since), list[Hashable]()
    for visit in visits_before_end(route):
        if not visit.reload and done[visit.stop]:
            done[visit.stop] -= 1
            names = [name for name in names if name is not RELOAD]
        else:
            names.append(RELOAD if visit.reload else visit.stop)
    return names


def _still_applying(
    instance: Instance, inner: Mapping[int, list[Hashable]], labels: dict[int, Hashable]
) -> Earlier:
    rounds, absent = Matcher(instance).match_known(inner)
    starts = {vehicle.start for vehicle in instance.problem.vehicles}
    stops = ((vehicle, name if isinstance(name, Stop) else Stop(name)) for vehicle, name in absent)
    cancelled = tuple(
        Change("cancelled", stop, labels[vehicle], None)
        for vehicle, stop in stops
        if not (stop.bare and stop.place in starts)
    )
    tidy = {v: list(_without_stray_reloads(instance, v, nodes)) for v, nodes in rounds.items()}
    return Earlier(tidy, labels, cancelled=cancelled)


def _without_stray_reloads(instance: Instance, vehicle: int, nodes: list[int]) -> Iterator[int]:
    """A trip may have lost all its stops."""
    reload = NONE
    has_left = vehicle < len(instance.problem.vehicles) and instance.fleet.underway[vehicle]
    for node in nodes:
        if node > len(instance.calls):
            reload = node if has_left else NONE
        else:
            yield from [node] if reload == NONE else [reload, node]
            reload, has_left = NONE, True


def _longest_increasing(values: Sequence[int]) -> set[int]:
    """Return a longest increasing subsequence of distinct values, by patience sorting."""
    tails: list[int] = []
    before: dict[int, int] = {}
    for value in values:
        length = bisect_left(tails, value)
        before[value] = tails[length - 1] if length else NONE
        tails[length : length + 1] = [value]
    increasing, value = set(), tails[-1] if tails else NONE
    while value != NONE:
        increasing.add(value)
        value = before[value]
    return increasing
