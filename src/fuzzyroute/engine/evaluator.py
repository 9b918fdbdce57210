"""The one place where an order of stops becomes a route with times."""

from collections.abc import Hashable, Iterator, Sequence
from itertools import pairwise

import numpy as np

from fuzzyroute.errors import NoRouteError, listing
from fuzzyroute.evaluation.timetable import Timetable, Trip, exceeds, timetable
from fuzzyroute.fuzzy import Trapezoid
from fuzzyroute.fuzzy.arrays import Floats
from fuzzyroute.fuzzy.criterion import Criterion
from fuzzyroute.model.moments import moment_format, number_format
from fuzzyroute.model.problem import Problem
from fuzzyroute.model.quantities import ALWAYS, as_load, load_text
from fuzzyroute.model.route import Route, Violation
from fuzzyroute.model.stop import Stop, demands_of, services_of, windows_of
from fuzzyroute.model.vehicle import ANYWHERE, Vehicle, vehicle_name
from fuzzyroute.network.paths.finders import PathFinder


def build_route(
    problem: Problem,
    position: int,
    calls: Sequence[Stop],
    ways: PathFinder,
    criterion: Criterion,
    level: float,
) -> Route:
    """Drive the vehicle at a position through the calls, timing every arrival."""
    network, vehicle = problem.network, problem.vehicles[position]
    visited = (*calls, *([] if vehicle.end is ANYWHERE else [Stop(vehicle.end)]))
    start = [] if vehicle.start is ANYWHERE else [vehicle.start]
    places = (*start, *(stop.place for stop in visited))
    drive = ways.drive(np.array([network.index(place) for place in places]))
    _require_roads(places, drive.times)
    table = timetable(_trip(vehicle, calls, drive.times), criterion, level)
    timings = np.column_stack([table.arrivals, table.on_time, table.by])[: len(visited)]
    name = vehicle_name(vehicle, position)
    return Route(
        vehicle=vehicle,
        stops=places,
        path=tuple(network.places[place] for place in drive.places),
        duration=Trapezoid(*table.duration.tolist()),
        finish=Trapezoid(*table.arrivals[-1].tolist()),
        on_time=float(table.on_time[-1]),
        latest_departure=table.latest_departure,
        violations=(
            *_delays(problem, position, calls, table, level),
            *_excess(name, vehicle, calls),
        ),
        road_keys=tuple(drive.keys),
        visited=visited,
        timings=tuple(timings.ravel().tolist()),
    )


def _require_roads(places: Sequence[Hashable], times: Floats) -> None:
    missing = np.isinf(times[:, 0])
    if missing.any():
        legs = (f"{a} → {b}" for (a, b), gap in zip(pairwise(places), missing, strict=True) if gap)
        raise NoRouteError(f"The route cannot be driven: no road leads {listing(legs)}.", True)


def _trip(vehicle: Vehicle, calls: Sequence[Stop], driven: Floats) -> Trip:
    absent = np.zeros(len(calls) + 1, dtype=bool)
    absent[0] = vehicle.start is ANYWHERE
    absent[-1] |= vehicle.end is ANYWHERE
    legs = np.zeros((len(absent), 4))
    legs[~absent] = driven
    departure, ends = vehicle.hours
    services = np.vstack([services_of(calls), np.zeros(4)])
    return Trip(departure, legs, absent, services, np.vstack([windows_of(calls), (-np.inf, ends)]))


def _delays(
    problem: Problem, position: int, calls: Sequence[Stop], table: Timetable, level: float
) -> Iterator[Violation]:
    if not table.late.any():
        return
    vehicle, unit = problem.vehicles[position], problem.network.unit
    moment = moment_format(unit, problem.vehicles, problem.calls, table.by[-1])
    for row in np.flatnonzero(table.late).tolist():
        at_stop = row < len(calls)
        name = calls[row].name if at_stop else vehicle_name(vehicle, position)
        _, due = (calls[row].window or ALWAYS) if at_stop else vehicle.hours
        amount = float(table.by[row] - due)
        message = (
            f"{name} is {number_format(amount)(amount)}{f' {unit}' if unit else ''} late: "
            f"the {moment.missed(at_stop, table.by[row], due, level)}"
        )
        yield Violation("window" if at_stop else "shift", name, amount, message)


def _excess(name: Hashable, vehicle: Vehicle, calls: Sequence[Stop]) -> Iterator[Violation]:
    if vehicle.capacity is None:
        return
    load = demands_of(calls).sum(axis=0)
    if (over := exceeds(load, vehicle.capacity)).any():
        amount = as_load(np.where(over, load - vehicle.capacity, 0))
        message = (
            f"{name} is overloaded by {load_text(amount)}: it carries {load_text(as_load(load))}; "
            f"its capacity is {load_text(vehicle.capacity)}"
        )
        yield Violation("capacity", name, amount, message)
