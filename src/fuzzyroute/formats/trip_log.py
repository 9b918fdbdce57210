"""A table with a row for each observed trip, or for each visit."""

from collections.abc import Collection

from fuzzyroute.errors import located
from fuzzyroute.learn.trips import Trips
from fuzzyroute.learn.visits import is_visit_header, time_roles, trips_of_visits
from fuzzyroute.text.cells import NO_NAME
from fuzzyroute.text.columns import TRIP_COLUMNS, VISIT_COLUMNS
from fuzzyroute.text.dates import BLANKS, Moments, needs_date, parse_dates, parse_times_on
from fuzzyroute.text.headers import unit_in_header
from fuzzyroute.text.numbers import parse_numbers, parse_times
from fuzzyroute.text.source import Source
from fuzzyroute.text.table_finding import Layout, find_header, read_table
from fuzzyroute.text.tables import Table, warn_of_lookalikes


def _is_header(roles: Collection[str]) -> bool:
    return {"origin", "destination", "start"} <= set(roles) and (
        "duration" in roles or "end" in roles
    )


_TRIP_LOG = Layout(
    TRIP_COLUMNS,
    _is_header,
    "origin, destination, start, and a duration or an end (or for visits: a round or a vehicle, "
    "a place or lat and lon, and a time or an arrival and a departure)",
    [("duration", "origin", "destination", "start")],
)
_VISIT_LOG = Layout(VISIT_COLUMNS, is_visit_header, "a round, a place and a time")


def read_trips(source: Source, day_first: bool | None) -> Trips:
    if find_header(source, _TRIP_LOG) is None and find_header(source, _VISIT_LOG):
        return _read_visits(read_table(source, _VISIT_LOG), day_first)
    table = read_table(source, _TRIP_LOG)
    columns = (
        _names(table, "origin"),
        _names(table, "destination"),
        _moments(table, "start", day_first),
    )
    warn_of_lookalikes(source, dict.fromkeys([*columns[0], *columns[1]]))
    vehicle = _names(table, "vehicle") if table.has("vehicle") else None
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


def _read_visits(table: Table, day_first: bool | None) -> Trips:
    ids = {role: _names(table, role) for role in table.present("round", "vehicle", "place")}
    roles = time_roles(table.present("time", "arrival", "departure"))
    is_dated = table.has("date") and any(needs_date(table.peek(role)) for role in roles)
    dates = None
    if is_dated:
        dates = parse_dates(table.cells("date"), table.report(["date"]), day_first, has_times=False)
    moments = [
        parse_times_on(table.cells(role), dates, table.report([role]), day_first) for role in roles
    ]
    points = None
    if table.has("lat", "lon"):
        cells = ["nan" if c.lower() in BLANKS else c for c in table.block(("lat", "lon"))]
        points = parse_numbers(cells, table.report(("lat", "lon")), table.notation).reshape(-1, 2)
    table.finish()
    with located(table.source.name):
        return trips_of_visits(ids, points, moments)


def _names(table: Table, role: str) -> list[str]:
    return ["" if cell in NO_NAME else cell for cell in table.cells(role)]


def _moments(table: Table, role: str, day_first: bool | None) -> Moments:
    return parse_dates(table.cells(role), table.report([role]), day_first)
