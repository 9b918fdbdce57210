"""Demands, pickups and capacities: a column for each kind of load, or "|" between the kinds."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial

from fuzzyroute.errors import InputError, listing
from fuzzyroute.model.loads import Amount, amounts_in, in_unit_of, pairs_by_kind
from fuzzyroute.model.quantities import Load
from fuzzyroute.model.vehicle import Vehicle
from fuzzyroute.network.times import LONGEST_TIME
from fuzzyroute.text.cells import DASHES, LOAD, NOTHING, load_parts
from fuzzyroute.text.faults import Report
from fuzzyroute.text.headers import load_in_header, speaks_of_load, words_of
from fuzzyroute.text.loads import LoadKind, kind_named
from fuzzyroute.text.numbers import parse_loads
from fuzzyroute.text.tables import Table, column_flag

_UNLIMITED = DASHES | {"any", "unlimited", "no limit", "∞"}
#: Beside a pickup this is a demand. By itself it may be a delivery's number.
_DELIVERED = re.compile(r"deliver(?:y|ies)?|drop[ _-]?(?:off)?", re.IGNORECASE)

#: For each kind of load, each row's amount.
_Kinds = list[Sequence[Amount]]


def loads(table: Table, role: str, blank: float) -> list[list[Amount] | None]:
    """Return each row's numbers, or None if all are as `blank`: no demand, or no limit."""
    kinds = table.attempt(partial(_kinds, role=role, blank=blank), role)
    _warn_of_unused(table, role)
    return _by_row(kinds, blank, len(table))


def goods(table: Table) -> tuple[list[list[Amount] | None], list[list[Amount] | None]]:
    """Return each row's demand and its pickup, in the same kinds and units of load."""
    if table.has("pickup") and not (table.has("demand") or table.is_settled("demand")):
        for column, header in enumerate(table.header.cells):
            if _DELIVERED.fullmatch(header) and all(map(LOAD.reads, table.at(column))):
                table.adopt(column, "demand")
    demands = table.attempt(partial(_kinds, role="demand", blank=0), "demand")
    both = table.attempt(partial(_with_pickups, demands=demands), "pickup")
    _warn_of_unused(table, "demand")
    return _by_row(both[0], 0, len(table)), _by_row(both[1], 0, len(table))


def require_no_missed_load(
    carried: Load | None,
    vehicles: Sequence[Vehicle],
    stop_table: Table | None,
    vehicle_table: Table | None,
) -> None:
    """Refuse a column that was not used, if it may be the other side of a load that was."""
    limits = next((v.capacity for v in vehicles if v.capacity is not None), None)
    unused = {
        "demand": _unused_loads(stop_table, "demand"),
        "capacity": _unused_loads(vehicle_table, "capacity"),
    }
    only_collects = stop_table and stop_table.has("pickup") and not stop_table.has("demand")
    for role, table, own, other, others_unused in (
        ("demand", stop_table, None if only_collects else carried, limits, unused["capacity"]),
        ("capacity", vehicle_table, limits, carried, unused["demand"]),
    ):
        lacking = _measures(other) - _measures(own)
        lacking |= set(others_unused.values()) - _measures(own) - {""}
        is_missing = own is None and other is not None
        if table and (missed := [h for h, m in unused[role].items() if is_missing or m in lacking]):
            raise _missed(table, role, missed)


def _kinds(table: Table, role: str, blank: float) -> _Kinds:
    columns = _distinct_columns(table, role)
    return [amounts for column in columns for amounts in _kinds_in(table, column, role, blank)]


def _by_row(kinds: _Kinds, blank: float, count: int) -> list[list[Amount] | None]:
    rows = [[amounts[row] for amounts in kinds] for row in range(count)]
    return [None if all(amount == blank for amount in row) else row for row in rows]


def _with_pickups(table: Table, demands: _Kinds) -> tuple[_Kinds, _Kinds]:
    """Read the pickups. A kind of load that only one side has is 0 on the other."""
    pickups = _kinds(table, "pickup", 0)
    if not (demands and pickups):
        return demands, pickups
    given, taken = ([amounts[0] for amounts in kinds] for kinds in (demands, pickups))
    pairs = pairs_by_kind(given, taken)
    alone = [d for d in range(len(given)) if d not in pairs]
    extra = [p for p in range(len(taken)) if p not in pairs.values()]
    unmatched = [*(given[d] for d in alone), *(taken[p] for p in extra)]
    if alone and extra and not all(amount.kind.measure for amount in unmatched):
        if len(alone) != len(extra):
            raise InputError(
                f'{table.source.line(table.header.line)}: "{taken[extra[0]].header}" and '
                f'"{given[alone[0]].header}" cannot be matched. Name the kind of load in each '
                'header, as in "pickup (kg)".'
            )
        pairs, extra = pairs | dict(zip(alone, extra, strict=True)), []
    nothing = [0.0] * len(table)
    collected = [pickups[pairs[d]] if d in pairs else nothing for d in range(len(given))]
    return (
        [*demands, *([in_unit_of(0, taken[p])] * len(table) for p in extra)],
        [
            *([in_unit_of(n, like) for n in ns] for ns, like in zip(collected, given, strict=True)),
            *(pickups[p] for p in extra),
        ],
    )


def _warn_of_unused(table: Table, role: str) -> None:
    if table.was_read(role) or table.source.is_one_of_several:
        return
    if unused := _unused_loads(table, role):
        table.source.warn(
            f"No column was read as {role}. If {listing(unused)} holds it, give it as that column."
        )


def _missed(table: Table, role: str, headers: list[str]) -> InputError:
    read = [table.header.cells[column] for column in table.columns(role) if table.is_used(column)]
    why = "".join(f' In "{h}", {table.misfits()[h][1]}.' for h in headers if h in table.misfits())
    both = " ".join(column_flag(role, header) for header in [*read, *headers[:1]])
    ways = [f"{column_flag(role, headers[0])} to read it", f"{column_flag(role, 'none')} not to"]
    if read:
        kept = " ".join(column_flag(role, header) for header in read)
        ways = [f"{ways[0]} instead", f"{both} to read it too", f"{kept} not to"]
    quoted = listing(f'"{header}"' for header in headers)
    return InputError(
        f"{table.source.name}: {quoted} was not read, but may hold the {role}, and a vehicle "
        f"could be overloaded.{why} Give {', or '.join(ways)}."
    )


def _measures(load: object) -> set[str]:
    return {amount.kind.measure for amount in amounts_in(load)} - {""}


def _unused_loads(table: Table | None, role: str) -> dict[str, str]:
    """Return the unused columns that speak of load and hold numbers, with their measures."""
    if table is None or table.is_settled(role):
        return {}
    return {
        header: kind_named(words_of(header)).measure
        for header in table.unused()
        if speaks_of_load(header)
        if any(cell[:1].isdigit() for cell in table.at(table.header.cells.index(header)))
    }


def _distinct_columns(table: Table, role: str) -> list[int]:
    columns, declared = table.columns(role), table.vocabulary.roles[role]
    headers = [table.header.cells[column] for column in columns]
    if table.is_settled(role):
        return columns
    kinds = [load_in_header(header, declared) for header in headers]
    if table.is_guessed(role):
        counts = Counter(kind.measure for kind in kinds)
        return [c for c, kind in zip(columns, kinds, strict=True) if counts[kind.measure] == 1]
    if any(role in words_of(header) for header in headers):
        columns = [c for c, h in zip(columns, headers, strict=True) if role in words_of(h)]
        spelt = [tuple(words_of(table.header.cells[column])) for column in columns]
        if len(set(spelt)) == len(spelt):
            return columns
    elif len(set(kinds)) == len(kinds):
        return columns
    return [table.column(role)]


def _kinds_in(table: Table, column: int, role: str, blank: float) -> Iterator[Sequence[Amount]]:
    """Yield each row's amount for each kind of load in a column."""
    header, rows = table.header.cells[column], list(map(load_parts, table.at(column)))
    empty = _UNLIMITED if blank else NOTHING
    widths = Counter(len(parts) for parts in rows if not _is_nothing(parts, empty))
    width = widths.most_common(1)[0][0] if widths else 1
    report, read = table.report_at(column), []
    for row, parts in enumerate(rows):
        if len(parts) != width:
            if not _is_nothing(parts, empty):
                report(row, f"has {len(parts)} kinds of load, where other rows have {width}.")
            parts[:] = [""] * width
    stated = load_in_header(header, table.vocabulary.roles[role]) if width == 1 else LoadKind()
    for position in range(width):
        cells = [_spelt(p[position], row, empty, blank, report) for row, p in enumerate(rows)]
        numbers, kind = parse_loads(cells, report, table.notation, stated)
        for row in (row for row, n in enumerate(numbers) if not blank and n > LONGEST_TIME):
            report(row, f'is "{cells[row]:.60}", which is more than can be carried.')
            numbers[row] = 0
        read.append(kind.unit or kind.measure)
        yield [Amount(number, kind, header) for number in numbers]
    table.use(column, role, listing(filter(None, read)))


def _is_nothing(parts: list[str], empty: frozenset[str]) -> bool:
    return all(part.lower() in empty or (part == "0" and "n/a" in empty) for part in parts)


def _spelt(cell: str, row: int, empty: frozenset[str], blank: float, report: Report) -> str:
    if cell.lower() in empty:
        return str(blank).removesuffix(".0")
    if blank == math.inf and cell.lower() in NOTHING:
        report(row, f'is "{cell}", which is no capacity. Give a number, or a blank for no limit.')
        return "inf"
    return cell
