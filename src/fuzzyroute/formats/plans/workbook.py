"""The drivers' workbook: a summary, a sheet to print for each route, and the stops left out.

All sheets of stops have the same columns, so that a row can be moved from one to another.
"""

import io
import re
from collections.abc import Iterable, Sequence
from itertools import count
from typing import Any, TypeAlias

from fuzzyroute.errors import UnsupportedError
from fuzzyroute.formats.problems.route_workbook import VEHICLE_LABEL
from fuzzyroute.model.moments import MomentFormat, plan_moments
from fuzzyroute.model.plan import Plan, Unserved
from fuzzyroute.model.quantities import ALWAYS, Load, load_text
from fuzzyroute.model.route import Route
from fuzzyroute.model.stop import Stop
from fuzzyroute.network.network import Network
from fuzzyroute.report import summary, wording
from fuzzyroute.report.calls import Call, carries, detail_headings, listed_calls, stops_of
from fuzzyroute.report.itinerary import Column, lateness_text, route_terms, rows_with_titles

try:
    from xlsxwriter import Workbook
except ImportError as error:
    raise UnsupportedError(
        "Writing a workbook needs one more package: pip install XlsxWriter. Or write a .csv."
    ) from error

_Cell: TypeAlias = str | float | None
_Row: TypeAlias = dict[str, _Cell]

_COLUMNS = ("step", "order", "place", "arrival", "window", "deliver", "collect", "load", "note")
_ALWAYS = {"step", "place", "arrival", "note"}
_MAP = "https://www.openstreetmap.org/?mlat={:.6f}&mlon={:.6f}&zoom=18"
#: Excel's limits, on the length of a sheet's name and on the links in a sheet.
_LONGEST_NAME, _MOST_LINKS = 31, 65_530
_WIDEST_COLUMN = 36
_HOW_TO_EDIT = (
    "To change the plan, move whole rows within or between the sheets, and give this file as "
    f'--route or --initial. The cell beside "{VEHICLE_LABEL}" says who drives a route.'
)
_NUMBER = re.compile(r"\d{1,12}(?:\.\d+)?")
_ROW = {"valign": "top", "text_wrap": True, "bottom": 1, "bottom_color": "#cfd5dc", "align": "left"}
_STYLES: dict[str, dict[str, Any]] = {
    "plain": {},
    "title": {"bold": True, "font_size": 14},
    "heading": {"bold": True},
    "head": _ROW | {"bold": True, "bg_color": "#e6ebf1"},
    "row": _ROW,
    "late": _ROW | {"bold": True, "font_color": "#c8102e"},
    "aside": _ROW | {"font_color": "#5f6b7a"},
    "link": _ROW | {"font_color": "#1666b0", "underline": 1},
}


def workbook(plan: Plan, network: Network) -> bytes:
    moment, stream = plan_moments(plan, network.unit), io.BytesIO()
    routes = [[(call, _call_row(call, r, moment)) for call in listed_calls(r)] for r in plan.routes]
    unserved = [(left.stop, _unserved_row(left, moment), "row") for left in plan.unserved]
    rows = [row for calls in routes for _, row in calls] + [row for _, row, _ in unserved]
    filled = _ALWAYS.union(name for row in rows for name in row if row[name] not in ("", None))
    if "order" not in filled:  # the places are the orders' names
        for row in rows:
            row["order"] = row["place"]
        filled = filled - {"place"} | {"order"}
    columns = [name for name in _COLUMNS if name in filled]
    with Workbook(stream, {"in_memory": True}) as book:
        writer = _Writer(book, network, columns, detail_headings(stops_of(plan)))
        _summarise(writer, plan, network)
        for number, (route, calls) in enumerate(zip(plan.routes, routes, strict=True), 1):
            name = None if route.vehicle.id is None else str(route.vehicle.id)
            writer.add_sheet(name or f"Route {number}", reserved=["Unserved"])
            writer.line([VEHICLE_LABEL, name] if name else [f"Route {number}"], "title")
            writer.line([_terms(route, network, moment)])
            writer.stops([(call.stop, row, _style_of(call)) for call, row in calls])
        writer.add_sheet("Unserved")
        writer.line(["Unserved" if unserved else "No stop is left out"], "title")
        writer.stops(unserved, note="reason")
    return stream.getvalue()


def _summarise(writer: "_Writer", plan: Plan, network: Network) -> None:
    writer.add_sheet("Summary")
    writer.line([summary.verdict(plan)], "title")
    writer.line([summary.extent(plan, network)])
    if plan.routes:
        writer.table(summary.fleet_table(plan, network))
    if risks := summary.calls_at_risk(plan):
        writer.line([])
        writer.line(["At risk of being late"], "heading")
        writer.table(summary.risk_table(plan, risks, plan_moments(plan, network.unit)), gap=0)
    hint = summary.hint(plan, network.unit)
    for lines in (
        summary.faults(plan, network.unit),
        summary.changes(plan),
        summary.totals(plan, network) + ([("Hint", hint)] if hint else []),
        [("Editing", _HOW_TO_EDIT)],
    ):
        writer.labelled(lines)


def _terms(route: Route, network: Network, moment: MomentFormat) -> str:
    facts = [f"Leaves at {wording.departure_text(route, moment)}", *route_terms(route, moment)]
    if route.distance is not None and (unit := wording.distance_unit(network)):
        facts.append(f"{wording.distance_text(route.distance)} {unit}")
    return ", ".join(facts)


def _call_row(call: Call, route: Route, moment: MomentFormat) -> _Row:
    notes = [] if call.kind == "stop" else [str(call.kind)]
    if call.rest:
        notes = [f"break of {wording.length_text(call.rest.duration, moment)}"]
    if call.is_at_risk:
        notes.append(f"{lateness_text(call, moment)} late".strip() if call.is_late else "at risk")
    leaves = wording.departure_text(route, moment)
    return _stop_row(call.stop, call.delivered, call.collected) | {
        "step": call.step,
        "arrival": {"start": leaves, "done": ""}.get(call.kind, _promise(call, moment)),
        "window": "" if call.is_terminus else moment.period(call.period, _link(moment)),
        "load": _load(call.visit.load) if carries(route) and call.step is not None else "",
        "note": ", ".join(notes),
    }


def _unserved_row(left: Unserved, moment: MomentFormat) -> _Row:
    stop = left.stop
    row = _stop_row(stop, stop.demand, stop.pickup)
    window = wording.windows_text(stop, moment, _link(moment))
    return row | {"window": window, "note": summary.reason_text(left)}


def _stop_row(stop: Stop, delivered: Load, collected: Load) -> _Row:
    return {
        "order": None if stop.id is None else str(stop.id),
        "place": str(stop.place),
        "deliver": _load(delivered) or None,
        "collect": _load(collected) or None,
    }


def _promise(call: Call, moment: MomentFormat) -> str:
    """From the earliest start until `visit.by`. A customer is told nothing before the window."""
    start, (opens, _) = call.visit.start, call.visit.window or ALWAYS
    first, last = moment.until(start.a1), moment.by(max(call.visit.by, opens))
    return last if start.a1 == start.a4 or first == last else first + _link(moment) + last


def _link(moment: MomentFormat) -> str:
    return "-" if moment.on_clock else " to "


def _load(load: Load) -> _Cell:
    return load_text(load) if isinstance(load, tuple) else float(load_text(load))


def _style_of(call: Call) -> str:
    return "late" if call.is_late else "row" if call.kind == "stop" else "aside"


class _Writer:
    """Fills one sheet after another from the top. Text never becomes a formula or a link."""

    def __init__(
        self, book: Any, network: Network, columns: Sequence[str], headings: Sequence[str]
    ) -> None:
        self._book, self._network, self._columns, self._headings = book, network, columns, headings
        self._numbers = {name: book.add_format(style) for name, style in _STYLES.items()}
        # As text, a cell stays what it is even when somebody edits it.
        self._texts = {n: book.add_format(s | {"num_format": "@"}) for n, s in _STYLES.items()}
        self._taken = {"history"}  # which Excel keeps for itself

    def add_sheet(self, title: str, reserved: Iterable[str] = ()) -> None:
        stem = re.sub(r"[][:*?/\\]", " ", wording.one_line(title)).strip("' ") or "Route"
        while len(stem.encode("utf-16-le")) > 2 * (_LONGEST_NAME - 5):
            stem = stem[: min(len(stem) - 1, _LONGEST_NAME)].rstrip("' ")
        taken = self._taken.union(map(str.lower, reserved))
        names = (stem if number == 1 else f"{stem} {number}" for number in count(1))
        name = next(name for name in names if name.lower() not in taken)
        self._taken.add(name.lower())
        self._sheet, self._row = self._book.add_worksheet(name), 0
        self._widths: dict[int, int] = {}
        self._sheet.set_landscape()
        self._sheet.set_paper(9)  # A4
        self._sheet.set_margins(0.4, 0.4, 0.5, 0.6)
        self._sheet.fit_to_pages(1, 0)
        self._sheet.set_footer("&L&A&R&P / &N")
        self._sheet.hide_gridlines(2)

    def line(self, cells: Sequence[_Cell], style: str = "plain") -> None:
        for column, cell in enumerate(cells):
            self._write(column, cell, style)
            width = min(len(str(cell or "")) + 2, _WIDEST_COLUMN)
            if "bottom" in _STYLES[style] and width > self._widths.get(column, 0):
                self._widths[column] = width
                self._sheet.set_column(column, column, max(width, 7 if column else 11))
        self._row += 1

    def labelled(self, lines: Sequence[summary.Line]) -> None:
        self._row += bool(lines)
        for line in lines:
            self.line(line)

    def table(self, columns: Sequence[Column], gap: int = 1) -> None:
        self._row += gap
        titles, *rows = rows_with_titles(columns)
        self.line(titles, "head")
        for row in rows:
            cells = zip(row, columns, strict=True)
            self.line(
                [float(c) if k.side == ">" and _NUMBER.fullmatch(c) else c for c, k in cells], "row"
            )

    def stops(self, rows: Sequence[tuple[Stop, _Row, str]], note: str = "note") -> None:
        geography = self._network.geography
        points = geography.points if geography and geography.on_earth else None
        link = [] if points is None else ["map"]
        titles = [note if name == "note" else name for name in self._columns]
        self._row += 1
        self._sheet.repeat_rows(0, self._row)
        self._sheet.freeze_panes(self._row + 1, 0)
        self.line([*titles, *link, *self._headings], "head")
        for stop, row, style in rows:
            details = map(stop.details.get, self._headings)
            self.line([*map(row.get, self._columns), *[None] * len(link), *details], style)
            if points is not None and stop.place in self._network and self._row < _MOST_LINKS:
                url = _MAP.format(*points[self._network.index(stop.place)])
                self._sheet.write_url(self._row - 1, len(titles), url, self._texts["link"], "map")

    def _write(self, column: int, cell: _Cell, style: str) -> None:
        at = self._row, column
        if cell is None or cell == "":
            self._sheet.write_blank(*at, None, self._texts[style])
        elif not isinstance(cell, str):
            self._sheet.write_number(*at, cell, self._numbers[style])
        elif (text := cell.encode(errors="backslashreplace").decode()).startswith("<r>"):
            # XlsxWriter would take the whole text for its own markup.
            self._sheet.write_rich_string(*at, text[0], text[1], text[2:], self._texts[style])
        else:
            self._sheet.write_string(*at, text, self._texts[style])
