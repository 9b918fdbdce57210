"""The columns that describe a day, in tables of stops and of vehicles."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import attrs
import numpy as np

from fuzzyroute.errors import InputError, listing, located
from fuzzyroute.fuzzy.trapezoid import Time
from fuzzyroute.model.stop import NO_TIME, Stop
from fuzzyroute.network.times import check_times
from fuzzyroute.text.clock import (
    conversion,
    is_time_of_day,
    require_in_order,
    sides_of,
    time_of_day,
    unit_in_header,
)
from fuzzyroute.text.dates import BLANKS
from fuzzyroute.text.numbers import parse_numbers
from fuzzyroute.text.tables import Table

Moments = list[float | None]

_BLANKS = BLANKS | {"–", "—", "any"}
_NO_COLON = re.compile(r"0\d[0-5]\d")


class Units(NamedTuple):
    #: The network's, in which times are returned.
    wanted: str | None
    #: That of bare numbers under a header that states none.
    bare: str | None


def detailed_stops(table: Table, stops: Sequence[Stop], units: Units) -> list[Stop]:
    """Give each row's stop its service time, window and demand."""
    # Under these names a table may hold places too, so only clock times make them a window.
    loose = [("from", "to"), ("shift_start", "shift_end")]
    timed = [p for p in loose if table.has(*p) and any(map(is_time_of_day, table.cells(p[1])))]
    windows = periods(table, "window", [("opens", "closes"), *timed], units)
    details = zip(_services(table, units), windows, loads(table, "demand", "0"), strict=True)
    detailed = list(stops)
    for row, (service, window, demand) in enumerate(details):
        if service is not NO_TIME or window != (None, None) or demand is not None:
            with located(table.where(row)):
                detailed[row] = attrs.evolve(
                    stops[row], service=service, window=window, demand=demand
                )
    return detailed


def periods(
    table: Table, joined: str, pairs: Sequence[tuple[str, str]], units: Units
) -> list[tuple[float | None, float | None]]:
    """Read the column `joined`, such as 09:00-10:00, or the first of the pairs that is there."""
    roles = next((pair for pair in pairs if any(map(table.has, pair))), None)
    if roles is None and not table.has(joined):
        return [(None, None)] * len(table)
    if roles is None:
        roles, cells = (joined, joined), []
        for row, cell in enumerate(table.cells(joined)):
            with located(table.cell(row, joined)):
                cells += ["", ""] if cell.lower() in _BLANKS else sides_of(cell)
    elif table.has(joined):
        raise InputError(
            f"{table.source.name} gives each {joined} twice, in one column and in two."
        )
    else:
        cells = [cell for pair in zip(*map(table.cells, roles), strict=True) for cell in pair]
    sides = moments(table, roles, cells, units)
    for row, (first, last) in enumerate(read := list(zip(sides[::2], sides[1::2], strict=True))):
        with located(table.where(row)):
            require_in_order(joined, (first, last), cells[2 * row : 2 * row + 2])
    return read


def moments(table: Table, roles: Sequence[str], cells: list[str], units: Units) -> Moments:
    """Read times of day or numbers, a cell for each role in each row. A blank is None."""

    def where(index: int) -> str:
        return table.cell(index // len(roles), roles[index % len(roles)])

    given = [index for index, cell in enumerate(cells) if cell.lower() not in _BLANKS]
    clocked = {index for index in given if ":" in cells[index] or is_time_of_day(cells[index])}
    bare = [index for index in given if index not in clocked]
    numbers = parse_numbers([cells[i] for i in bare], lambda n: where(bare[n]), table.source)
    read: Moments = [None] * len(cells)
    is_unstated = False
    for index, number in zip(bare, numbers.tolist(), strict=True):
        stated = unit_in_header(table.heading(roles[index % len(roles)]))
        if number and not stated and (clocked or _NO_COLON.fullmatch(cells[index])):
            raise InputError(
                f'{where(index)} is "{cells[index]}", a bare number that may be meant as a time '
                "of day. Write times of day as 09:00."
            )
        is_unstated = is_unstated or not stated
        read[index] = number * _factor(table, stated or units.bare, units)
    if is_unstated and units.bare and not clocked:
        note = f"Bare numbers in {_headings(table, roles)} count {units.bare} after midnight."
        if units.bare != "h" and 0 < numbers.max() <= 24:
            table.source.warn(f"{note} Write times of day as 09:00.")
        else:
            table.source.notes.append(note)
    for index in clocked:
        with located(where(index)):
            read[index] = time_of_day(cells[index], units.wanted or units.bare)
    return read


def loads(table: Table, role: str, empty: str) -> list[list[float] | None]:
    """Read a column for each kind of load, or one column of numbers with "|" between them."""
    columns = [table.at(column) for column in load_columns(table, role).values()]
    if not columns:
        return [None] * len(table)
    rows = [
        [part.strip() for cell in cells for part in re.split("[|;]", cell)]
        for cells in zip(*columns, strict=True)
    ]
    owners = [row for row, parts in enumerate(rows) for _ in parts]
    cells = [empty if part.lower() in _BLANKS else part for parts in rows for part in parts]
    numbers = parse_numbers(cells, lambda n: f"{table.where(owners[n])}: the {role}", table.source)
    if len(columns) > 1:
        table.source.notes.append(f"Kinds of load: {listing(load_columns(table, role))}.")
    split = np.split(numbers, np.cumsum(list(map(len, rows)))[:-1])
    return [None if (part == float(empty)).all() else part.tolist() for part in split]


def load_columns(table: Table, role: str) -> dict[str, int]:
    """Return the columns such as "demand kg" and "demand (m3)", by what follows the role."""
    found: dict[str, int] = {}
    for column, cell in enumerate(table.header.cells):
        words = re.findall(r"[^\W\d_]+|\d+", cell.casefold())
        if role in words and role not in table.source.options.columns:
            kind = "".join(word for word in words if word != role)
            if found.setdefault(kind, column) != column:
                raise InputError(f'{table.source.name} has the column "{cell}" twice.')
    return found or ({"": table.column(role)} if table.has(role) else {})


def _headings(table: Table, roles: Sequence[str]) -> str:
    return " and ".join(f'"{table.heading(r)}"' for r in dict.fromkeys(roles) if table.has(r))


def _services(table: Table, units: Units) -> list[Time]:
    if not table.has("service"):
        return [NO_TIME] * len(table)
    roles = [role for role in ("service", "service_likely", "service_max") if table.has(role)]
    times, stated = table.times(roles, units.bare, empty="0")
    check_times(times, lambda row: f"{table.where(row)}: the service")
    factor = _factor(table, stated, units)
    if units.wanted and stated == "s" and 0 < times.max() < 60:
        table.source.warn('Service times were read in seconds. For minutes, write "service (min)".')
    elif units.wanted and stated:
        table.source.notes.append(f"Service times were read in {stated}.")
    return list((times * factor).tolist())


def _factor(table: Table, stated: str | None, units: Units) -> float:
    if units.wanted is None and stated not in (None, units.bare):
        raise InputError(
            f"{table.source.name} gives times in {stated}. Say which unit the network's times "
            "are in: --unit s, min or h."
        )
    return conversion(stated, units.wanted)
