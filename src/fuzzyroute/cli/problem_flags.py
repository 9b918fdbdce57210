"""The flags that say what is to be planned on the network."""

import logging
from collections import defaultdict
from collections.abc import Hashable
from typing import Annotated, Any

import attrs
from typer import Option

import fuzzyroute as fr
from fuzzyroute.cli.file_flags import FileFlags, is_file
from fuzzyroute.errors import located
from fuzzyroute.formats.problems import stop_list
from fuzzyroute.formats.problems.vehicle_list import read_vehicles
from fuzzyroute.model.problem import MOST_VEHICLES
from fuzzyroute.text.clock import moment_in, require_in_order, sides_of, time_of_day
from fuzzyroute.text.tables import TABLE_SUFFIXES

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

    def apply(self, problem: fr.Problem, files: FileFlags, first: Hashable = None) -> fr.Problem:
        """Change a problem as read. `first` is where to start if nothing else says."""
        network, stops, fleet = problem.network, list(problem.stops), list(problem.vehicles)
        is_default = bool(stops) and fleet == [fr.Vehicle(stops[0].place, end=stops[0].place)]
        listed = files.open(self.stops) if self.stops is not None and is_file(self.stops) else None
        if listed is not None:
            stops = _with_details(stop_list.read_stops(listed, network), stops)
            network = _with_notes(network, listed)
        elif self.stops is not None:
            typed = stop_list.typed_places(self.stops, network)
            stops = _with_details(list(map(fr.Stop, typed)), stops)
        if is_default and (stops or first is not None):
            home = stops[0].place if first is None else _place(first, network, stops)
            fleet = [fr.Vehicle(home)]
        if self.vehicles is not None and is_file(self.vehicles):
            source = files.open(self.vehicles)
            kinds = _kinds_of_demand(listed, files)
            fleet = read_vehicles(source, network, stops, fleet[0].start, kinds)
            network = _with_notes(network, source)
        elif self.vehicles is not None:
            fleet = _copies(fleet, self.vehicles)
        changes = self._changes(network, stops)
        changed = fr.Problem(network, stops, [_changed(vehicle, changes) for vehicle in fleet])
        if "capacity" not in changed.constraints and any(v.capacity for v in changed.vehicles):
            _log.warning("The capacity limits nothing, as no stop has a demand.")
        return changed

    def _changes(self, network: fr.Network, stops: list[fr.Stop]) -> dict[str, Any]:
        start = _either(self.start, self.start_anywhere, "--start or --start-anywhere")
        end = _either(self.end, self.open_end, "--end or --open")
        changes: dict[str, Any] = {
            "start": _place(start, network, stops),
            "end": _place(end, network, stops),
        }
        if self.depart is not None:
            changes["depart"] = time_of_day(self.depart, network.unit)
        if self.shift is not None:
            with located("--shift"):
                sides = sides_of(self.shift)
                changes["shift"] = [moment_in(side, network.unit) for side in sides]
                require_in_order("shift", changes["shift"], sides)
        if self.capacity is not None:
            try:
                changes["capacity"] = list(map(float, self.capacity.split(",")))
            except ValueError:
                raise fr.InputError(f'--capacity takes numbers, not "{self.capacity}".') from None
        return {name: value for name, value in changes.items() if value is not None}


def _kinds_of_demand(listed: fr.Source | None, files: FileFlags) -> list[str]:
    """Look in the list of stops, or else in the network's own table."""
    if listed is None and files.network[0].lower().endswith(TABLE_SUFFIXES):
        listed = files.open(files.network[0], files.sheet)
    return [] if listed is None else stop_list.kinds_of_demand(listed)


def _with_notes(network: fr.Network, source: fr.Source) -> fr.Network:
    notes = (f"{source.name}: {note}" for note in source.notes)
    return attrs.evolve(network, notes=(*network.notes, *notes))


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


def _changed(vehicle: fr.Vehicle, changes: dict[str, Any]) -> fr.Vehicle:
    """A vehicle that returns to its start still does so from a new one."""
    returns = vehicle.end == vehicle.start and vehicle.end is not fr.ANYWHERE
    return attrs.evolve(vehicle, **({"end": None} if returns else {}) | changes)


def _either(place: str | None, anywhere: bool, both: str) -> Hashable:
    if place is not None and anywhere:
        raise fr.InputError(f"Give {both}, not both.")
    return fr.ANYWHERE if anywhere else place


def _place(name: Hashable, network: fr.Network, stops: list[fr.Stop]) -> Hashable:
    if isinstance(name, fr.Stop):
        return name.place
    return stop_list.place_named(name, network, stops) if isinstance(name, str) else name
