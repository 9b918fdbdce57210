"""The flags that say what is to be planned on the network."""

import logging
import re
from collections import defaultdict
from collections.abc import Hashable
from contextlib import nullcontext
from typing import Annotated, Any

import attrs
from typer import Option

import fuzzyroute as fr
from fuzzyroute.cli.file_flags import is_file
from fuzzyroute.cli.inputs import Inputs
from fuzzyroute.errors import listing, located
from fuzzyroute.formats.problems import stop_list
from fuzzyroute.formats.problems.depots import Based, home_of, with_depots
from fuzzyroute.formats.problems.load_columns import require_no_missed_load
from fuzzyroute.formats.problems.places import Places
from fuzzyroute.formats.problems.vehicle_list import read_vehicles
from fuzzyroute.model.loads import Amount, amounts_in
from fuzzyroute.model.moments import require_departure_in_shift
from fuzzyroute.model.problem import MOST_VEHICLES
from fuzzyroute.text.clock import time_of_day
from fuzzyroute.text.faults import refusing
from fuzzyroute.text.loads import LoadKind, split_load
from fuzzyroute.text.numbers import Notation
from fuzzyroute.text.periods import in_order, parse_moments, sides_of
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
        str | None, Option(metavar="08:00", help="When the vehicle leaves; shows clock times.")
    ] = None
    shift: Annotated[
        str | None, Option(metavar="08:00-17:00", help="When the vehicle may be on the road.")
    ] = None
    capacity: Annotated[
        str | None, Option(metavar="N[,N]", help="One number for each kind of load.")
    ] = None

    def apply(self, problem: fr.Problem, inputs: Inputs, first: Hashable = None) -> Based:
        """Change a problem as read. `first` is where to start if nothing else says."""
        places, (rows, stop_table) = Places(problem.network, may_change=True), inputs.own_rows()
        stops, fleet = list(problem.stops), list(problem.vehicles)
        is_default = bool(stops) and fleet == [fr.Vehicle(stops[0].place, end=stops[0].place)]
        if self.stops is not None and is_file(self.stops):
            source = inputs.open(self.stops)
            listed = stop_list.read_stop_rows(source, places)
            stops, rows = _with_details([row.stop for row in listed], stops), [*listed, *rows]
            stop_table = source.parsed.get(Table, stop_table)
            places.note(*(f"{source.name}: {note}" for note in source.notes))
        elif self.stops is not None:
            typed = stop_list.typed_places(self.stops, places.network)
            stops = _with_details(list(map(fr.Stop, typed)), stops)
            stops = [fr.Stop(places.place(stop.place)) if stop.bare else stop for stop in stops]
        places.stops, vehicle_table = stops, None
        if is_default and (stops or first is not None):
            home = places.find(first.place if isinstance(first, fr.Stop) else first)
            fleet = [fr.Vehicle(home_of(stops, rows) if home is None else home)]
        if self.vehicles is not None and is_file(self.vehicles):
            source = inputs.open(self.vehicles)
            fleet, vehicle_table = (
                read_vehicles(source, places, fleet[0].start),
                source.parsed[Table],
            )
            places.note(*(f"{source.name}: {note}" for note in source.notes))
        elif self.vehicles is not None:
            fleet = _copies(fleet, self.vehicles)
        inputs.require_columns()
        changes = self._changes(places, stops)
        fleet = [_changed(vehicle, changes, places.network.unit) for vehicle in fleet]
        require_no_missed_load(stops, fleet, stop_table, vehicle_table)
        based = with_depots(places, stops, rows, fleet)
        if "capacity" not in based.problem.constraints and any(v.capacity for v in fleet):
            _log.warning("The capacity limits nothing, as no stop has a demand.")
        return attrs.evolve(based, problem=inputs.with_traffic(based.problem))

    def _changes(self, places: Places, stops: list[fr.Stop]) -> dict[str, Any]:
        changes: dict[str, Any] = {
            "start": _end(places, "--start", self.start, "--start-anywhere" * self.start_anywhere),
            "end": _end(places, "--end", self.end, "--open" * self.open_end),
        }
        if self.depart is not None:
            changes["depart"] = _departure(self.depart, places)
        if self.shift is not None:
            with located("--shift"):
                sides = sides_of(self.shift)
            moments = _moments("--shift", sides, places)
            with located("--shift"):
                changes["shift"] = in_order("shift", moments, sides, places.network.unit)
        if self.capacity is not None:
            changes["capacity"] = _capacity(self.capacity, stops)
        return {name: value for name, value in changes.items() if value is not None}


def _departure(text: str, places: Places) -> float | None:
    """A departure is always on the clock, and so needs the unit."""
    unit = places.network.unit
    if unit is None or not re.fullmatch(r"\d\d?(?:\.\d\d)?|0\d{3}", text):
        return time_of_day(text, unit)
    return time_of_day(f"{text}h", unit)


def _moments(flag: str, texts: list[str], places: Places) -> list[float | None]:
    read = parse_moments(texts, refusing(flag), Notation(), places.network.unit)
    if read.note:
        note = f"The numbers of {flag} count {read.note}."
        places.note(note)
        if read.doubtful:
            _log.warning("%s Write times of day as 09:00.", note)
    return read.values


def _capacity(text: str, stops: list[fr.Stop]) -> list[float]:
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
    demands = next(filter(None, (amounts_in(stop.demand) for stop in stops)), ())
    if demands and len(demands) != len(numbers):
        headers = list(dict.fromkeys(amount.header for amount in demands))
        raise fr.InputError(
            f"--capacity needs a number for each of the {len(demands)} kinds of demand in "
            f"{listing(headers)}."
            + f" Or choose one: {column_flag('demand', headers[0])}"
            * (len(headers) > 1)
        )
    return [number for number, _ in numbers]


def _with_details(chosen: list[fr.Stop], known: list[fr.Stop]) -> list[fr.Stop]:
    """Let a bare name pick the file's own stops, which may have ids, windows and more."""
    by_name = defaultdict(list)
    for stop in known:
        for name in {str(stop.place), str(stop.name)} if not stop.bare else ():
            by_name[name].append(stop)
    return [s for stop in chosen for s in (stop.bare and by_name.get(str(stop.place))) or [stop]]


def _copies(fleet: list[fr.Vehicle], count: str) -> list[fr.Vehicle]:
    if not (count.isdecimal() and len(count) < 9 and 1 <= int(count) <= MOST_VEHICLES):
        raise fr.InputError(
            f'--vehicles is a file or a number from 1 to {MOST_VEHICLES:,}, not "{count:.60}".'
        )
    if len({vehicle.kind for vehicle in fleet}) > 1:
        raise fr.InputError("--vehicles N makes copies of one vehicle, but the file's differ.")
    return [attrs.evolve(fleet[0], id=None)] * int(count)


def _changed(vehicle: fr.Vehicle, changes: dict[str, Any], unit: str | None) -> fr.Vehicle:
    """A vehicle that returns to its start still does so from a new one."""
    depart, shift = changes.get("depart", vehicle.depart), changes.get("shift", vehicle.shift)
    with located(str(vehicle.id)) if vehicle.id is not None else nullcontext():
        require_departure_in_shift(depart, shift, unit)
    returns = vehicle.end == vehicle.start and vehicle.end is not fr.ANYWHERE
    return attrs.evolve(vehicle, **{"end": None if returns else vehicle.end, **changes})


def _end(places: Places, flag: str, name: str | None, free_flag: str) -> Hashable:
    if name is None:
        return fr.ANYWHERE if free_flag else None
    if free_flag:
        raise fr.InputError(f"Give {flag} or {free_flag}, not both.")
    with located(flag):
        return places.end(name)
