"""A table with one road a row."""

import logging
from collections import Counter

import attrs
import numpy as np

from fuzzyroute.errors import InputError, listing
from fuzzyroute.fuzzy.arrays import CORNER_SOURCES, Bools, Floats, Ints
from fuzzyroute.model.network import Network
from fuzzyroute.model.roads import RoadList
from fuzzyroute.model.times import check_times
from fuzzyroute.text.source import Source
from fuzzyroute.text.tables import Table, column_key, read_table, top_rows

_log = logging.getLogger(__name__)

_FROM = {"from", "source", "origin"}
_TO = {"to", "target", "destination"}
_TIME_COLUMNS = (("a1", "a2", "a3", "a4"), ("min", "likely", "max"), ("min", "max"), ("time",))
_WANTED = "from,to and one of a1,a2,a3,a4 or min,likely,max or min,max or time"
_ONE_WAY = dict.fromkeys(("1", "1.0", "true", "yes", "y", "t"), True)
_ONE_WAY |= dict.fromkeys(("0", "0.0", "false", "no", "n", "f", ""), False)


@attrs.frozen
class EdgeListReader:
    """A table of roads: from, to and their times."""

    def accepts(self, source: Source) -> bool:
        headers = ({column_key(cell) for cell in row.cells} for row in top_rows(source))
        return any(map(_is_header, headers)) or source.suffix in (".csv", ".tsv")

    def read(self, source: Source) -> Network:
        table = read_table(source, _is_header)
        if table is None:
            found = listing(cell for row in top_rows(source)[:1] for cell in row.cells)
            raise InputError(
                f"{source.name} needs a header with {_WANTED}. It begins: {found:.200}"
            )
        if not table.rows:
            raise InputError(f"{source.name} has a header and no roads.")
        origins, destinations = (table.texts(table.find(names) or 0) for names in (_FROM, _TO))
        pairs = zip(origins, destinations, strict=True)
        places = tuple(dict.fromkeys(place for pair in pairs for place in pair))
        index = {place: number for number, place in enumerate(places)}
        ends = np.array([[index[place] for place in side] for side in (origins, destinations)]).T

        columns = _time_columns(table)
        times = table.numbers(columns)
        check_times(times, lambda row: f"{table.where(row)}: {origins[row]} → {destinations[row]}")
        one_way, how = _directions(table, ends)
        roads, parallel = _roads(len(places), ends, times[:, CORNER_SOURCES[len(columns)]], one_way)
        used = listing(table.header.cells[column] for column in columns)
        notes = [f"Read {len(ends):,} roads with times from {used}; {how}.", *source.notes]
        if parallel:
            lines = (
                f"{origins[r]} → {destinations[r]} (line {table.rows[r].line})" for r in parallel
            )
            notes.append(f"Listed again with other times, so a parallel road: {listing(lines, 5)}.")
            _log.warning("%s: %s", source.name, notes[-1])
        return Network(places, roads, tuple(notes))


def _is_header(keys: set[str]) -> bool:
    return bool(keys & _FROM and keys & _TO)


def _time_columns(table: Table) -> list[int]:
    for names in _TIME_COLUMNS:
        columns = [column for name in names if (column := table.find({name})) is not None]
        if len(columns) == len(names):
            return columns
    raise InputError(
        f"{table.source.line(table.header.line)}: the columns are {listing(table.header.cells)}, "
        f"and an edge list needs {_WANTED}."
    )


def _directions(table: Table, ends: Ints) -> tuple[Bools, str]:
    """Return which rows are one-way, and how that was decided."""
    if (directed := table.source.directed) is not None:
        how = "each row is one-way" if directed else "all are two-way"
        return np.full(len(ends), directed), f"{how}, as asked"
    if (column := table.find({"oneway"})) is not None:
        marks = [_ONE_WAY.get(row.cells[column].lower()) for row in table.rows]
        if None in marks:
            row = marks.index(None)
            cell = table.rows[row].cells[column]
            raise InputError(f'{table.cell(row, column)} is "{cell}", which is not yes or no.')
        return np.array(marks), f'{marks.count(True):,} are one-way, by the "oneway" column'
    proper = ends[:, 0] != ends[:, 1]
    size = ends.max() + 1
    reversed_too = np.isin(ends @ (size, 1), ends @ (1, size)) & proper
    if not reversed_too.any():
        return np.full(len(ends), False), "all are two-way, as no row has its reverse"
    if 2 * reversed_too.sum() > proper.sum():
        return np.full(len(ends), True), "each row is one-way, as most rows have their reverse"
    raise InputError(
        f"{table.where(int(reversed_too.argmax()))}: {reversed_too.sum():,} of {len(ends):,} rows, "
        "this one first, are also listed in reverse, so it is ambiguous whether the other roads "
        'are one-way or two-way. Give --directed or --undirected, or add a "oneway" column.'
    )


def _roads(size: int, ends: Ints, times: Floats, one_way: Bools) -> tuple[RoadList, list[int]]:
    """Drop exact repeats, and return the roads and the rows that are parallel to earlier ones."""
    symmetric = not one_way.any()
    rows = np.flatnonzero(np.isfinite(times[:, 0]))
    back = rows[:0] if symmetric else rows[~one_way[rows]]
    ends, rows = np.vstack([ends[rows], ends[back, ::-1]]), np.append(rows, back)
    pairs = (np.sort(ends) if symmetric else ends) @ (size, 1)
    keys = None
    if len(np.unique(pairs)) < len(pairs):
        _, kept = np.unique(np.column_stack([pairs, times[rows]]), axis=0, return_index=True)
        kept = kept[np.argsort(rows[kept], kind="stable")]
        ends, rows = ends[kept], rows[kept]
        keys = _occurrences(pairs[kept])
    parallel = sorted({int(row) for row, key in zip(rows, keys or (), strict=False) if key})
    roads = RoadList(
        size, ends[:, 0], ends[:, 1], times[rows], symmetric, keys if parallel else None
    )
    return roads, parallel


def _occurrences(pairs: Ints) -> tuple[int, ...]:
    """Count, for each item, its equals before it."""
    seen: Counter[int] = Counter()
    counts = []
    for pair in pairs.tolist():
        counts.append(seen[pair])
        seen[pair] += 1
    return tuple(counts)
