"""Stops: typed out, or in a file by name or by latitude and longitude."""

import csv
import re
from collections import Counter
from collections.abc import Collection, Hashable, Sequence

from fuzzyroute.errors import InputError, located
from fuzzyroute.formats.networks.tsplib import read_tour
from fuzzyroute.formats.problems.day_columns import Units, detailed_stops, load_columns
from fuzzyroute.model.stop import Stop
from fuzzyroute.network.network import Network
from fuzzyroute.text.grids import Row, grid_of
from fuzzyroute.text.source import Source
from fuzzyroute.text.tables import Table, find_header, read_table

NAMING = ("place", "name", "address", "id")
_WANTED = "place, or lat and lon"
_POINT = re.compile(r"\s*(-?\d+\.\d+)\s*,\s*(-?\d+\.\d+)\s*")


def split_names(text: str) -> list[str]:
    """Split at commas; a name that holds a comma is put in double quotes.

    >>> split_names('A, "Mill, east gate",B,')
    ['A', 'Mill, east gate', 'B']
    """
    try:
        rows = list(csv.reader(text.splitlines(), skipinitialspace=True))
    except csv.Error as error:
        raise InputError(f"Cannot read the list of names: {error}.") from None
    return [name for row in rows for cell in row if (name := cell.strip())]


def points_in(text: str) -> list[tuple[float, float]]:
    """Read "lat,lon;lat,lon". Return nothing if the text is anything else."""
    found = [_POINT.fullmatch(part) for part in text.rstrip("; ").split(";")]
    return [(float(point[1]), float(point[2])) for point in found if point] if all(found) else []


def typed_places(text: str, network: Network) -> list[Hashable]:
    """Read names between commas, or points between semicolons."""
    points = points_in(text) if network.geography else None
    return network.nearest(points) if points else list(split_names(text))


def place_named(name: str, network: Network, stops: Sequence[Stop]) -> Hashable:
    """Let a stop's id or a point stand for a place."""
    if name in network:
        return name
    if points := points_in(name):
        return network.nearest(points)[0]
    return next((stop.place for stop in stops if str(stop.id) == name), name)


def read_stops(source: Source, network: Network) -> list[Stop]:
    """Read a table of stops, or else a plain list of places."""
    if (table := stop_table(source, network)) is None:
        return [Stop(_known(name, line, network)) for line, name in plain_names(source, network)]
    naming = [role for role in NAMING if table.has(role)]
    by_name = next((r for r in naming if all(c in network for c in table.cells(r))), None)
    on_streets = table.has("lat", "lon") and not (by_name and by_name != "id")
    label = next((role for role in ("id", "name", "address", "place") if table.has(role)), "id")
    if on_streets:
        ids: list[str | None] = list(_distinct(table.cells(label)))
        points = table.numbers(("lat", "lon"))
        with located(source.name):
            places = network.nearest(points, ids)
    else:
        role = by_name or naming[0]
        places = [_known(n, table.where(row), network) for row, n in enumerate(table.texts(role))]
        ids = [None if label == role else cell or None for cell in table.cells(label)]
    stops = [Stop(place, id=name) for place, name in zip(places, ids, strict=True)]
    stops = detailed_stops(table, stops, Units(network.unit, network.unit))
    table.note_unused()
    return stops


def kinds_of_demand(source: Source) -> list[str]:
    """Return what a table of stops calls its kinds of load, such as kg and pallets."""
    if find_header(source, _is_header) is None:
        return []
    return list(load_columns(read_table(source, _is_header, _WANTED), "demand"))


def _is_header(roles: Collection[str]) -> bool:
    return any(role in roles for role in NAMING) or ("lat" in roles and "lon" in roles)


def stop_table(source: Source, network: Network) -> Table | None:
    """Return None for a plain list, even one that begins with a place called "Stop"."""
    header = None if _is_tour(source) else find_header(source, _is_header)
    if header is None or all(cell in network for cell in header.cells if cell):
        return None
    return read_table(source, _is_header, _WANTED)


def _is_tour(source: Source) -> bool:
    return "TOUR_SECTION" in source.head.upper()


def _known(name: Hashable, where: str, network: Network) -> Hashable:
    with located(where):
        return network.places[network.index(name)]


def plain_names(source: Source, network: Network) -> list[tuple[str, Hashable]]:
    """Read a TSPLIB tour, points, or names in rows or columns. Say where each stands."""
    if _is_tour(source):
        return [(source.name, node) for node in read_tour(source)]
    rows = list(grid_of(source).rows())
    has_index = rows[1:] and not rows[0].cells[0] and all(r.cells[0].isdigit() for r in rows[1:])
    if has_index:
        rows = [Row(row.line, row.cells[1:]) for row in rows[1:]]
    points = points_in(";".join(",".join(row.cells) for row in rows))
    if points and network.geography:
        return [(source.name, place) for place in network.nearest(points)]
    return [(source.line(row.line), cell) for row in rows for cell in row.cells if cell]


def _distinct(names: list[str]) -> list[str]:
    """Number the stops that have no name, or one that is taken."""
    counts = Counter(names)
    return [
        name if name and counts[name] == 1 else f"{name or 'stop'} #{number}"
        for number, name in enumerate(names, 1)
    ]
