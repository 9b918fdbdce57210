"""The flags that say what is to be planned on the network."""

import logging
import re
from collections import defaultdict
from collections.abc import Hashable, Sequence
from contextlib import nullcontext
from typing import Annotated, Any

import attrs
from typer import Option

import fuzzyroute as fr
from fuzzyroute.cli.file_flags import is_file
from fuzzyroute.cli.inputs import Inputs
from fuzzyroute.cli.rule_flags import RuleFlags, flag_periods
from fuzzyroute.errors import listing, located
from fuzzyroute.formats.problems import stop_list
from fuzzyroute.formats.problems.depots import DepotProblem, StopSheet, home_of, with_depots
from fuzzyroute.formats.problems.fleet import (
    VehicleRow,
    at_usual_rate,
    has_prices,
    in_fleets_words,
    with_paid_hours,
)
from fuzzyroute.formats.problems.load_columns import require_no_missed_load
from fuzzyroute.formats.problems.places import Places
from fuzzyroute.formats.problems.vehicle_list import read_vehicle_rows
from fuzzyroute.model.loads import Amount, amounts_in
from fuzzyroute.model.moments import require_departure_in_shift
from fuzzyroute.model.problem import MOST_VEHICLES, PRICES
from fuzzyroute.model.quantities import Load
from fuzzyroute.model.stop import halves_of, loads_of
from fuzzyroute.text.clock import conversion, time_of_day
from fuzzyroute.text.loads import LoadKind, split_load
from fuzzyroute.text.tables import Table, column_flag

_log = logging.getLogger(__name__)


@attrs.frozen
class ProblemFlags:
    stops: Annotated[
        str | None,
        Option(
            metavar="A,B,C|FILE", help='The places to visit, or "lat,lon;lat,lon". Default: all.'
        ),
    ] = None
    vehicles: Annotated[
        str | None,
        Option(metavar="N|FILE", help="How many, or a table. The flags below hold for them all."),
    ] = None
    start: Annotated[
        str | None,
        Option(metavar="PLACE", help="Or a stop's id, or lat,lon. Default: the first stop."),
    ] = None
    start_anywhere: Annotated[
        bool, Option("--start-anywhere", help="Start at whichever stop suits.")
    ] = False
    end: Annotated[str | None, Option(metavar="PLACE", help="Default: back at the start.")] = None
    open_end: Annotated[bool, Option("--open", help="End at whichever stop suits.")] = False
    depart: Annotated[
        str | None, Option(metavar="08:00|best", help="When the vehicle leaves; shows clock times.")
    ] = None
    shift: Annotated[
        str | None, Option(metavar="08:00-17:00", help="When the vehicle may be on the road.")
    ] = None
    capacity: Annotated[
        str | None, Option(metavar="N[,N]", help="One number for each kind of load.")
    ] = None

    rules: RuleFlags = attrs.field(factory=RuleFlags)

    def apply(self, problem: fr.Problem, inputs: Inputs, first: Hashable = None) -> DepotProblem:
        """Change a problem as read. `first` is where to start if nothing else says."""
        source = inputs.open(self.stops) if self.stops and is_file(self.stops) else None
        if source and (asked := inputs.request_on(source, problem.network)):
            return attrs.evolve(self, stops=None).apply(asked, inputs, first)
        places = Places(problem.network, may_change=True)
        sheet = self._sheet(problem, inputs, places, source)
        places.stops = calls = sheet.calls
        home = places.find(first.place if isinstance(first, fr.Stop) else first)
        home = home_of(sheet) if home is None and calls else home
        fleet, vehicle_table = self._fleet(problem, inputs, places, home)
        inputs.require_columns()
        carried = next(loads_of(sheet.stops, sheet.shipments), None)
        changes = self._changes(places, carried)
        unit = places.network.unit
        fleet = [_changed(row, changes, unit) for row in fleet]
        # A document's own prices are per unit of its time, and so is then its default rate.
        has_own_prices = problem.constraints & PRICES and not inputs.own_sheet().table
        is_hourly = has_prices(calls, fleet) and not has_own_prices
        fleet = at_usual_rate(fleet, unit, places.note) if is_hourly else fleet
        fleet = with_paid_hours(fleet) if self.rules.paid_hours else fleet
        vehicles = [row.vehicle for row in fleet]
        require_no_missed_load(carried, vehicles, sheet.table, vehicle_table)
        if sheet.table and (sheet.table.was_read("skills") or sheet.table.was_read("vehicle")):
            sheet = sheet.with_each(in_fleets_words(vehicles, sheet.table))
        based = with_depots(places, sheet, vehicles)
        if "capacity" not in based.problem.constraints and any(v.capacity for v in vehicles):
            _log.warning("The capacity limits nothing, as no stop has a demand.")
        scale = conversion(unit, "min") if is_hourly else 1
        problem = inputs.with_traffic(inputs.on_roads(based.problem))
        return attrs.evolve(based, problem=problem, balance_scale=scale)

    def _sheet(
        self, problem: fr.Problem, inputs: Inputs, places: Places, source: fr.Source | None
    ) -> StopSheet:
        own = inputs.own_sheet()
        if self.stops is None:
            return attrs.evolve(own, stops=problem.stops, shipments=problem.shipments)
        if source is None:
            typed = stop_list.typed_places(self.stops, places.network)
            stops, shipments = _picked(list(map(fr.Stop, typed)), problem)
            placed = [attrs.evolve(s, place=places.place(s.place)) if s.bare else s for s in stops]
            return attrs.evolve(own, stops=placed, shipments=shipments)
        listed = stop_list.read_stop_sheet(source, places)
        places.note(*(f"{source.name}: {note}" for note in source.notes))
        stops, shipments = _picked(listed.stops, problem)
        rows, table = [*listed.rows, *own.rows], listed.table or own.table
        return StopSheet(stops, [*listed.shipments, *shipments], rows, table)

    def _fleet(
        self, problem: fr.Problem, inputs: Inputs, places: Places, home: Hashable
    ) -> tuple[list[VehicleRow], Table | None]:
        vehicles, (first, *_) = list(problem.vehicles), [*problem.stops, *problem.calls, None]
        if first and home is not None and vehicles == [fr.Vehicle(first.place, end=first.place)]:
            vehicles = [fr.Vehicle(home)]
        if self.vehicles is None or not is_file(self.vehicles):
            vehicles = vehicles if self.vehicles is None else _copies(vehicles, self.vehicles)
            return list(map(VehicleRow.of, vehicles)), None
        source = inputs.open(self.vehicles)
        fleet = read_vehicle_rows(source, places, vehicles[0].start)
        places.note(*(f"{source.name}: {note}" for note in source.notes))
        return fleet, source.parsed[Table]

    def _changes(self, places: Places, carried: Load | None) -> dict[str, Any]:
        changes: dict[str, Any] = {
            "start": _end(places, "--start", self.start, "--start-anywhere" * self.start_anywhere),
            "end": _end(places, "--end", self.end, "--open" * self.open_end),
        }
        if self.depart is not None:
            is_best = self.depart.lower() == "best"
            changes["depart"] = fr.BEST if is_best else clock_time(self.depart, places.network.unit)
        if self.shift is not None:
            changes["shift"], *others = flag_periods("--shift", self.shift, places)
            if others:
                raise fr.InputError("--shift takes one period. Give a --break for the time off.")
        if self.capacity is not None:
            changes["capacity"] = _capacity(self.capacity, carried)
        given = {name: value for name, value in changes.items() if value is not None}
        return given | self.rules.changes(places)


def clock_time(text: str, unit: str | None) -> float:
    """Read a moment that is always on the clock, and so needs the unit."""
    if unit is None or not re.fullmatch(r"\d\d?(?:\.\d\d)?|0\d{3}", text):
        return time_of_day(text, unit)
    return time_of_day(f"{text}h", unit)


def _capacity(text: str, carried: Load | None) -> list[float]:
    """Read a number for each kind of load, each perhaps with a unit."""
    parts = [split_load(part.strip()) for part in text.split(",")]
    try:
        numbers = [(float(number), kind) for number, kind in parts]
    except ValueError:
        raise fr.InputError(
            f'--capacity takes numbers, such as 24 or 900kg, not "{text}".'
        ) from None
    if any(kind for _, kind in numbers):
        return [Amount(number, kind or LoadKind(), "--capacity") for number, kind in numbers]
    demands = amounts_in(carried)
    if demands and len(demands) != len(numbers):
        headers = list(dict.fromkeys(amount.header for amount in demands))
        cure = f" Or choose one: {column_flag('demand', headers[0])}" if len(headers) > 1 else ""
        raise fr.InputError(
            f"--capacity needs a number for each of the {len(demands)} kinds of demand in "
            f"{listing(headers)}.{cure}"
        )
    return [number for number, _ in numbers]


def _picked(chosen: Sequence[fr.Stop], own: fr.Problem) -> tuple[list[fr.Stop], list[fr.Shipment]]:
    """Let a bare name pick the file's own stops, which may have ids, windows and more.

    A shipment is picked by naming both of its stops.
    """
    by_name = defaultdict(list)
    for stop in own.stops:
        for name in _names(stop) if stop.details or not stop.bare else ():
            by_name[name].append(stop)
    asked = {str(stop.place) for stop in chosen if stop.bare}
    shipments = [
        s for s in own.shipments if _names(s.pickup) & asked and _names(s.delivery) & asked
    ]
    taken = {name for half in halves_of(shipments) for name in _names(half)}
    plain = {str(stop.place) for stop in own.stops}
    for half in halves_of(own.shipments):
        if lone := (_names(half) & asked) - taken - plain - by_name.keys():
            raise fr.InputError(f"{min(lone)} is one stop of a shipment. List both, or neither.")
    stops = []
    for stop in chosen:
        known = by_name.get(str(stop.place), []) if stop.bare else []
        stops += [attrs.evolve(s, details={**s.details, **stop.details}) for s in known]
        if not known and not (stop.bare and str(stop.place) in taken - plain):
            stops.append(stop)
    return stops, shipments


def _names(stop: fr.Stop) -> set[str]:
    return {str(stop.place), str(stop.name)}


def _copies(fleet: list[fr.Vehicle], count: str) -> list[fr.Vehicle]:
    if not (count.isdecimal() and len(count) < 9 and 1 <= int(count) <= MOST_VEHICLES):
        raise fr.InputError(
            f'--vehicles is a file or a number from 1 to {MOST_VEHICLES:,}, not "{count:.60}".'
        )
    if len({vehicle.kind for vehicle in fleet}) > 1:
        raise fr.InputError("--vehicles N makes copies of one vehicle, but the file's differ.")
    return [attrs.evolve(fleet[0], id=None)] * int(count)


def _changed(row: VehicleRow, changes: dict[str, Any], unit: str | None) -> VehicleRow:
    """A vehicle that returns to its start still does so from a new one."""
    vehicle = row.vehicle
    depart, shift = changes.get("depart", vehicle.depart), changes.get("shift", vehicle.shift)
    with located(str(vehicle.id)) if vehicle.id is not None else nullcontext():
        require_departure_in_shift(depart, shift, unit)
    returns = vehicle.end == vehicle.start and vehicle.end is not fr.ANYWHERE
    changed = attrs.evolve(vehicle, **{"end": None if returns else vehicle.end, **changes})
    return VehicleRow(changed, row.stated.union(changes))


def _end(places: Places, flag: str, name: str | None, free_flag: str) -> Hashable:
    if name is None:
        return fr.ANYWHERE if free_flag else None
    if free_flag:
        raise fr.InputError(f"Give {flag} or {free_flag}, not both.")
    with located(flag):
        return places.end(name)
