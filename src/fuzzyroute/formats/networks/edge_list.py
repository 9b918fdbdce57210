"""A table with one road a row."""

from collections.abc import Callable, Collection

import attrs
import numpy as np

from fuzzyroute.errors import InputError, listing
from fuzzyroute.formats.networks.road_rows import road_list
from fuzzyroute.fuzzy.arrays import CORNER_SOURCES, Bools, Floats, Ints
from fuzzyroute.network.network import Network
from fuzzyroute.network.times import LONGEST_TIME, faulty_times, time_fault
from fuzzyroute.text.cells import KILOMETRES_IN, NO_NAME
from fuzzyroute.text.clock import UNITS
from fuzzyroute.text.columns import EDGE_COLUMNS, STOP_COLUMNS
from fuzzyroute.text.faults import within
from fuzzyroute.text.headers import distance_in_header
from fuzzyroute.text.layout import unescape_formula
from fuzzyroute.text.numbers import parse_numbers
from fuzzyroute.text.source import Source
from fuzzyroute.text.table_finding import (
    TABLE_SUFFIXES,
    Layout,
    find_header,
    read_table,
    unknown_header,
)
from fuzzyroute.text.tables import Table, column_flag, warn_of_lookalikes

#: The sets of columns that can hold a time, in order of preference.
TIME_ROLES = (
    ("a1", "a2", "a3", "a4"),
    ("min", "likely", "max"),
    ("min", "time", "max"),
    ("min", "max"),
    ("time",),
)
_WANTED = "from,to and one of a1,a2,a3,a4 or min,likely,max or min,max or time"
_ONE_WAY = dict.fromkeys(("1", "1.0", "true", "yes", "y", "t", "x"), True)
_ONE_WAY |= dict.fromkeys(("0", "0.0", "false", "no", "n", "f", ""), False)


def is_edge_header(roles: Collection[str]) -> bool:
    return "from" in roles and "to" in roles


PLACE_PROPOSALS = [("lat", "lon", "name?", "window?", "demand?")]
EDGE_LIST = Layout(
    EDGE_COLUMNS,
    is_edge_header,
    f"{_WANTED} (or lat,lon, or a matrix's labels)",
    [("from", "to", "time")],
    alternatives=[Layout(STOP_COLUMNS, bool, "", PLACE_PROPOSALS)],
)


@attrs.frozen
class EdgeListReader:
    """A table of roads: from, to and their times."""

    def accepts(self, source: Source) -> bool:
        """As the last reader asked, this one also explains what any other table lacks."""
        is_table = source.suffix in TABLE_SUFFIXES
        return is_table or find_header(source, EDGE_LIST) is not None

    def read(self, source: Source) -> Network:
        table = read_table(source, EDGE_LIST)
        origins, destinations = _places(table, "from"), _places(table, "to")
        pairs = zip(origins, destinations, strict=True)
        places = tuple(dict.fromkeys(place for pair in pairs for place in pair))
        index = {place: number for number, place in enumerate(places)}
        ends = np.array([[index[place] for place in side] for side in (origins, destinations)]).T

        def subject(row: int) -> str:
            return f"line {table.lines[row]}: {origins[row]} → {destinations[row]}"

        roles = _time_roles(table)
        times, unit = table.times(roles, _stated_unit(table) or source.options.unit)
        check_rows(table, times, lambda row: f"{origins[row]} → {destinations[row]}")
        one_way, how = _directions(table, ends)
        times, classes = times[:, CORNER_SOURCES[len(roles)]], table.cells("class")
        distances = _distances(table, np.flatnonzero(np.isfinite(times[:, 0])).tolist())
        table.finish()
        size = len(places)
        roads = road_list(size, ends, times, one_way, classes, None, distances, source, subject)
        warn_of_lookalikes(source, places)
        used = listing(map(table.heading, roles))
        note = f"Read {len(ends):,} roads with times from {used}; {how}."
        return Network(places, roads, notes=(note,), unit=unit)


def _places(table: Table, role: str) -> list[str]:
    """Roads whose end is missing must not meet at a place called "#N/A"."""
    cells = table.texts(role)
    for row in (row for row, cell in enumerate(cells) if cell and cell in NO_NAME):
        table.report([role])(row, f'is "{cells[row]}", which names no place.')
    return list(map(unescape_formula, cells))


def check_rows(table: Table, times: Floats, subject: Callable[[int], str]) -> None:
    """Record each row of times that are negative or out of order, and make it harmless."""
    for row in faulty_times(times).tolist():
        fault = time_fault(times[row].tolist())
        table.faults.add(table.lines[row], f"{table.where(row)}: {subject(row)} {fault}")
        times[row] = 0


def _distances(table: Table, roads: list[int]) -> Floats | None:
    """Read the rows that are roads. Unless the user chose the column, a fault leaves it unused."""
    if not table.has("distance"):
        return None
    cells, faults = table.peek("distance"), dict[int, str]()
    distances = np.zeros(len(table))
    distances[roads] = parse_numbers(
        [cells[row] for row in roads], within(faults.__setitem__, roads), table.notation
    )
    for row in np.flatnonzero(~((distances >= 0) & (distances <= LONGEST_TIME))).tolist():
        faults.setdefault(row, f'is "{cells[row]:.60}", which is not a distance.')
    heading = table.heading("distance")
    if faults and not table.is_settled("distance"):
        table.source.warn(
            f'"{heading}" was not read as distance: on line {table.lines[min(faults)]} it '
            f"{faults[min(faults)]} {column_flag('distance', 'none')} turns the role off."
        )
        return None
    for row, fault in faults.items():
        table.report(["distance"])(row, fault)
    unit = distance_in_header(heading)
    table.use(table.column("distance"), "distance", unit)
    return distances * KILOMETRES_IN[unit or "km"]


def _stated_unit(table: Table) -> str | None:
    """Read the "unit" column that fitted networks have."""
    units = {UNITS.get(cell.lower()) for cell in set(table.cells("unit"))} - {None}
    if len(units) > 1:
        raise InputError(f'{table.source.name}: the column "unit" has several units.')
    return units.pop() if units else None


def _time_roles(table: Table) -> tuple[str, ...]:
    named = {role for role, name in table.source.options.columns.items() if name != "none"}
    asked = named & {role for roles in TIME_ROLES for role in roles}
    for roles in sorted(TIME_ROLES, key=lambda roles: any(map(table.is_guessed, roles))):
        if table.has(*roles) and asked <= set(roles) and all(map(table.is_settled, asked)):
            return roles
    raise unknown_header(table.source, EDGE_LIST)


def _directions(table: Table, ends: Ints) -> tuple[Bools, str]:
    """Return which rows are one-way, and how that was decided."""
    if (directed := table.source.options.directed) is not None:
        how = "each row is one-way" if directed else "all are two-way"
        return np.full(len(ends), directed), f"{how}, as asked"
    if table.has("oneway"):
        cells = table.cells("oneway")
        marks = [_ONE_WAY.get(cell.lower()) for cell in cells]
        for row in (row for row, mark in enumerate(marks) if mark is None):
            table.report(["oneway"])(row, f'is "{cells[row]:.60}", not yes or no.')
        how = f'{marks.count(True):,} are one-way, by the "oneway" column'
        return np.array(marks, dtype=bool), how
    proper = ends[:, 0] != ends[:, 1]
    size = ends.max() + 1
    reversed_too = np.isin(ends @ (size, 1), ends @ (1, size)) & proper
    if not reversed_too.any():
        return np.full(len(ends), False), "all are two-way, as no row has its reverse"
    if 2 * reversed_too.sum() > proper.sum():
        return np.full(len(ends), True), "each row is one-way, as most rows have their reverse"
    table.faults.raise_any()
    raise InputError(
        f"{table.where(int(reversed_too.argmax()))}: {reversed_too.sum():,} of {len(ends):,} rows, "
        "this one first, are also listed in reverse, so it is ambiguous whether the other roads "
        'are one-way or two-way. Give --directed or --undirected, or add a "oneway" column.'
    )
