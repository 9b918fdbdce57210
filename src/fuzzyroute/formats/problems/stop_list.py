"""Stops: typed out, or in a file by name or by latitude and longitude."""

import csv
import re
from collections import Counter
from collections.abc import Collection, Hashable, Sequence

import attrs

from fuzzyroute.errors import InputError
from fuzzyroute.formats.networks.tsplib import read_tour
from fuzzyroute.formats.problems.depots import StopRow, StopSheet, rows_of
from fuzzyroute.formats.problems.fleet import has_prices
from fuzzyroute.formats.problems.places import Places, Point, axes_of, points_of
from fuzzyroute.formats.problems.rule_columns import Measures
from fuzzyroute.formats.problems.stop_columns import (
    shipment_of,
    shipment_rows,
    with_details,
    with_rules,
)
from fuzzyroute.model.stop import Shipment, Stop
from fuzzyroute.network.network import Network
from fuzzyroute.text.columns import STOP_COLUMNS
from fuzzyroute.text.faults import Faults
from fuzzyroute.text.grids import Row, grid_of
from fuzzyroute.text.source import Source
from fuzzyroute.text.table_finding import (
    TOTAL,
    Layout,
    find_header,
    no_coordinates,
    read_table,
    unknown_header,
)
from fuzzyroute.text.tables import Table

NAMING = ("place", "name", "address", "id")
_POINT = re.compile(r"\s*(-?\d+\.\d+)\s*,\s*(-?\d+\.\d+)\s*")


def _is_header(roles: Collection[str]) -> bool:
    return any(role in roles for role in (*NAMING, "point")) or {"lat", "lon"} <= set(roles)


STOP_LIST = Layout(
    STOP_COLUMNS,
    _is_header,
    "place, or lat and lon",
    [("place", "window?", "demand?"), ("lat", "lon", "name?", "window?", "demand?")],
)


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


def read_stops(source: Source, network: Network) -> list[Stop | Shipment]:
    """Read a table of stops, or else a plain list of places."""
    sheet = read_stop_sheet(source, Places(network))
    if network.unit not in (None, "min") and has_prices(sheet.calls):
        source.warn(
            "Its prices suit time that costs 60 an hour, but a vehicle's time_cost is 1 for each "
            f"{network.unit} unless you set it."
        )
    return [*sheet.stops, *sheet.shipments]


def read_stop_sheet(source: Source, places: Places) -> StopSheet:
    if (table := stop_table(source, places)) is None:
        listed = list(map(Stop, _listed_places(source, places)))
        return StopSheet(listed, rows=list(map(StopRow, listed)))
    naming, measures = table.present(*NAMING), Measures.of(places.network)
    by_name = next((r for r in naming if all(map(places.has, table.peek(r)))), None)
    axes, points = axes_of(table, on_earth=True), None
    is_sure = by_name and by_name != "id" and not table.is_guessed(by_name)
    is_mapped = places.network.geography is not None and places.network.geography.on_earth
    label = next(iter(table.present("id", "name", "address", "place")), "id")
    if axes and not is_sure and (is_mapped or not naming):
        ids = distinct(_labels(table, label))
        points = points_of(table, axes)
        stops = with_rules(table, [Stop(None, id=name) for name in ids], measures)
        table.faults.raise_any()
        with table.checking(0):
            found = places.stops_at(points, ids)
            stops = [attrs.evolve(s, place=p) for s, p in zip(stops, found, strict=True)]
    else:
        role = by_name or max(naming, key=lambda r: sum(map(places.has, table.peek(r))))
        if is_mapped and not any(map(places.has, table.peek(role))) and table.has("address"):
            raise no_coordinates(source, table.header)
        stops = with_rules(table, _named_stops(table, role, label, places), measures)
    are_orders = points is None and not table.is_guessed(label)
    return sheet_of(table, stops, are_orders, None if points is None else points.tolist())


def sheet_of(
    table: Table, stops: Sequence[Stop], are_orders: bool, points: Sequence[Point] | None = None
) -> StopSheet:
    """Finish reading a table, of which `stops` has a stop for each row."""
    pairs, rows = shipment_rows(table, stops), rows_of(table, stops, are_orders, points)
    table.finish(keeps_others=True)
    stops, calls_at = with_details(table, stops), Counter(stop.place for stop in stops)

    def half(row: int, name: str) -> Stop:
        is_clear = stops[row].id is not None or calls_at[stops[row].place] == 1
        return stops[row] if is_clear else attrs.evolve(stops[row], id=name)

    paired = {row for pair in pairs.values() for row in pair}
    singles = [row._replace(stop=stops[n]) for n, row in enumerate(rows) if n not in paired]
    shipments = [
        shipment_of(half(first, f"{name} pickup"), half(second, f"{name} delivery"))
        for name, (first, second) in pairs.items()
    ]
    return StopSheet([row.stop for row in singles], shipments, singles, table)


def _labels(table: Table, role: str) -> list[str]:
    """A depot among orders has no order number, and goes by its name."""
    cells = table.cells(role)
    if role == "id" and "" in cells and table.has("name"):
        return [cell or name for cell, name in zip(cells, table.cells("name"), strict=True)]
    return cells


def _named_stops(table: Table, role: str, label: str, places: Places) -> list[Stop]:
    names = table.texts(role)
    if not any(map(places.has, names)):
        others = (table.at(c) for c in range(len(table.header.cells)) if not table.is_used(c))
        if any(all(map(places.has, cells)) for cells in others):
            raise unknown_header(table.source, STOP_LIST, places.has)
    found: list[Hashable] = list(names)
    for row, name in enumerate(names):
        if name:
            with table.checking(row, role):
                found[row] = places.place(name)
    if label == role:
        return list(map(Stop, found))
    ids = table.cells(label)
    if label == "id" and not table.is_guessed(label) and not table.has("shipment"):
        require_distinct(table, label, ids)
    else:
        ids = [name and own for name, own in zip(ids, distinct(ids), strict=True)]
    return [Stop(place, id=name or None) for place, name in zip(found, ids, strict=True)]


def stop_table(source: Source, places: Places, layout: Layout = STOP_LIST) -> Table | None:
    """Return None for a plain list, even one that begins with a place called "Stop"."""
    header = None if _is_tour(source) else find_header(source, layout)
    if header is None or all(cell in places.network for cell in header.cells if cell):
        return None
    return read_table(source, layout, places.has)


def _is_tour(source: Source) -> bool:
    return "TOUR_SECTION" in source.head.upper()


def _listed_places(source: Source, places: Places) -> list[Hashable]:
    names = plain_names(source, places.network)
    if names[1:] and names[0][0] and names[0][0] != names[-1][0]:
        if not any(places.has(str(name)) for line, name in names if line == names[0][0]):
            raise unknown_header(source, STOP_LIST, places.has)
        if TOTAL.fullmatch(str(names[-1][1])) and not places.has(str(names[-1][1])):
            names.pop()
    faults, found = Faults(source.name), []
    for line, name in names:
        with faults.caught(line, source.line(line) if line else source.name):
            found.append(places.place(name))
    faults.raise_any()
    return found


def plain_names(source: Source, network: Network) -> list[tuple[int, Hashable]]:
    """Read a TSPLIB tour, points, or names in rows or columns. Give each one's line, or 0."""
    if _is_tour(source):
        return [(0, node) for node in read_tour(source)]
    rows = list(grid_of(source).rows())
    has_index = rows[1:] and not rows[0].cells[0] and all(r.cells[0].isdigit() for r in rows[1:])
    if has_index:
        rows = [Row(row.line, row.cells[1:]) for row in rows[1:]]
    points = points_in(";".join(",".join(row.cells) for row in rows))
    if points and network.geography:
        return [(0, place) for place in network.nearest(points)]
    return [(row.line, cell) for row in rows for cell in row.cells if cell]


def distinct(names: Sequence[str]) -> list[str]:
    """Number the rows that have no name, or one that is taken."""
    counts = Counter(names)
    return [
        name if name and counts[name] == 1 else f"{name or 'stop'} #{number}"
        for number, name in enumerate(names, 1)
    ]


def require_distinct(table: Table, role: str, names: Sequence[str]) -> None:
    first: dict[str, int] = {}
    for row, name in enumerate(names):
        if name and first.setdefault(name, row) != row:
            line = table.lines[first[name]]
            fault = f'is "{name}", which is already on line {line}. Give each row its own.'
            table.report([role])(row, fault)
