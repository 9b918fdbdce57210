"""A table with one vehicle, or one kind of vehicle, a row."""

import logging
import math
from collections import Counter
from collections.abc import Collection, Hashable, Sequence
from functools import partial
from typing import Any

from fuzzyroute.errors import UnsupportedError
from fuzzyroute.formats.problems.day_columns import Forms, moments, periods, roles_in
from fuzzyroute.formats.problems.fleet import VehicleRow, at_usual_rate, has_prices
from fuzzyroute.formats.problems.load_columns import loads
from fuzzyroute.formats.problems.places import Places, axes_of, points_of
from fuzzyroute.formats.problems.rule_columns import (
    VEHICLE_RULES,
    Measures,
    break_lengths,
    breaks_of,
    rules_in,
    values_in,
)
from fuzzyroute.formats.problems.stop_list import require_distinct
from fuzzyroute.model.moments import require_departure_in_shift
from fuzzyroute.model.problem import MOST_VEHICLES
from fuzzyroute.model.vehicle import ANYWHERE, BEST, Break, Vehicle
from fuzzyroute.network.network import Network
from fuzzyroute.text.cells import count_in
from fuzzyroute.text.columns import VEHICLE_COLUMNS
from fuzzyroute.text.periods import Sides
from fuzzyroute.text.source import Source
from fuzzyroute.text.table_finding import TOTAL, Layout, read_table
from fuzzyroute.text.tables import Table

_log = logging.getLogger(__name__)

#: Any one of these roles makes a row the header.
_VEHICLE_ROLES = {
    "vehicle",
    "driver",
    "start",
    "depot",
    "start_lat",
    "start_x",
    "count",
    "capacity",
}
_VEHICLE_ROLES |= {"shift", "shift_start", "shift_end"}
_SHIFT: Forms = ("shift", ("shift_start", "shift_end"), ("opens", "closes"))
_BREAK: Forms = ("break_window", ("break_opens", "break_closes"))
_FREE = ("anywhere", "open")


def _is_header(roles: Collection[str]) -> bool:
    has_rule = not VEHICLE_RULES.keys().isdisjoint(roles) or "break" in roles
    is_named = "id" in roles or "name" in roles
    return (
        not _VEHICLE_ROLES.isdisjoint(roles)
        or {"id", "place"} <= set(roles)
        or (is_named and has_rule)
    )


VEHICLE_LIST = Layout(
    VEHICLE_COLUMNS,
    _is_header,
    "start, capacity or shift",
    [("start?", "shift?", "capacity?", "vehicle?")],
)


def read_vehicles(source: Source, network: Network) -> list[Vehicle]:
    rows = read_vehicle_rows(source, Places(network))
    if has_prices((), rows):
        rows = at_usual_rate(rows, network.unit, partial(_log.info, "%s: %s", source.name))
    return [row.vehicle for row in rows]


def read_vehicle_rows(
    source: Source, places: Places, home: Hashable = ANYWHERE
) -> list[VehicleRow]:
    """Read vehicles. If none has a start, they start at `home`."""
    table, measures = read_table(source, VEHICLE_LIST, places.knows), Measures.of(places.network)
    unit = measures.unit
    starts = _ends(table, table.present("start", "depot", "place"), "start", places)
    if any(start is not None for start in starts):
        for row in (row for row, start in enumerate(starts) if start is None):
            # A footnote would otherwise pass for one more vehicle.
            fault = f"{table.where(row)} is no vehicle, or lacks the start that others have."
            table.faults.add(table.lines[row], fault)
    starts = [home if start is None else start for start in starts]
    if not table.faults.first():
        table.attempt(partial(_require_homes, starts=starts, measures=measures), "reload")
    rules = rules_in(table, VEHICLE_RULES, measures)
    columns: dict[str, Sequence[Any]] = {
        "end": _ends(table, table.present("end"), "end", places),
        "depart": table.attempt(partial(_departures, unit=unit), "depart"),
        "shift": table.attempt(partial(_shifts, unit=unit), *roles_in(_SHIFT)),
        "capacity": loads(table, "capacity", math.inf),
        "breaks": table.attempt(partial(_breaks, measures=measures), "break", *roles_in(_BREAK)),
    }
    vehicles = []
    for row, (names, stated) in enumerate(zip(_names(table, _counts(table)), rules, strict=True)):
        stated |= {name: cells[row] for name, cells in columns.items() if cells[row] is not None}
        if starts[row] is ANYWHERE and table.faults.on(table.lines[row]):
            continue  # its start was not found
        with table.checking(row):
            require_departure_in_shift(stated.get("depart"), stated.get("shift"), unit)
            vehicles += [
                VehicleRow(Vehicle(starts[row], id=name, **stated), frozenset(stated))
                for name in names
            ]
    table.finish()
    return vehicles


def _require_homes(table: Table, starts: Sequence[Hashable], measures: Measures) -> None:
    for row in values_in(table, "reload", VEHICLE_RULES["reload"], measures):
        if starts[row] is ANYWHERE:
            table.report(["reload"])(row, "needs a start to go back to.")


def _departures(table: Table, unit: str | None) -> list[object]:
    cells = table.cells("depart")
    times = moments(table, ["depart"], ["" if c.lower() == "best" else c for c in cells], unit)
    return [BEST if c.lower() == "best" else time for c, time in zip(cells, times, strict=True)]


def _shifts(table: Table, unit: str | None) -> list[Sides | None]:
    shifts = periods(table, _SHIFT, unit)
    for row in (row for row, several in enumerate(shifts) if several[1:]):
        table.report(["shift"])(row, "has several periods. Give one, and a break for the time off.")
    return [several[0] if several else None for several in shifts]


def _breaks(table: Table, measures: Measures) -> list[list[Break] | None]:
    lengths = values_in(table, "break", break_lengths, measures)
    breaks: list[list[Break] | None] = [None] * len(table)
    for row, windows in enumerate(periods(table, _BREAK, measures.unit)):
        if not table.faults.on(table.lines[row]):
            with table.checking(row):
                breaks[row] = breaks_of(lengths.get(row, ()), windows)
    return breaks


def _names(table: Table, counts: list[int]) -> list[list[str | None]]:
    """Name each row's vehicles, by the first column that tells the rows apart."""
    roles = table.present("vehicle", "driver", "id", "name") or ["id"]
    role = next((r for r in roles if _are_distinct(table.peek(r))), roles[0])
    names, totals, numbered = table.cells(role), Counter[str](), Counter[str]()
    for row, (name, count) in enumerate(zip(names, counts, strict=True)):
        totals[name] += count
        if TOTAL.fullmatch(name):
            table.report([role])(row, "is no vehicle. Move the total to the foot of the table.")
    if not table.is_guessed(role) and not table.has("count"):
        require_distinct(table, role, names)

    def own(name: str) -> str | None:
        numbered[name] += 1
        return (f"{name} {numbered[name]}" if totals[name] > 1 else name) if name else None

    return [[own(name) for _ in range(count)] for name, count in zip(names, counts, strict=True)]


def _are_distinct(cells: list[str]) -> bool:
    named = list(filter(None, cells))
    return len(set(named)) == len(named)


def _counts(table: Table) -> list[int]:
    cells = table.cells("count")
    counts = [count_in(cell or "1") for cell in cells]
    for row in (row for row, count in enumerate(counts) if count is None):
        table.report(["count"])(row, f'is "{cells[row]:.60}", not a whole number.')
    if sum(filter(None, counts)) > MOST_VEHICLES:
        raise UnsupportedError(
            f"{table.source.name} is past the limit of {MOST_VEHICLES:,} vehicles."
        )
    return [count or 0 for count in counts]


def _ends(table: Table, roles: list[str], side: str, places: Places) -> list[Hashable]:
    """Return a place for each row, or None where it is left blank."""
    geography = places.network.geography
    on_earth = geography.on_earth if geography else True
    axes = axes_of(table, f"{side}_", on_earth)
    axes = axes or (axes_of(table, "", on_earth) if side == "start" else ())
    role = roles[0] if roles else side
    names = table.cells(role)
    unnamed = [row for row, name in enumerate(names) if not places.knows(name)] if axes else []
    located = [r for r in unnamed if names[r].lower() not in _FREE and any(_at(table, axes, r))]
    points = (
        dict(zip(located, points_of(table, axes, located).tolist(), strict=True)) if located else {}
    )
    ends: list[Hashable] = []
    for row, name in enumerate(names):
        ends.append(ANYWHERE if name or row in points else None)
        with table.checking(row, role):
            if row in points:
                if not table.faults.on(table.lines[row]):
                    ends[row] = places.depot_at(points[row], name)
            elif name and (name.lower() not in _FREE or name in places.network):
                ends[row] = places.end(name)
    return ends


def _at(table: Table, roles: tuple[str, ...], row: int) -> list[str]:
    return [table.value(row, role) for role in roles]
