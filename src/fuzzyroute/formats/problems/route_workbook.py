"""The routes in a drivers' workbook, whose rows may have been moved, added or deleted."""

import re
from collections.abc import Hashable

from fuzzyroute.errors import InputError
from fuzzyroute.formats.problems.route_order import Routes, RowOrder, whole_day
from fuzzyroute.model.stop import Stop
from fuzzyroute.text.faults import Faults
from fuzzyroute.text.numbers import Notation, parse_numbers
from fuzzyroute.text.periods import parse_moments
from fuzzyroute.text.source import Source
from fuzzyroute.text.workbooks import all_sheets

#: Stands above a route's table, with the vehicle's id in the next cell.
VEHICLE_LABEL = "Vehicle"

_KIND = re.compile(r"(done|start|end|break(?= of \d))(?: of [^,]+)?(?:, .*)?")


def read_workbook_routes(source: Source, is_resumed: bool) -> Routes | None:
    """Return None for any other workbook."""
    routes: list[list[Hashable]] = []
    drivers: dict[Hashable, str] = {}
    faults, asked = Faults(source.name), source.options.sheet
    for title, given in all_sheets(source).items():
        rows = [[cell.strip() for cell in row] for row in given]
        top = next((n for n, row in enumerate(rows[:20]) if _is_header(row)), None)
        if top is None or asked not in (None, title):
            continue
        routes.append(_route(source, title, rows, top, faults, is_resumed))
        name = next((row[1] for row in rows[:top] if row[0] == VEHICLE_LABEL), "")
        if name and drivers.setdefault(name, title) != title:
            raise InputError(
                f'{source.name}: the sheets "{drivers[name]}" and "{title}" both name the vehicle '
                f'"{name}". Each drives one route.'
            )
    faults.raise_any()
    if routes and len(drivers) == len(routes):
        return dict(zip(drivers, routes, strict=True))
    return routes or None


def _is_header(row: list[str]) -> bool:
    """The unserved have a "reason" in place of the note, and a CSV sheet has a "route"."""
    ours = set(row[: row.index("note")]) if "note" in row else set()
    return ours >= {"step", "order", "arrival"} and not ours & {"reason", "route"}


def _route(
    source: Source, title: str, rows: list[list[str]], top: int, faults: Faults, is_resumed: bool
) -> list[Hashable]:
    # Details come last, so of two columns with one heading the first is ours.
    header = rows[top][: rows[top].index("note") + 1]
    cells = [dict(zip(header, row, strict=False)) for row in rows]
    kinds = {
        row: _kind(cells[row])
        for row in range(top + 1, len(rows))
        if cells[row].get("order") or cells[row].get("place")
    }

    def report(row: int, fault: str) -> None:
        faults.add(row + 1, f'{source.name}, sheet "{title}", line {row + 1}: "step" {fault}')

    steps = [each.get("step") or "0" if row in kinds else "0" for row, each in enumerate(cells)]
    ends = [re.split("-| to ", each.get("arrival", ""))[-1] for each in cells]
    order = RowOrder(
        steps=parse_numbers(steps, report, Notation()).tolist(),
        promises=parse_moments(ends, lambda *_: None, Notation(), "s", ["s"]).values,
        lines=range(1, len(rows) + 1),
        warn=lambda note: source.warn(f'Sheet "{title}": {note}'),
        report=report,
    )
    calls = [row for row in kinds if kinds[row] not in ("break", "done")]
    # A row that was pasted below the vehicle's end belongs before it.
    calls.sort(key=lambda row: (kinds[row] == "end") - (kinds[row] == "start"))
    done = [row for row in kinds if kinds[row] == "done"]
    return [_name(cells[row]) for row in whole_day(done, order.of(calls), is_resumed)]


def _kind(cells: dict[str, str]) -> str:
    """A driver may note "done" beside a stop, but that one has a step."""
    found = _KIND.fullmatch(cells["note"])
    return found[1] if found and not (found[1] == "done" and cells["step"]) else "stop"


def _name(cells: dict[str, str]) -> Hashable:
    order = cells.get("order", "")
    if "place" not in cells:
        return Stop(order)
    return Stop(cells["place"], id=order or None) if cells["place"] else order
