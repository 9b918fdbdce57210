"""What is left of a day under way, as a problem of its own."""

import logging
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence

import attrs

from fuzzyroute.engine.given_routes import successors_of
from fuzzyroute.engine.matching import likeness
from fuzzyroute.engine.replanning.route_progress import RouteProgress, done_visits
from fuzzyroute.errors import InputError, did_you_mean, listing, located
from fuzzyroute.evaluation.instance import Instance
from fuzzyroute.model.plan import Plan
from fuzzyroute.model.problem import Problem, first_shipment_call
from fuzzyroute.model.quantities import goods_of, moment_of
from fuzzyroute.model.stop import Shipment, Stop, loads_array
from fuzzyroute.model.vehicle import (
    BEST,
    Underway,
    Vehicle,
    positions_by_name,
    route_label,
    vehicle_name,
)

_log = logging.getLogger(__name__)

#: The `late_cost` of goods on board, as a multiple of their vehicle's `time_cost`.
_LATENESS_RATE = 10


def resume(
    problem: Problem,
    plan: Plan,
    now: float,
    done: Iterable[Hashable] | None,
    new: Iterable[Stop | Shipment | Hashable],
    at: Mapping[Hashable, Hashable],
    instance_of: Callable[[Problem], Instance],
) -> Problem:
    """Here a vehicle's `number` is its position in the problem, or None if it is gone."""
    now, own = moment_of(now, "now"), successors_of(problem, plan.routes)
    places = _places(problem, plan, own, at)
    fleet, calls = [_not_before(vehicle, now) for vehicle in problem.vehicles], _CallStates(problem)
    states = {}
    for route, number, visits in zip(plan.routes, own, done_visits(plan, now, done), strict=True):
        progress = RouteProgress(route, visits, now, places.pop(number, None))
        vehicle = None if number is None else problem.vehicles[number]
        known = len(vehicle.underway.stops_done) if vehicle and vehicle.underway else 0
        calls.finish(progress.stops_done[known:], number)
        if number is not None and progress.has_left:
            states[number] = progress
        elif progress.stops_done:
            _log.warning(
                "%s is no longer in the fleet, so the stops that it has done are on no sheet.",
                route.vehicle.id or "A vehicle",
            )
    for number, progress in states.items():
        cancelled = calls.load(progress.aboard, number)
        fleet[number] = _continued(problem, number, progress, cancelled, instance_of)
    for number, place in places.items():  # it has left, though the plan had no route for it
        if number is not None:
            vehicle = problem.vehicles[number]
            underway = vehicle.underway or Underway(vehicle.start, departure=now)
            fleet[number] = attrs.evolve(
                vehicle, start=place, depart=now, fixed_cost=0, underway=underway
            )
    with located("new"):  # a problem checks them, and needs only the vehicles' names for that
        network = problem.network
        added = Problem(network, new, [Vehicle(network.places[0], id=v.id) for v in fleet])
    return calls.problem_for(fleet, added)


def _places(
    problem: Problem, plan: Plan, own: Sequence[int | None], at: Mapping[Hashable, Hashable]
) -> dict[int | None, Hashable]:
    """Return the places in `at` by their vehicles' positions."""
    if not isinstance(at, Mapping):
        raise InputError(f'at maps vehicles to places, such as {{"Blue": "Mill"}}, not {at!r:.60}.')
    known = positions_by_name(problem.vehicles)
    for row, (route, number) in enumerate(zip(plan.routes, own, strict=True), 1):
        if number is not None:
            known.setdefault(str(route_label(route.vehicle, row)), number)
    places: dict[int | None, Hashable] = {}
    for name, place in at.items():
        if str(name) not in known:
            raise InputError(
                f'at: There is no vehicle "{name}".{did_you_mean(name, known)} '
                f"The vehicles are {listing(known)}."
            )
        with located(f"The place of {name}"):
            places[known[str(name)]] = problem.network.places[problem.network.index(place)]
    return places


def _not_before(vehicle: Vehicle, now: float) -> Vehicle:
    earliest, ends = vehicle.hours
    if now <= earliest:
        return vehicle
    if now > ends and vehicle.underway is None:  # it stays, so that others keep their positions
        return attrs.evolve(vehicle, depart=None, shift=(now, now))
    if vehicle.depart is BEST:
        return attrs.evolve(vehicle, shift=(now, max(ends, now)))
    return attrs.evolve(vehicle, depart=now)


def _continued(
    problem: Problem,
    number: int,
    progress: RouteProgress,
    cancelled: Sequence[Stop],
    instance_of: Callable[[Problem], Instance],
) -> Vehicle:
    """Return a vehicle that has left. If it was under way already, its limits say so too."""
    vehicle, depart = problem.vehicles[number], progress.free_at
    before = vehicle.underway or Underway(None)
    if progress.place not in problem.network:
        raise InputError(
            f"{vehicle_name(vehicle, number)} was last at {progress.place}, which is no longer a "
            "place. Keep the rows of orders that are done, or say where the vehicle is with at."
        )
    state = progress.underway()
    goods = loads_array([state.collected, *(stop.demand for stop in cancelled)]).sum(axis=0)
    state = attrs.evolve(state, collected=goods_of(goods, "What is on board"))
    if vehicle.max_driving is not None or vehicle.max_distance is not None:
        driving, distance = progress.driven(problem.network, instance_of)
        state = attrs.evolve(
            state, driving=state.driving + driving, distance=state.distance + distance
        )
    since = vehicle.hours[0] if vehicle.underway or state.departure is None else state.departure
    stops_left = _left(vehicle.max_stops, len(state.stops_done) - len(before.stops_done))
    return attrs.evolve(
        vehicle,
        start=progress.place,
        depart=depart,
        fixed_cost=0,
        breaks=vehicle.breaks[max(state.breaks - before.breaks, 0) :],
        max_duration=_left(vehicle.max_duration, depart - since),
        max_driving=_left(vehicle.max_driving, state.driving - before.driving),
        max_distance=_left(vehicle.max_distance, state.distance - before.distance),
        max_stops=None if stops_left is None else int(stops_left),
        underway=state,
    )


def _left(limit: float | None, used: float) -> float | None:
    return None if limit is None else max(limit - max(used, 0), 0)


class _CallStates:
    """A problem's calls, by position, as the stops of a plan turn out to be done or on board."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        #: Each with its vehicle's position.
        self._done: dict[int, int | None] = {}
        self._aboard: dict[int, int] = {}
        self._open: dict[Hashable, list[int]] = defaultdict(list)
        for position, stop in enumerate(problem.calls):
            self._open[_key(stop)].append(position)

    def finish(self, stops: Iterable[Stop], number: int | None) -> None:
        self._done |= {call: number for stop in stops if (call := self._take(stop)) is not None}

    def load(self, stops: Iterable[Stop], number: int) -> list[Stop]:
        """Return the stops that the problem no longer has."""
        calls = [(stop, self._take(stop)) for stop in stops]
        self._aboard |= {call: number for _, call in calls if call is not None}
        return [stop for stop, call in calls if call is None]

    def problem_for(self, fleet: Sequence[Vehicle], new: Problem) -> Problem:
        stops, shipments = self._remaining()
        free = [stop for call, stop in stops.items() if call not in self._aboard]
        shipments += new.shipments
        others = [*free, *new.stops, *(h for s in shipments for h in (s.pickup, s.delivery))]
        required = [stop.priority for stop in others if stop.penalty is None]
        raise_by = 1 + sum(required) if required else 0  # no other stop may take the place of these
        aboard = defaultdict(list)
        for call, number in self._aboard.items():
            stop, rate = stops[call], _LATENESS_RATE * fleet[number].time_cost
            stops[call] = attrs.evolve(
                stop,
                vehicle=vehicle_name(fleet[number], number),
                late_cost=rate if stop.late_cost is None else stop.late_cost,
                penalty=None,
                priority=stop.priority + raise_by,
            )
            aboard[number].append(stops[call])
        vehicles = [
            attrs.evolve(v, underway=attrs.evolve(v.underway, aboard=tuple(aboard[n])))
            if v.underway and n in aboard
            else v
            for n, v in enumerate(fleet)
        ]
        return Problem(self._problem.network, [*stops.values(), *new.stops], vehicles, shipments)

    def _remaining(self) -> tuple[dict[int, Stop], list[Shipment]]:
        """A shipment that was collected becomes a stop with its load as the demand."""
        problem, shipments = self._problem, []
        singles = first_shipment_call(problem)
        stops = {n: stop for n, stop in enumerate(problem.calls[:singles]) if n not in self._done}
        for pair, shipment in enumerate(problem.shipments):
            pickup, delivery = singles + 2 * pair, singles + 2 * pair + 1
            if pickup not in self._done and delivery in self._done:
                raise InputError(
                    f"{shipment.delivery.name} is done, but not {shipment.pickup.name}, where its "
                    "shipment is collected."
                )
            if pickup not in self._done:
                shipments.append(shipment)
                self._aboard.pop(delivery, None)
            elif delivery not in self._done:
                stops[delivery] = attrs.evolve(shipment.delivery, demand=shipment.load)
                if (number := self._done[pickup]) is not None:
                    self._aboard[delivery] = number
        return stops, shipments

    def _take(self, stop: Stop) -> int | None:
        """Of several calls at one place that have no id, take the one that is most alike."""
        if not (waiting := self._open[_key(stop)]):
            return None
        calls = self._problem.calls
        waiting.remove(call := max(waiting, key=lambda call: likeness(calls[call], stop)))
        return call


def _key(stop: Stop) -> Hashable:
    return (stop.place,) if stop.id is None else str(stop.id)
