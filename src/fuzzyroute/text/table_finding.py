"""Find the table in a file by its header, or say which flags would make sense of it."""

import math
import re
from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from typing import TypeAlias

import attrs

from fuzzyroute.errors import InputError, listing
from fuzzyroute.text.cells import LOAD, TEXT
from fuzzyroute.text.clock import UNITS
from fuzzyroute.text.columns import STOP_COLUMNS, require_roles
from fuzzyroute.text.faults import Faults
from fuzzyroute.text.grids import Row, grid_of
from fuzzyroute.text.headers import Assignment, Vocabulary
from fuzzyroute.text.loads import LOAD_WORDS
from fuzzyroute.text.numbers import is_number
from fuzzyroute.text.source import Source
from fuzzyroute.text.tables import Table, column_flag

TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xls", ".ods")
TOTAL = re.compile(r"(?:(?:grand |sub-?)?totals?|sum|summe|gesamt) ?:?", re.IGNORECASE)
_RULE = "-–—"
_DEGREES = re.compile(r"-?\d{1,3}[.,]\d+")
_ADD_COORDINATES = (
    'Addresses are not looked up. Add the columns "lat" and "lon", in degrees such as 52.5200 and '
    "13.4050: export them from your order system, run the sheet through a geocoding service, or "
    "right-click each address on a web map."
)

#: Says from the roles in a row whether it is the header.
HeaderTest: TypeAlias = Callable[[Collection[str]], bool]
PlaceTest: TypeAlias = Callable[[str], bool]


@attrs.frozen
class Layout:
    """A kind of table."""

    vocabulary: Vocabulary
    is_header: HeaderTest
    #: What the header needs, in words.
    wanted: str
    #: Sets of roles to propose --column flags for, if the header is not understood.
    proposals: Sequence[Sequence[str]] = ()
    #: Other kinds of table that a file with such a header may be meant as.
    alternatives: Sequence["Layout"] = ()


def find_header(source: Source, layout: Layout) -> Row | None:
    """Return the row near the top that passes the layout's test with the most roles."""
    require_roles(source.options.columns)
    top, best, most = grid_of(source).top, None, 0
    for number, row in enumerate(top):
        roles = _assign_by_top(source, layout, row, top[number + 1 :]).columns
        if len(roles) > most and layout.is_header(roles):
            best, most = row, len(roles)
    return best


def read_table(source: Source, layout: Layout, is_place: PlaceTest = lambda _: False) -> Table:
    """Return the table under the header, without any rows of totals at its foot."""
    grid, header = grid_of(source), find_header(source, layout)
    if header is None:
        raise unknown_header(source, layout, is_place)
    width, faults = len(header.cells), Faults(source.name)
    lines: list[int] = []
    cells: list[str] = []
    for row in grid.rows(after=header.line):
        if row.cells == header.cells or _is_filler(row.cells):
            continue
        if not lines and _holds_units(row.cells, is_place):
            cure = 'Put each in its header, as in "weight (kg)", and remove the row.'
            raise InputError(f"{source.line(row.line)} holds units. {cure}")
        if any(row.cells[width:]):
            faults.add(
                row.line,
                f"{source.line(row.line)}: there are {len(row.cells)} cells under a header of "
                f'{width}. Put quotes around any cell that holds a "{grid.delimiter}".',
            )
            continue
        lines.append(row.line)
        cells += row.cells[:width] + [""] * (width - len(row.cells))
    roles = _assign_by_top(source, layout, header, [r for r in grid.top if r.line > header.line])
    while len(lines) > 1 and _is_total(cells, width, roles, is_place):
        source.notes.append(f"Line {lines.pop()} was left out as a row of totals.")
        del cells[-width:]
    if not lines:
        faults.raise_any()
        raise InputError(f"{source.name} has a header and no rows.")
    roles = layout.vocabulary.assign(
        header.cells, source.options.columns, lambda column: cells[column::width], is_place
    )
    if not layout.is_header(roles.columns):
        raise unknown_header(source, layout, is_place)
    table = Table(source, layout.vocabulary, header, lines, cells, roles, faults)
    source.parsed[Table] = table
    return table


def unknown_header(
    source: Source, layout: Layout, is_place: PlaceTest = lambda _: False
) -> InputError:
    """Show the headers that were found, and the flags that would make sense of them."""
    top = grid_of(source).top
    widths = [sum(map(bool, row.cells)) for row in top]
    number = next((n for n, width in enumerate(widths) if 2 * width > max(widths)), 0)
    found = listing(cell for row in top[number : number + 1] for cell in row.cells if cell)
    if layout.alternatives and top and _is_order_sheet(source, top[number], top[number + 1 :]):
        return no_coordinates(source, top[number])
    proposed = (
        _proposal(source, kind, roles, top[number], top[number + 1 :], is_place)
        for kind in ((layout, *layout.alternatives) if top[number + 1 :] else ())
        for roles in kind.proposals
    )
    flags = " or ".join(filter(None, proposed))
    cure = f"If that is what they mean, give {flags}" if flags else "Give --column ROLE=NAME"
    return InputError(
        f"{source.name} needs a header with {layout.wanted}; line {top[number].line if top else 1} "
        f"has: {found:.300}.\n"
        f"{cure}\nThe table [columns] of a --config file keeps such choices."
        + f"\nIf these are orders with no coordinates: {_ADD_COORDINATES}"
        * (bool(layout.alternatives) and "lat=" not in flags)
    )


def no_coordinates(source: Source, header: Row) -> InputError:
    return InputError(
        f"{source.name} has no coordinates; line {header.line} has: "
        f"{listing(filter(None, header.cells)):.300}.\n{_ADD_COORDINATES} If the sheet has them "
        "under other headers, give --column lat=NAME --column lon=NAME."
    )


def _is_order_sheet(source: Source, header: Row, below: list[Row]) -> bool:
    """Tell whether a table names customers, and has no two columns that could be coordinates."""
    columns = [_column_of(below, column) for column in range(len(header.cells[:50]))]
    roles = STOP_COLUMNS.assign(header.cells[:50], source.options.columns, columns.__getitem__)
    is_named = not roles.columns.keys().isdisjoint({"address", "name", "id"})
    precise = sum(any(map(_DEGREES.fullmatch, cells)) for cells in columns)
    return is_named and precise < 2 and roles.columns.keys().isdisjoint({"from", "to", "x", "y"})


def _proposal(
    source: Source,
    layout: Layout,
    roles: Sequence[str],
    header: Row,
    below: list[Row],
    is_place: PlaceTest,
) -> str:
    """Give each role the first free column whose cells suit it. A role with "?" may go without."""
    known = _assign_by_top(source, layout, header, below).columns
    free = {
        column: cells
        for column, name in enumerate(header.cells[:50])
        if name and (cells := list(filter(None, _column_of(below, column))))
        if not any(column in known.get(role.rstrip("?"), ()) for role in roles)
    }
    flags = []
    for role in (
        layout.vocabulary.roles[r.rstrip("?")] for r in roles if r.rstrip("?") not in known
    ):
        suiting = [column for column, cells in free.items() if all(map(role.kind.reads, cells))]
        if role.name in ("lat", "lon", "x", "y"):
            suiting = [c for c in suiting if not all(map(str.isdecimal, free[c]))]
        elif role.name in ("place", "start"):
            suiting = [c for c in suiting[::-1] if any(map(is_place, free[c]))]
        elif role.kind is TEXT:
            suiting = [column for column in suiting if _may_be_names(free[column])]
        elif role.kind is LOAD:  # order numbers and postcodes come before the amounts
            suiting.reverse()
        else:
            suiting.sort(key=lambda c: c == 0)
        if suiting:
            flags.append(column_flag(role.name, header.cells[suiting[0]]))
            del free[suiting[0]]
        elif role.name in roles:
            return ""
    return " ".join(flags)


def _may_be_names(cells: list[str]) -> bool:
    """Rule out running numbers and fractions."""
    is_running = cells[1:] and cells == [str(number) for number in range(1, len(cells) + 1)]
    return not is_running and all(cell.isdecimal() or not is_number(cell) for cell in cells)


def _assign_by_top(source: Source, layout: Layout, header: Row, below: list[Row]) -> Assignment:
    chosen = source.options.columns
    return layout.vocabulary.assign(header.cells, chosen, lambda c: _column_of(below, c))


def _column_of(rows: list[Row], column: int) -> list[str]:
    return [row.cells[column] for row in rows if column < len(row.cells)]


def _is_filler(cells: list[str]) -> bool:
    """Tell whether a row has only dashes, as a rule under the header or as units of nothing."""
    return len(cells) > 1 and not cells[0].strip(_RULE) and not "".join(cells).strip(_RULE)


def _holds_units(cells: list[str], is_place: PlaceTest) -> bool:
    """Tell whether a row has units of time or load, and neither a number nor a place."""
    is_data = any(is_place(cell) or cell[:1].isdigit() for cell in cells if cell)
    return not is_data and any(map(_is_unit, cells[1:])) and (not cells[0] or _is_unit(cells[0]))


def _is_unit(cell: str) -> bool:
    word = cell.strip("()[]").lower()
    return word in UNITS or word in LOAD_WORDS


def _is_total(body: list[str], width: int, roles: Assignment, is_place: PlaceTest) -> bool:
    """A place may be called Total too, but its row says where it lies or leads."""
    cells = body[-width:]
    texts = [cell for cell in cells if not LOAD.reads(cell) and not cell[:1].isdigit()]
    if len(texts) != 1 or not TOTAL.fullmatch(texts[0]) or is_place(texts[0]):
        return False
    filled = {role for role, columns in roles.columns.items() if cells[columns[0]]}
    if "lat" in filled and len(body) > 2 * width:
        with suppress(ValueError):  # a spreadsheet adds up latitudes as readily as loads
            column = body[roles.columns["lat"][0] :: width]
            *parts, total = (float(cell.replace(",", ".")) for cell in column)
            if math.isclose(sum(parts), total, rel_tol=1e-4):
                return True
    return not any(
        filled >= pair for pair in ({"lat", "lon"}, {"x", "y"}, {"from", "to"}, {"point"})
    )
