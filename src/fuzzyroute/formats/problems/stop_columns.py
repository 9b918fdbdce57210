"""What a row of an order sheet says of its stop, besides where it is."""

import re
from collections import defaultdict
from collections.abc import Sequence
from functools import partial
from typing import Any

import attrs
import numpy as np

from fuzzyroute.errors import InputError
from fuzzyroute.formats.networks.edge_list import check_rows
from fuzzyroute.formats.problems.day_columns import require_convertible, windows_in
from fuzzyroute.formats.problems.load_columns import goods
from fuzzyroute.formats.problems.rule_columns import STOP_RULES, Measures, rules_in
from fuzzyroute.fuzzy.trapezoid import Time
from fuzzyroute.model.quantities import load_text
from fuzzyroute.model.stop import Shipment, Stop
from fuzzyroute.text.clock import conversion
from fuzzyroute.text.tables import Table, column_flag

_SERVICE = ("service", "service_likely", "service_max")
_COLLECTS = re.compile(r"pick[ -]?up|collect(?:ion)?", re.IGNORECASE)


def with_rules(table: Table, stops: Sequence[Stop], measures: Measures) -> list[Stop]:
    """Give each row's stop its times, loads and other rules."""
    rules = rules_in(table, STOP_RULES, measures)
    columns: dict[str, Sequence[Any]] = {
        "windows": windows_in(table, measures.unit),
        "service": table.attempt(partial(_services, unit=measures.unit), *_SERVICE),
        **dict(zip(("demand", "pickup"), goods(table), strict=True)),
        "vehicle": _vehicles(table),
    }
    ruled = list(stops)
    for row, stated in enumerate(rules):
        stated |= {name: cells[row] for name, cells in columns.items() if cells[row]}
        if stated:
            with table.checking(row):
                ruled[row] = attrs.evolve(stops[row], **stated)
    return ruled


def shipment_rows(table: Table, stops: Sequence[Stop]) -> dict[str, list[int]]:
    """Return the two rows of each shipment, by its name."""
    pairs = table.attempt(partial(_pairs, stops=stops), "shipment")
    paired = {row for rows in pairs.values() for row in rows}
    for row, kind in enumerate(_kinds(table)):
        if _COLLECTS.fullmatch(kind) and stops[row].demand and row not in paired:
            table.source.warn(
                f'Line {table.lines[row]} says "{kind}", but its load was read as a demand, to be '
                'delivered. Put what is collected in a column "pickup".'
            )
            break
    return pairs


def shipment_of(first: Stop, second: Stop) -> Shipment:
    """Make a shipment of two rows, either or both of which may state its load."""
    if second.pickup and not first.pickup:
        raise InputError("the first row of a shipment collects, and the second delivers.")
    loads = list(dict.fromkeys(filter(None, (first.pickup, first.demand, second.demand))))
    if loads[1:] or second.pickup not in (0, *loads):
        told = " and ".join(map(load_text, dict.fromkeys(filter(None, (*loads, second.pickup)))))
        raise InputError(f"a shipment has one load, and its rows have {told}.")
    halves = [attrs.evolve(half, demand=None, pickup=None) for half in (first, second)]
    return Shipment(halves[0], halves[1], loads[0] if loads else None)


def with_details(table: Table, stops: Sequence[Stop]) -> list[Stop]:
    """Give each stop its customer's name and address, and the columns that were not read."""
    personal = {*table.columns("name"), *table.columns("address")}
    columns: dict[str, list[str]] = {}
    for column, heading in enumerate(table.header.cells):
        if heading and (column in personal or not table.is_used(column)):
            free = f"{heading} {column + 1}" if heading in columns else heading
            columns[free] = table.at(column)
    if list(columns.values()) in ([], [[str(stop.name) for stop in stops]]):
        return list(stops)  # nothing but the names that the stops go by
    return [
        attrs.evolve(stop, details={name: cells[n] for name, cells in columns.items() if cells[n]})
        for n, stop in enumerate(stops)
    ]


def _pairs(table: Table, stops: Sequence[Stop]) -> dict[str, list[int]]:
    rows_of, kinds, pairs = defaultdict(list), _kinds(table), {}
    for row, name in enumerate(table.cells("shipment")):
        if table.is_filled(row, "shipment"):
            rows_of[name].append(row)
    for name, rows in rows_of.items():
        with table.checking(rows[:3][-1], "shipment"):
            if len(rows) != 2:
                count = "one row" if len(rows) == 1 else f"{len(rows):,} rows"
                raise InputError(f'"{name:.60}" has {count}. It takes two: collect, then deliver.')
            if _COLLECTS.fullmatch(kinds[rows[1]]) and not _COLLECTS.fullmatch(kinds[rows[0]]):
                raise InputError("the first row of a shipment collects, and the second delivers.")
            shipment_of(stops[rows[0]], stops[rows[1]])
            pairs[name] = rows
    return pairs


def _kinds(table: Table) -> list[str]:
    return table.peek("type") if len(table.columns("type")) == 1 else [""] * len(table)


def _vehicles(table: Table) -> list[str]:
    """Such a column is often left from another day's plan, so it binds only if it was chosen."""
    if table.is_guessed("vehicle"):
        heading = table.heading("vehicle")
        table.source.notes.append(
            f'To keep each stop with its "{heading}", give {column_flag("vehicle", heading)}.'
        )
        return [""] * len(table)
    cells = table.cells("vehicle")
    return [cell if table.is_filled(row, "vehicle") else "" for row, cell in enumerate(cells)]


def _services(table: Table, unit: str | None) -> list[Time | None]:
    roles = list(filter(table.has, _SERVICE))
    if not table.has("service"):
        return [None] * len(table)
    times, stated = table.times(roles, unit, empty="0")
    require_convertible(table, stated, unit)
    check_rows(table, times, lambda _: "the service")
    is_bare = all(cell[-1:].isdigit() and ":" not in cell for cell in table.block(roles) if cell)
    if stated == "s" and is_bare and 0 < np.max(times) < 60:
        table.source.warn('Service times were read in seconds. For minutes, write "service (min)".')
    is_given = map(any, zip(*map(table.peek, roles), strict=True))  # a blank may be learnt
    times = times * conversion(stated, unit)
    return [time if given else None for time, given in zip(times.tolist(), is_given, strict=True)]
