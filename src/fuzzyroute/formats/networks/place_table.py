"""A table of places with coordinates."""

from collections.abc import Collection

import attrs
import numpy as np

from fuzzyroute.errors import InputError, located
from fuzzyroute.formats.networks.edge_list import is_edge_header
from fuzzyroute.formats.problems.day_columns import Units, detailed_stops
from fuzzyroute.model.problem import Problem
from fuzzyroute.model.stop import Stop
from fuzzyroute.network.arrays import CITY_SPEED_KMH, FARTHEST_COORDINATE
from fuzzyroute.network.network import Network
from fuzzyroute.text.grids import grid_of
from fuzzyroute.text.source import Source
from fuzzyroute.text.tables import Table, find_header, read_table


@attrs.frozen
class PlacesReader:
    """A table of places, with lat and lon or with x and y, all joined by straight roads."""

    def accepts(self, source: Source) -> bool:
        # An edge list may have a road from X to Y, below its own header.
        header = find_header(source, lambda roles: _is_header(roles) or is_edge_header(roles))
        if header is None or header != find_header(source, _is_header):
            return False
        rows = grid_of(source).top
        # A matrix may have places called X and Y, and then has them down its side too.
        return not {"x", "y"} <= {row.cells[0].lower() for row in rows}

    def read(self, source: Source) -> Network | Problem:
        table = read_table(source, _is_header, "lat and lon, or x and y")
        on_earth = table.has("lat", "lon")
        points = table.numbers(("lat", "lon") if on_earth else ("x", "y"))
        sound = (np.abs(points) <= ((90, 360) if on_earth else FARTHEST_COORDINATE)).all(axis=1)
        if not sound.all():
            row = int(sound.argmin())
            wanted = "a latitude and a longitude" if on_earth else "a finite point"
            raise InputError(f"{table.where(row)}: {points[row].tolist()} is not {wanted}.")
        labels, speed = _labels(table), source.options.speed
        with located(source.name):
            metric = "haversine" if on_earth else "euclidean"
            network = Network.from_coordinates(points, labels, metric, speed)
        speeds = ", ".join(f"{s:g}" for s in np.ravel(speed or (CITY_SPEED_KMH if on_earth else 1)))
        note = f"Read {len(labels):,} places, joined by straight lines at speed {speeds}"
        note += " km/h; times are minutes." if on_earth else "; a time is distance over speed."
        network = attrs.evolve(network, notes=(note + " --speed sets another." * (speed is None),))
        units = Units(network.unit, source.options.unit or network.unit)
        stops = detailed_stops(table, list(map(Stop, labels)), units)
        table.note_unused()
        return network if all(stop.bare for stop in stops) else Problem(network, stops)


def _is_header(roles: Collection[str]) -> bool:
    located_by = {"lat", "lon"} <= set(roles) or {"x", "y"} <= set(roles)
    return located_by and not is_edge_header(roles)


def _labels(table: Table) -> list[str]:
    """Take the first column that names each place once; with none, number the places."""
    roles = [role for role in ("place", "name", "id", "address") if table.has(role)]
    for role in roles:
        if len(set(table.cells(role)) - {""}) == len(table):
            return table.cells(role)
    if not roles:
        return [str(number) for number in range(1, len(table) + 1)]
    first: dict[str, int] = {}
    names = table.texts(roles[0])
    row = next(row for row, name in enumerate(names) if first.setdefault(name, row) != row)
    line = table.lines[first[names[row]]]
    raise InputError(f'{table.where(row)}: "{names[row]}" is already on line {line}.')
