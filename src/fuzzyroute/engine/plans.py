"""The one place where rounds become routes with roads and times, and those a plan."""

import math
from collections.abc import Hashable, Iterator, Mapping, Sequence
from itertools import pairwise

import numpy as np

from fuzzyroute.engine.context import Context
from fuzzyroute.errors import NoRouteError, listing
from fuzzyroute.evaluation.departures import latest_departures
from fuzzyroute.evaluation.instance import NONE, Instance
from fuzzyroute.evaluation.legs import FREE
from fuzzyroute.evaluation.loading import LOADING_RULES, loads_along
from fuzzyroute.evaluation.schedule import schedule
from fuzzyroute.evaluation.solution import Price, Rounds, cost_of, in_batches, unserved_by
from fuzzyroute.evaluation.steps import LegLookup, Legs, Routes
from fuzzyroute.evaluation.timetable import Timetable, exceeds, excess, timetable
from fuzzyroute.evaluation.violations import violations
from fuzzyroute.fuzzy import Trapezoid
from fuzzyroute.fuzzy.arrays import Floats, Ints
from fuzzyroute.fuzzy.measures import typical
from fuzzyroute.model.quantities import ALWAYS, Load, as_load
from fuzzyroute.model.route import Rest, Route
from fuzzyroute.model.stop import Stop
from fuzzyroute.model.vehicle import ANYWHERE
from fuzzyroute.network.paths.by_period import PeriodPaths
from fuzzyroute.network.paths.finders import Drive


def build_routes(
    context: Context, rounds: Rounds, departures: Mapping[int, float] | None = None
) -> tuple[tuple[Route, ...], float]:
    """Return the routes, and the plan's score. `departures` settles some vehicles' choice."""
    instance = context.instance
    driven = [(vehicle, rounds.get(vehicle, ())) for vehicle in vehicles_driving(instance, rounds)]
    routes, prices = {}, []
    for rows, batch in in_batches(instance, driven):
        leaving = np.array([(departures or {}).get(v, np.nan) for v in batch.vehicles.tolist()])
        for row, (route, ranked) in zip(rows, _routes(context, batch, leaving), strict=True):
            routes[row] = route
            prices.append((row, Price(route.cost or 0.0, ranked, 0.0)))
    cost = cost_of(instance, [price for _, price in sorted(prices)], unserved_by(instance, rounds))
    return tuple(routes[row] for row in sorted(routes)), float(cost.scores.score)


def vehicles_driving(instance: Instance, rounds: Rounds) -> list[int]:
    """An idle vehicle has no route, unless it is under way or driving is all that is asked."""
    drives_anyway = instance.fleet.underway | (instance.size == 1 and "fleet" not in instance.rules)
    return sorted({*np.flatnonzero(drives_anyway).tolist(), *(v for v in rounds if len(rounds[v]))})


def _routes(context: Context, batch: Routes, leaving: Floats) -> Iterator[tuple[Route, float]]:
    """Yield each route of a batch, with its ranked duration."""
    instance, network = context.instance, context.problem.network
    batch = batch.without_end_calls(instance)
    places = [_places(instance, nodes) for nodes in batch.nodes]
    # Driving a few routes is far quicker than tabulating all legs of a large graph.
    drives = [_drive(context, some) for some in places]
    look_up = None if "periods" in instance.rules else _legs_of(drives)
    timed = schedule(instance, batch, look_up, leaving)
    table = timetable(instance, timed.table.steps, timed.legs, detailed=True)
    arrivals, by = np.maximum.accumulate(table.arrivals, axis=2), table.by
    # A fit that is exact at 0.9 must not show as 0.8999999999999999.
    on_time = np.maximum(table.on_time, np.where(exceeds(by, table.closes), 0, instance.level))
    latest = latest_departures(instance, table, timed.legs).tolist()
    loads = loads_along(instance, batch) if instance.rules & LOADING_RULES else None
    for row, drive in enumerate(drives):
        vehicle, steps = context.problem.vehicles[batch.vehicles[row]], table.steps
        delays: list[float] = []
        if isinstance(context.finder, PeriodPaths):
            delays = _delays(table, timed.legs, row)
            tables = table.tables[row, steps.legs[row] != NONE]
            drive = context.finder.drive(places[row], tables)
        visits = np.flatnonzero(steps.nodes[row] != NONE)
        nodes = steps.nodes[row, visits[:-1]]
        end = [] if vehicle.end is ANYWHERE else [Stop(vehicle.end)]
        visited = (*map(instance.stop_at, nodes.tolist()), *end)
        timings = np.column_stack([arrivals[row], on_time[row], by[row]])[visits[: len(visited)]]
        driving = typical(table.legs[row, steps.legs[row] != NONE])
        lengths = np.zeros(len(driving)) if drive.distances is None else drive.distances
        route = Route(
            vehicle=vehicle,
            stops=_names(context, places[row].tolist()),
            path=_names(context, drive.places),
            duration=Trapezoid(*table.duration[row].tolist()),
            finish=Trapezoid(*arrivals[row, -1].tolist()),
            on_time=float(on_time[row, -1]),
            latest_departure=latest[row] if math.isfinite(latest[row]) else None,
            violations=tuple(violations(instance, timed, row)),
            departure=float(steps.departure[row]),
            cost=float(timed.pricing.cost[row]),
            distance=float(timed.pricing.distance[row]) if network.roads.has_distances else None,
            breaks=tuple(_rests(context, table, row, places[row])),
            road_keys=tuple(drive.keys),
            visited=visited,
            timings=tuple(timings.ravel().tolist()),
            loads=None if loads is None else _loads(loads[row, -len(visits) - 1 :], len(visited)),
            reloads=tuple(np.flatnonzero(instance.is_reload(nodes)).tolist()),
            delays=tuple(delays[: len(visited)]),
            legs=tuple(np.column_stack([driving, lengths]).ravel().tolist()),
            finishes=_latest_candidates(table.finishes[row]),
        )
        yield route, float(timed.pricing.ranked[row])


def _places(instance: Instance, nodes: Ints) -> Ints:
    """Return the places of a padded route, its ends included unless they are free."""
    places = np.append(instance.places[nodes[-1], 0], instance.places[nodes[nodes != NONE], 1])
    return np.asarray(places[places != FREE])


def _names(context: Context, places: Sequence[int]) -> tuple[Hashable, ...]:
    return tuple(map(context.problem.network.places.__getitem__, places))


def _drive(context: Context, places: Ints) -> Drive:
    drive = context.finder.drive(places)
    if (missing := np.isinf(drive.times[:, 0])).any():
        pairs = zip(pairwise(_names(context, places.tolist())), missing, strict=True)
        legs = (f"{tail} → {head}" for (tail, head), is_missing in pairs if is_missing)
        raise NoRouteError(f"The route cannot be driven: no road leads {listing(legs)}.", True)
    return drive


def _legs_of(drives: Sequence[Drive]) -> LegLookup:
    """A batch's legs are looked up once, in the order in which they are driven."""
    times = np.concatenate([drive.times for drive in drives])[:, None]
    known = [drive.distances for drive in drives if drive.distances is not None]
    return lambda tails, heads: (times, np.concatenate(known)[:, None] if known else None)


def _delays(table: Timetable, legs: Legs, row: int) -> list[float]:
    """Return the typical time that traffic adds on the way to each visit."""
    numbers, lost = table.steps.legs[row], np.zeros(table.steps.legs.shape[1])
    on = numbers != NONE
    taken, least = typical(table.legs[row, on]), typical(legs.times[numbers[on]]).min(axis=1)
    lost[on] = excess(taken, least)
    # A break on arrival takes over the leg of the visit that follows it.
    return list(np.diff(lost.cumsum()[table.steps.nodes[row] != NONE], prepend=0).tolist())


def _loads(loads: Floats, visits: int) -> tuple[Load, ...]:
    return tuple(map(as_load, loads[: visits + 1].tolist()))


def _rests(context: Context, table: Timetable, row: int, places: Ints) -> Iterator[Rest]:
    steps = table.steps
    for step in np.flatnonzero(steps.breaks[row] != NONE).tolist():
        window = float(table.opens[row, step]), float(table.closes[row, step])
        start = np.maximum.accumulate(np.maximum(table.arrivals[row, step], window[0]))
        next_visit = step + int((steps.nodes[row, step:] != NONE).argmax())
        place = places[(steps.legs[row, : step + 1] != NONE).sum()]
        is_before_end = next_visit < steps.legs.shape[1] - 1
        yield Rest(
            duration=float(steps.pauses[row, step]),
            window=None if window == ALWAYS else window,
            start=Trapezoid(*start.tolist()),
            by=max(float(table.by[row, step]), window[0]),
            place=context.problem.network.places[place],
            after=int((steps.nodes[row, :step] != NONE).sum()),
            on_arrival=is_before_end and bool(steps.legs[row, next_visit] == NONE),
        )


def _latest_candidates(candidates: Floats) -> tuple[Trapezoid, ...]:
    """Keep those that no other is later than in every corner; none if that leaves only one."""
    distinct = np.unique(candidates, axis=0) if len(candidates) > 1 else candidates
    kept = distinct[(distinct[:, None] <= distinct).all(axis=2).sum(axis=1) == 1]
    return tuple(map(Trapezoid.of, np.maximum.accumulate(kept, axis=1))) if len(kept) > 1 else ()
