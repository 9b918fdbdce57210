"""Traffic as a typed table, and as JSON, in a file of its own or within a problem document."""

import re
from collections.abc import Collection
from typing import Any

from fuzzyroute.errors import UnsupportedError, located
from fuzzyroute.formats.learnt_traffic import learnt_document, learnt_from
from fuzzyroute.fuzzy.arrays import CORNER_SOURCES
from fuzzyroute.fuzzy.trapezoid import numbers_in
from fuzzyroute.network.traffic.day import Traffic
from fuzzyroute.network.traffic.learnt import LearntTraffic
from fuzzyroute.network.traffic.table import Row, TrafficTable
from fuzzyroute.text.clock import time_of_day
from fuzzyroute.text.columns import TRAFFIC_COLUMNS
from fuzzyroute.text.documents import fields, items, load_json
from fuzzyroute.text.source import Source
from fuzzyroute.text.table_finding import Layout, read_table
from fuzzyroute.text.weekdays import WEEK, weekdays, weekdays_text

#: The sets of columns that can hold the factors, in order of preference.
_FACTOR_ROLES = (
    ("a1", "a2", "a3", "a4"),
    ("min", "likely", "max"),
    ("min", "factor", "max"),
    ("min", "max"),
    ("factor",),
    ("likely",),
)
_MOST_ROWS = 10_000
_BARE_HOUR = re.compile(r"(?:[01]?\d|2[0-4])(?:\.[0-5]\d)?|0\d[0-5]\d")
#: As a spreadsheet saves a time from a cell with no format.
_SHARE_OF_A_DAY = re.compile(r"0[.,]\d{1,20}")
_ANY_CLASS = ("", "all", "any", "*", "-")


def _is_header(roles: Collection[str]) -> bool:
    return any({"from", "to", *factors} <= set(roles) for factors in _FACTOR_ROLES)


_TABLE = Layout(TRAFFIC_COLUMNS, _is_header, "from, to, and factor or min,likely,max")


def is_traffic(source: Source) -> bool:
    """Whether a file that may also be a network is a learnt traffic file."""
    return source.head[:1] == "{" and {"base", "kinds"} <= load_json(source).keys()


def read_traffic(source: Source) -> Traffic:
    if source.head[:1] != "{":
        return _read_table(source)
    document = load_json(source)
    with located(source.name):
        return traffic_from(document)


def traffic_from(document: Any) -> Traffic:
    if isinstance(document, dict) and document.keys() & {"base", "kinds"}:
        return learnt_from(document)
    rows, listed = [], items(fields(document, ["rows"])["rows"], "rows")
    _require_few(len(listed), "The traffic")
    for number, row in enumerate(listed):
        with located(name := f"rows[{number}]"):
            given = fields(row, ["from", "to", "factor"], ["days", "class"])
            texts = (str(given.get(key, "")) for key in ("from", "to", "days", "class"))
            rows.append(_row(name, numbers_in(given["factor"]), *texts))
    return TrafficTable(tuple(rows))


def traffic_document(traffic: Traffic) -> dict[str, Any]:
    if isinstance(traffic, LearntTraffic):
        return learnt_document(traffic)
    assert isinstance(traffic, TrafficTable)
    return {"rows": [_row_document(row) for row in traffic.rows]}


def _read_table(source: Source) -> TrafficTable:
    table = read_table(source, _TABLE)
    _require_few(len(table), source.name)
    forms = [roles for roles in _FACTOR_ROLES if table.has(*roles)]
    texts = table.texts("from"), table.texts("to"), table.cells("days"), table.cells("class")
    rows = []
    for number, cells in enumerate(zip(*texts, strict=True)):
        # A table may give one factor in some rows, and a range in others.
        filled = {role for form in forms for role in form if table.value(number, role)}
        roles = next((form for form in forms if filled == set(form)), forms[0])
        factors = table.numbers(roles, [number])[0].tolist()
        if not table.faults.on(line := table.lines[number]):
            with table.checking(number):
                rows.append(_row(f"line {line}", factors, *cells))
    table.finish()
    if unused := table.unused():  # such a column may be meant to narrow its rows
        source.warn(f'The column "{unused[0]}" was not used.')
    with located(source.name):
        return TrafficTable(tuple(rows))


def _require_few(rows: int, name: str) -> None:
    if rows > _MOST_ROWS:
        raise UnsupportedError(f"{name} is past the limit of {_MOST_ROWS:,} rows.")


def _row(name: str, factors: Collection[float], start: str, end: str, days: str, kind: str) -> Row:
    corners = tuple(list(factors)[source] for source in CORNER_SOURCES[len(factors)])
    kind = "_".join(kind.lower().split())
    chosen = weekdays(days) if days not in ("", "-") else WEEK
    return Row(name, _second(start), _second(end), corners, chosen, kind * (kind not in _ANY_CLASS))


def _second(text: str) -> int:
    """Read a time of day. A number such as 420 is refused, as it may be 04:20 or 07:00."""
    if _SHARE_OF_A_DAY.fullmatch(text):
        return round(float(text.replace(",", ".")) * 1440) * 60
    return int(time_of_day(f"{text}h" if _BARE_HOUR.fullmatch(text) else text, "s"))


def _row_document(row: Row) -> dict[str, Any]:
    start, end = (
        f"{second // 3600:02}:{second // 60 % 60:02}:{second % 60:02}".removesuffix(":00")
        for second in (row.start, row.end)
    )
    factor = row.factors[0] if len(set(row.factors)) == 1 else row.factors
    narrowing = {"days": row.days != WEEK and weekdays_text(row.days), "class": row.road_class}
    return {"from": start, "to": end, "factor": factor} | {k: v for k, v in narrowing.items() if v}
