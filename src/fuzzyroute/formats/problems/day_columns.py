"""Columns of moments and periods, in tables of stops and of vehicles."""

import math
from collections.abc import Sequence
from functools import partial
from itertools import chain, pairwise

from fuzzyroute.errors import InputError
from fuzzyroute.model.moments import unit_format
from fuzzyroute.model.quantities import MOST_WINDOWS, period_of
from fuzzyroute.text.clock import SAY_UNIT
from fuzzyroute.text.headers import unit_in_header
from fuzzyroute.text.periods import Sides, in_order, parse_moments, periods_in
from fuzzyroute.text.tables import Table

#: The role of a column of periods, and then pairs of roles that hold their two sides instead.
Forms = tuple[str, *tuple[tuple[str, str], ...]]

_WINDOWS: tuple[Forms, ...] = (
    ("window", ("opens", "closes")),
    ("window_2", ("opens_2", "closes_2")),
)


def windows_in(table: Table, unit: str | None) -> list[list[Sides]]:
    """Return each stop's windows, from one cell or from a second set of columns too."""
    windows: list[list[Sides]] = [[] for _ in range(len(table))]

    def add(table: Table, forms: Forms) -> list[list[Sides]]:
        joined = [a + b for a, b in zip(windows, periods(table, forms, unit), strict=True)]
        for row in (row for row, several in enumerate(joined) if several[1:]):
            with table.checking(row):
                _require_apart(joined[row], unit)
        return [[] if table.faults.on(table.lines[row]) else w for row, w in enumerate(joined)]

    for forms in _WINDOWS:
        windows = table.attempt(partial(add, forms=forms), *roles_in(forms))
    return windows


def roles_in(forms: Forms) -> list[str]:
    return [forms[0], *chain(*forms[1:])]


def periods(table: Table, forms: Forms, unit: str | None) -> list[list[Sides]]:
    """Read each row's periods, such as 09:00-10:00|14:00-15:00, or its one from two columns."""
    joined = forms[0]
    present = [roles for roles in (*forms[1:], (joined, joined)) if table.present(*roles)]
    sure = [roles for roles in present if not table.is_guessed(table.present(*roles)[0])]
    read: list[list[Sides]] = [[] for _ in range(len(table))]
    if not present:
        return read
    if sure[1:] and joined in sure[-1]:
        raise InputError(
            f"{table.source.name} gives each {joined} twice, in one column and in two. "
            f"--column {joined}=none leaves the one column out."
        )
    roles = (sure or present)[0]
    rows, cells = (
        _sides(table, joined) if joined in roles else (list(range(len(table))), table.block(roles))
    )
    sides = moments(table, roles, cells, unit, rows)
    for number, row in enumerate(rows):
        with table.checking(row):
            pair = slice(2 * number, 2 * number + 2)
            period = in_order(joined.removesuffix("_2"), sides[pair], cells[pair], unit)
            read[row] += [period] if period_of(period, f"the {joined}") else []
    return read


def moments(
    table: Table,
    roles: Sequence[str],
    cells: list[str],
    unit: str | None,
    rows: Sequence[int] | None = None,
) -> list[float | None]:
    """Read times of day or numbers, a cell for each role in each row. A blank is None."""
    headings = [table.heading(role) if table.has(role) else "" for role in roles]
    stated = list(map(unit_in_header, headings))
    for own in set(stated):
        require_convertible(table, own, unit)
    read = parse_moments(cells, table.report(roles, rows), table.notation, unit, stated)
    if read.note:
        named = " and ".join(f'"{name}"' for name in dict.fromkeys(headings) if name)
        note = f"Bare numbers in {named} count {read.note}."
        if read.doubtful:
            table.source.warn(f"{note} Write times of day as 09:00.")
        else:
            table.source.notes.append(note)
    return read.values


def require_convertible(table: Table, stated: str | None, unit: str | None) -> None:
    if unit is None and stated is not None:
        table.faults.add(
            table.header.line,
            f"{table.source.name} gives times in {stated}. {SAY_UNIT}",
        )


def _sides(table: Table, role: str) -> tuple[list[int], list[str]]:
    """Return the row of each period in a column, and the two sides of each."""
    rows, sides = [], []
    for row, cell in enumerate(table.cells(role)):
        with table.checking(row, role):
            for period in periods_in(cell):
                rows.append(row)
                sides += period
    return rows, sides


def _require_apart(windows: Sequence[Sides], unit: str | None) -> None:
    if len(windows) > MOST_WINDOWS:
        raise InputError(f"a stop can have {MOST_WINDOWS} windows, and not {len(windows):,}.")
    for one, other in pairwise(sorted(filter(None, (period_of(w, "a window") for w in windows)))):
        if other[0] < one[1]:
            clock = unit_format(unit, abs(one[1]) if one[1] < math.inf else 1)
            raise InputError(
                f"the windows {clock.period(one)} and {clock.period(other)} overlap. "
                "Give them as one."
            )
