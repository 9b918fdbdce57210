"""A table with one observed trip a row."""

from collections.abc import Collection

from fuzzyroute.learn.trips import Trips
from fuzzyroute.text.columns import TRIP_COLUMNS
from fuzzyroute.text.dates import BLANKS, Moments, parse_dates
from fuzzyroute.text.headers import unit_in_header
from fuzzyroute.text.numbers import parse_times
from fuzzyroute.text.source import Source
from fuzzyroute.text.table_finding import Layout, read_table
from fuzzyroute.text.tables import Table, warn_of_lookalikes


def _is_header(roles: Collection[str]) -> bool:
    return {"origin", "destination", "start"} <= set(roles) and (
        "duration" in roles or "end" in roles
    )


_TRIP_LOG = Layout(
    TRIP_COLUMNS,
    _is_header,
    "origin, destination, start, and a duration or an end",
    [("duration", "origin", "destination", "start")],
)


def read_trips(source: Source, day_first: bool | None) -> Trips:
    table = read_table(source, _TRIP_LOG)
    columns = table.cells("origin"), table.cells("destination"), _moments(table, "start", day_first)
    warn_of_lookalikes(source, dict.fromkeys([*columns[0], *columns[1]]))
    vehicle = table.cells("vehicle") if table.has("vehicle") else None
    if table.present("duration", "end")[0] == "end":
        ends = _moments(table, "end", day_first)
        table.finish()
        return Trips.from_arrays(*columns, end=ends, vehicle=vehicle)
    cells = ["nan" if cell.lower() in BLANKS else cell for cell in table.cells("duration")]
    unit = unit_in_header(table.heading("duration")) or source.options.unit
    durations, unit = parse_times(cells, table.report(["duration"]), table.notation, unit)
    table.use(table.column("duration"), "duration", unit)
    table.finish()
    return Trips.from_arrays(*columns, durations, vehicle=vehicle, unit=unit)


def _moments(table: Table, role: str, day_first: bool | None) -> Moments:
    return parse_dates(table.cells(role), table.report([role]), day_first)
