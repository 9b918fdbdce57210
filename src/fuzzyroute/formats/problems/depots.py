"""Rows of a table of stops that are depots. Their hours bound the shifts, and nobody calls."""

import logging
import math
from collections.abc import Callable, Hashable, Sequence
from typing import NamedTuple

import attrs

from fuzzyroute.errors import InputError
from fuzzyroute.formats.problems.places import Places, Point, says_depot
from fuzzyroute.fuzzy.trapezoid import NO_TIME
from fuzzyroute.model.config import Config
from fuzzyroute.model.moments import unit_format
from fuzzyroute.model.problem import Problem
from fuzzyroute.model.quantities import ALWAYS, Period
from fuzzyroute.model.route import Route, steps_of
from fuzzyroute.model.stop import Shipment, Stop, halves_of
from fuzzyroute.model.vehicle import ANYWHERE, Vehicle, vehicle_name
from fuzzyroute.text.tables import Table

_log = logging.getLogger(__name__)

_YES = ("1", "1.0", "true", "yes", "y", "x")


class StopRow(NamedTuple):
    stop: Stop
    is_first: bool = False
    #: Whether a column such as "type" marks the row as a depot.
    is_marked: bool = False
    #: Whether one of its names is a word such as "Depot".
    is_named: bool = False
    #: Whether it is an order with an id of its own, at a place that it names.
    is_order: bool = False
    #: Where it lies, if it was moved from there to the nearest place.
    point: Point | None = None


@attrs.frozen
class StopSheet:
    """What is to be served, with the table and the rows that say so, if there are any."""

    stops: Sequence[Stop] = ()
    shipments: Sequence[Shipment] = ()
    #: Without those of shipments.
    rows: Sequence[StopRow] = ()
    table: Table | None = None

    @property
    def calls(self) -> list[Stop]:
        return [*self.stops, *halves_of(self.shipments)]

    def with_each(self, change: Callable[[Stop], Stop]) -> "StopSheet":
        return StopSheet(
            list(map(change, self.stops)),
            [Shipment(change(s.pickup), change(s.delivery), s.load) for s in self.shipments],
            [row._replace(stop=change(row.stop)) for row in self.rows],
            self.table,
        )


@attrs.frozen
class DepotProblem:
    """A problem whose depots are places, and what that changes in routes that were made before.

    A stored plan may know a depot by the node of a street, and call at it as at a customer.
    """

    problem: Problem
    #: The name of each place that got a depot's, by the text of its old one.
    _names: dict[str, str]
    #: The stops that became depots.
    _former: list[Stop]
    #: What the setting `balance` is multiplied by, so that it weighs time as the prices do.
    balance_scale: float = 1

    def settings(self, config: Config) -> Config:
        return attrs.evolve(config, balance=config.balance * self.balance_scale)

    def listed(self, names: Sequence[Hashable]) -> list[Hashable]:
        """Bring a list of places, ids and stops up to date."""
        ids = {str(stop.id): stop.place for stop in self._former if stop.id is not None}
        places = {str(stop.place) for stop in self._former}
        inner = range(1, len(names) - 1)

        def is_call_at_depot(n: int) -> bool:
            text = _name(names[n])
            is_repeated = text in places and text in (_name(names[n - 1]), _name(names[n + 1]))
            return names[n] in self._former or text in ids or is_repeated

        kept = [name for n, name in enumerate(names) if not (n in inner and is_call_at_depot(n))]
        return [
            self._renamed(ids.get(name, name) if isinstance(name, str) else name) for name in kept
        ]

    def stored(self, route: Route) -> Route | list[Hashable]:
        """Return a route as it is, unless it needs bringing up to date."""
        stops: list[Hashable] = [visit.stop for _, visit in steps_of(route)]
        return route if (listed := self.listed(stops)) == stops else listed

    def _renamed(self, name: Hashable) -> Hashable:
        if isinstance(name, Stop):
            return _moved(name, self._names.get(str(name.place), name.place))
        return self._names.get(str(name), name)


def rows_of(
    table: Table, stops: Sequence[Stop], are_orders: bool, points: Sequence[Point] | None = None
) -> list[StopRow]:
    marks = [False] * len(table)
    for role, says_so in (("type", says_depot), ("depot", lambda cell: cell.lower() in _YES)):
        if len(table.columns(role)) == 1 and any(map(says_so, table.peek(role))):
            marks = list(map(says_so, table.cells(role)))
    roles = ("place", "name", "id")
    names = [table.at(column) for role in roles for column in table.columns(role)]
    return [
        StopRow(
            stop,
            is_first=row == 0,
            is_marked=marks[row],
            is_named=any(says_depot(cells[row]) for cells in names),
            is_order=are_orders and stop.id is not None,
            point=points[row] if points else None,
        )
        for row, stop in enumerate(stops)
    ]


def home_of(sheet: StopSheet) -> Hashable:
    """Return where vehicles start unless they say: at the depot of a day, or the first stop."""
    stops, rows, listed = sheet.calls, sheet.rows, set(sheet.stops)
    is_day = any(stop.window or _has_load(stop) for stop in stops)
    free = [row for row in rows if row.stop in listed and not _has_load(row.stop)]
    depots = [row for row in free if row.is_marked] or [r for r in free if r.is_named and is_day]
    return depots[0].stop.place if depots else stops[0].place


def with_depots(places: Places, sheet: StopSheet, vehicles: Sequence[Vehicle]) -> DepotProblem:
    """Make the problem in which the rows that are depots bound shifts and need no call."""
    ends = {end for vehicle in vehicles for end in (vehicle.start, vehicle.end)}
    stops, rows, calls = sheet.stops, sheet.rows, sheet.calls
    found = [row for row in rows if row.stop.place in ends and _is_depot(row, calls, places)]
    moves: dict[Hashable, Hashable] = {}
    hours: dict[Hashable, Period] = {}
    replaced = {}
    clock = unit_format(places.network.unit, 1)
    for row in sorted(found, key=lambda row: (row.is_marked, row.is_named), reverse=True):
        stop = row.stop
        if stop.place not in moves:
            moves[stop.place] = (
                places.depot_at(row.point, str(stop.name)) if row.point else stop.place
            )
        elif stop.id is not None:
            continue
        # With no hours to put it before, the time spent loading stays a call.
        loading = NO_TIME if stop.window else stop.service
        replaced[stop] = Stop(moves[stop.place], service=loading, details=stop.details)
        if stop.window and stop.place not in hours:
            hours[stop.place] = stop.window[0] + stop.service.a4, stop.window[1]
            after = ", after its service time" if stop.service.a4 else ""
            places.note(
                f"{stop.name} is a depot: its hours, {clock.period(stop.window)}, bound the "
                f"shifts{after}."
            )
    idle = {row.stop for row in rows if row.is_marked and not _has_load(row.stop)} - replaced.keys()
    if idle := idle & set(stops):
        _log.warning(
            "No vehicle uses these depots: %s.", ", ".join(sorted(str(s.name) for s in idle))
        )
    fleet = [_within_depot_hours(v, n, hours, places) for n, v in enumerate(vehicles)]

    def final(place: Hashable) -> Hashable:
        return places.name_of(moves.get(place, place))

    fleet = [attrs.evolve(v, start=final(v.start), end=final(v.end)) for v in fleet]
    kept = [replaced.get(stop, stop) for stop in stops if stop not in idle]
    named = StopSheet(kept, sheet.shipments).with_each(lambda s: _moved(s, places.name_of(s.place)))
    former = [old for old, new in replaced.items() if new.bare and not old.bare]
    names = {str(place): name for place, name in places.names.items()}
    return DepotProblem(
        Problem(places.named_network(), named.stops, fleet, named.shipments), names, former
    )


def _has_load(stop: Stop) -> bool:
    return bool(stop.demand or stop.pickup)


def _name(name: Hashable) -> str:
    return str(name.name if isinstance(name, Stop) else name)


def _moved(stop: Stop, place: Hashable) -> Stop:
    return stop if place == stop.place else attrs.evolve(stop, place=place)


def _is_depot(row: StopRow, stops: Sequence[Stop], places: Places) -> bool:
    """Judge a row that lies where a vehicle starts or ends."""
    stop = row.stop
    if _has_load(stop) or (row.is_order and stop.service.a4 and not stop.window):
        return False
    if row.is_marked or (row.is_named and not row.is_order) or says_depot(stop.name):
        return True
    others = [other for other in stops if other is not stop]
    have_demands = any(map(_has_load, others))
    if stop.service.a4 and not have_demands:
        return False
    if str(stop.name) in places.asked:
        return bool(stop.window) or not row.is_order
    if not row.is_first or row.is_order or not others:
        return False
    # The first row is the depot if it is unlike the others, or closes last of all.
    closes = [other.window[1] for other in others if other.window and other.window[1] < math.inf]
    if (
        not stop.window
        or have_demands
        or (not stop.service.a4 and any(o.service.a4 for o in others))
    ):
        return True
    if stop.window[1] >= max(closes, default=-math.inf) and (closes or stop.window[0] > -math.inf):
        return True
    _log.warning(
        'The route starts at "%s", the first stop, which is served like the others. If it is the '
        "depot, and its hours bound the shifts, give it as --start.",
        stop.name,
    )
    return False


def _within_depot_hours(
    vehicle: Vehicle, number: int, hours: dict[Hashable, Period], places: Places
) -> Vehicle:
    """Keep a vehicle's shift within the hours of its depots."""
    end = vehicle.start if vehicle.end is None else vehicle.end
    opens = hours.get(vehicle.start, ALWAYS)[0]
    closes = ALWAYS[1] if end is ANYWHERE else hours.get(end, ALWAYS)[1]
    if (opens, closes) == ALWAYS:
        return vehicle
    begins, ends = vehicle.shift or ALWAYS
    shift = max(begins, opens), min(ends, closes)
    leaves = vehicle.depart if isinstance(vehicle.depart, float) else shift[0]
    if not shift[0] <= leaves <= shift[1]:
        clock = unit_format(places.network.unit, 1)
        own = (
            f"departs at {clock.about(leaves)}"
            if leaves == vehicle.depart
            else f"works {clock.period(vehicle.shift)}"
        )
        raise InputError(
            f"The depot is open {clock.period((opens, closes))}, but "
            f"{vehicle_name(vehicle, number)} {own}. Change one of the two."
        )
    return attrs.evolve(vehicle, shift=shift)
