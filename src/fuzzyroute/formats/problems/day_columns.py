"""The columns that describe a day, in tables of stops and of vehicles."""

from collections.abc import Callable, Sequence

import attrs
import numpy as np

from fuzzyroute.errors import InputError
from fuzzyroute.formats.problems.load_columns import loads
from fuzzyroute.fuzzy.arrays import Floats
from fuzzyroute.fuzzy.trapezoid import Time
from fuzzyroute.model.stop import NO_TIME, Stop
from fuzzyroute.network.times import faulty_times, time_fault
from fuzzyroute.text.clock import conversion
from fuzzyroute.text.headers import unit_in_header
from fuzzyroute.text.periods import in_order, parse_moments, sides_of
from fuzzyroute.text.tables import Table

Sides = tuple[float | None, float | None]


def detailed_stops(table: Table, stops: Sequence[Stop], unit: str | None) -> list[Stop]:
    """Give each row's stop its service time, window and demand. `unit` is the network's."""
    windows = periods(table, "window", [("opens", "closes")], unit)
    details = zip(_services(table, unit), windows, loads(table, "demand", 0), strict=True)
    detailed = list(stops)
    for row, (service, window, demand) in enumerate(details):
        if service is not NO_TIME or window != (None, None) or demand is not None:
            with table.checking(row):
                detailed[row] = attrs.evolve(
                    stops[row], service=service, window=window, demand=demand
                )
    return detailed


def periods(
    table: Table, joined: str, pairs: Sequence[tuple[str, str]], unit: str | None
) -> list[Sides]:
    """Read the column `joined`, such as 09:00-10:00, or one of the pairs of columns."""
    forms = [roles for roles in (*pairs, (joined, joined)) if table.present(*roles)]
    sure = [roles for roles in forms if not table.is_guessed(table.present(*roles)[0])]
    if not forms:
        return [(None, None)] * len(table)
    if sure[1:] and joined in sure[-1]:
        raise InputError(
            f"{table.source.name} gives each {joined} twice, in one column and in two. "
            f"--column {joined}=none leaves the one column out."
        )
    roles = (sure or forms)[0]
    cells = _sides(table, joined) if joined in roles else table.block(roles)
    sides = moments(table, roles, cells, unit)
    read: list[Sides] = [(None, None)] * len(table)
    for row in range(len(table)):
        with table.checking(row):
            pair = slice(2 * row, 2 * row + 2)
            read[row] = in_order(joined, sides[pair], cells[pair], unit)
    return read


def moments(
    table: Table, roles: Sequence[str], cells: list[str], unit: str | None
) -> list[float | None]:
    """Read times of day or numbers, a cell for each role in each row. A blank is None."""
    headings = [table.heading(role) if table.has(role) else "" for role in roles]
    stated = list(map(unit_in_header, headings))
    for own in set(stated):
        _require_convertible(table, own, unit)
    read = parse_moments(cells, table.report(roles), table.notation, unit, stated)
    if read.note:
        named = " and ".join(f'"{name}"' for name in dict.fromkeys(headings) if name)
        note = f"Bare numbers in {named} count {read.note}."
        if read.doubtful:
            table.source.warn(f"{note} Write times of day as 09:00.")
        else:
            table.source.notes.append(note)
    return read.values


def check_rows(table: Table, times: Floats, subject: Callable[[int], str]) -> None:
    """Record each row of times that are negative or out of order, and make it harmless."""
    for row in faulty_times(times).tolist():
        fault = time_fault(times[row].tolist())
        table.faults.add(table.lines[row], f"{table.where(row)}: {subject(row)} {fault}")
        times[row] = 0


def _sides(table: Table, role: str) -> list[str]:
    sides = ["", ""] * len(table)
    for row, cell in enumerate(table.cells(role)):
        with table.checking(row, role):
            sides[2 * row : 2 * row + 2] = sides_of(cell)
    return sides


def _services(table: Table, unit: str | None) -> list[Time]:
    roles = [role for role in ("service", "service_likely", "service_max") if table.has(role)]
    if not table.has("service"):
        return [NO_TIME] * len(table)
    times, stated = table.times(roles, unit, empty="0")
    _require_convertible(table, stated, unit)
    check_rows(table, times, lambda _: "the service")
    is_bare = all(cell[-1:].isdigit() and ":" not in cell for cell in table.block(roles) if cell)
    if stated == "s" and is_bare and 0 < np.max(times) < 60:
        table.source.warn('Service times were read in seconds. For minutes, write "service (min)".')
    return list((times * conversion(stated, unit)).tolist())


def _require_convertible(table: Table, stated: str | None, unit: str | None) -> None:
    if unit is None and stated is not None:
        table.faults.add(
            table.header.line,
            f"{table.source.name} gives times in {stated}. Say which unit the network's times "
            "are in: --unit s, min or h.",
        )
