"""The flags that say what is to be planned on the network."""

from collections import defaultdict
from collections.abc import Hashable
from pathlib import Path
from typing import Annotated, Any

import attrs
from typer import Option

import fuzzyroute as fr
from fuzzyroute.cli.file_flags import FileFlags
from fuzzyroute.formats.plan_json import read_plan
from fuzzyroute.formats.stop_list import points_in, read_names, read_stops, split_names
from fuzzyroute.text.clock import time_of_day

_LIST_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".tour", ".json")


@attrs.frozen
class ProblemFlags:
    stops: Annotated[
        str | None,
        Option(
            metavar="A,B,C|FILE", help='The places to visit, or "lat,lon;lat,lon". Default: all.'
        ),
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

    def apply(self, problem: fr.Problem, files: FileFlags, first: Hashable = None) -> fr.Problem:
        """Change a problem as read. `first` is where to start if nothing else says."""
        network, stops = problem.network, list(problem.stops)
        vehicle, *others = problem.vehicles
        is_default = bool(stops) and vehicle == fr.Vehicle(stops[0].place, end=stops[0].place)
        if self.stops is not None:
            network, chosen = self._stops(self.stops, network, files)
            stops = _with_details(chosen, stops)
        start = _either(self.start, self.start_anywhere, "--start or --start-anywhere")
        end = _either(self.end, self.open_end, "--end or --open")
        if start is None and is_default:
            start = first if first is not None or not stops else stops[0].place
        if end is None and (vehicle.end != vehicle.start or vehicle.end is fr.ANYWHERE):
            end = vehicle.end
        start = vehicle.start if start is None else _place(start, network, stops)
        depart = vehicle.depart if self.depart is None else time_of_day(self.depart, network.unit)
        vehicle = attrs.evolve(vehicle, start=start, end=_place(end, network, stops), depart=depart)
        return fr.Problem(network, stops, [vehicle, *others])

    def _stops(
        self, given: str, network: fr.Network, files: FileFlags
    ) -> tuple[fr.Network, list[fr.Stop]]:
        if _is_file(given):
            source = fr.Source.open(given, **files.table_options)
            stops = read_stops(source, network)
            notes = (*network.notes, *(f"{given}: {note}" for note in source.notes))
            return attrs.evolve(network, notes=notes), stops
        points = points_in(given) if network.geography else None
        return network, list(
            map(fr.Stop, network.nearest(points) if points else split_names(given))
        )


def given_route(given: str, files: FileFlags, network: fr.Network) -> list[Any]:
    """Return the route in a flag's value, or in the file that it names."""
    if not _is_file(given):
        points = points_in(given) if network.geography else None
        return network.nearest(points) if points else split_names(given)
    source = fr.Source.open(given, **files.table_options)
    if source.head[:1] != "{":
        return read_names(source)
    route = read_plan(source).routes[0]
    start = [] if route.vehicle.start is fr.ANYWHERE else [route.vehicle.start]
    return [*start, *(visit.stop for visit in route.visits)]


def _with_details(chosen: list[fr.Stop], known: list[fr.Stop]) -> list[fr.Stop]:
    """Let a bare name pick the file's own stops, which may have ids and service times."""
    by_name = defaultdict(list)
    for stop in known:
        for name in {str(stop.place), str(stop.name)} if not stop.bare else ():
            by_name[name].append(stop)
    return [s for stop in chosen for s in (stop.bare and by_name.get(str(stop.place))) or [stop]]


def _is_file(given: str) -> bool:
    try:
        exists = Path(given).exists() and not Path(given).is_dir()
    except OSError:  # a long list is no file name
        exists = False
    return exists or given.lower().endswith(_LIST_SUFFIXES)


def _either(place: str | None, anywhere: bool, both: str) -> Hashable:
    if place is not None and anywhere:
        raise fr.InputError(f"Give {both}, not both.")
    return fr.ANYWHERE if anywhere else place


def _place(name: Hashable, network: fr.Network, stops: list[fr.Stop]) -> Hashable:
    """Let a stop's id or a point stand for a place."""
    if isinstance(name, fr.Stop):
        return name.place
    if not isinstance(name, str) or name in network:
        return name
    if points := points_in(name):
        return network.nearest(points)[0]
    return next((stop.place for stop in stops if str(stop.id) == name), name)
