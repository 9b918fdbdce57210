"""A table with one observed trip a row."""

from collections.abc import Collection

from fuzzyroute.learn.trips import Trips
from fuzzyroute.text.clock import unit_in_header
from fuzzyroute.text.columns import TRIP_COLUMNS
from fuzzyroute.text.dates import BLANKS, Moments, parse_moments
from fuzzyroute.text.numbers import parse_times
from fuzzyroute.text.source import Source
from fuzzyroute.text.tables import Table, read_table


def read_trips(source: Source, day_first: bool | None) -> Trips:
    wanted = "origin, destination, start, and a duration or an end"
    table = read_table(source, _is_header, wanted, TRIP_COLUMNS)
    columns = table.cells("origin"), table.cells("destination"), _moments(table, "start", day_first)
    vehicle = table.cells("vehicle") if table.has("vehicle") else None
    if not table.has("duration"):
        return Trips.from_arrays(*columns, end=_moments(table, "end", day_first), vehicle=vehicle)
    cells = ["nan" if cell.lower() in BLANKS else cell for cell in table.cells("duration")]
    unit = unit_in_header(table.heading("duration")) or source.options.unit
    durations, unit = parse_times(cells, lambda row: table.cell(row, "duration"), source, unit)
    return Trips.from_arrays(*columns, durations, vehicle=vehicle, unit=unit)


def _is_header(roles: Collection[str]) -> bool:
    return {"origin", "destination", "start"} <= set(roles) and (
        "duration" in roles or "end" in roles
    )


def _moments(table: Table, role: str, day_first: bool | None) -> Moments:
    return parse_moments(table.cells(role), lambda row: table.cell(row, role), day_first)
