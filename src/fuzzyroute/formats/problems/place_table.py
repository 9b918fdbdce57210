"""A table of places with coordinates."""

from collections.abc import Collection

import attrs
import numpy as np

from fuzzyroute.errors import located
from fuzzyroute.formats.networks.edge_list import EDGE_LIST, PLACE_PROPOSALS, is_edge_header
from fuzzyroute.formats.problems.depots import StopSheet, home_of, with_depots
from fuzzyroute.formats.problems.fleet import VehicleRow, at_usual_rate, has_prices
from fuzzyroute.formats.problems.places import Places, axes_of, points_of
from fuzzyroute.formats.problems.rule_columns import Measures
from fuzzyroute.formats.problems.stop_columns import with_rules
from fuzzyroute.formats.problems.stop_list import distinct, require_distinct, sheet_of
from fuzzyroute.model.problem import Problem
from fuzzyroute.model.stop import Stop
from fuzzyroute.model.vehicle import Vehicle
from fuzzyroute.network.arrays import CITY_SPEED_KMH
from fuzzyroute.network.network import Network
from fuzzyroute.text.columns import STOP_COLUMNS
from fuzzyroute.text.grids import grid_of
from fuzzyroute.text.layout import unescape_formula
from fuzzyroute.text.source import Source
from fuzzyroute.text.table_finding import Layout, find_header, read_table
from fuzzyroute.text.tables import Table


def _is_header(roles: Collection[str]) -> bool:
    located_by = {"lat", "lon"} <= set(roles) or {"x", "y"} <= set(roles) or "point" in roles
    return located_by and not is_edge_header(roles)


PLACE_TABLE = Layout(STOP_COLUMNS, _is_header, "lat and lon, or x and y", PLACE_PROPOSALS)


@attrs.frozen
class PlacesReader:
    """A table of places, with lat and lon or with x and y, all joined by straight roads."""

    def accepts(self, source: Source) -> bool:
        if (header := find_header(source, PLACE_TABLE)) is None:
            return False
        # An edge list may have a road from X to Y, below its own header.
        edges = find_header(source, EDGE_LIST)
        # A matrix may have places called X and Y, and then has them down its side too.
        is_matrix = {"x", "y"} <= {row.cells[0].lower() for row in grid_of(source).top}
        return not is_matrix and (edges is None or edges.line >= header.line)

    def read(self, source: Source) -> Network | Problem:
        table = read_table(source, PLACE_TABLE)
        axes, speed = axes_of(table), source.options.speed
        on_earth = axes[0] != "x"
        points, labels = points_of(table, axes), list(map(unescape_formula, _labels(table)))
        unit = source.options.unit or ("min" if on_earth else None)
        sheet = sheet_of(table, with_rules(table, list(map(Stop, labels)), Measures(unit)), False)
        with located(source.name):
            metric = "haversine" if on_earth else "euclidean"
            network = Network.from_coordinates(points, labels, metric, speed)
        speeds = ", ".join(f"{s:g}" for s in np.ravel(speed or (CITY_SPEED_KMH if on_earth else 1)))
        note = f"Read {len(labels):,} places, joined by straight lines at speed {speeds}"
        note += " km/h; times are minutes." if on_earth else "; a time is distance over speed."
        network = attrs.evolve(network, notes=(note + " --speed sets another." * (speed is None),))
        network = network.in_unit(unit) if unit else network
        if source.is_one_of_several:  # it is not yet known where the vehicles start
            source.parsed[StopSheet] = sheet
            return Problem(network, sheet.stops, shipments=sheet.shipments)
        is_plain = (row.stop.bare and not (row.is_marked or row.stop.details) for row in sheet.rows)
        if not sheet.shipments and all(is_plain):
            return network
        places, fleet = Places(network), [VehicleRow(Vehicle(home_of(sheet)))]
        if has_prices(sheet.calls):
            fleet = at_usual_rate(fleet, unit, places.note)
        vehicles = [row.vehicle for row in fleet]
        return with_depots(places, sheet, vehicles).problem


def _labels(table: Table) -> list[str]:
    """Take the first column that names each place once; with none, number the places."""
    roles = [r for r in table.present("place", "name", "id", "address") if any(table.peek(r))]
    for role in roles:
        if len(set(table.peek(role)) - {""}) == len(table):
            return table.cells(role)
    if table.has("id", "name"):  # a depot among orders has a name and no number
        labels = [n or name for n, name in zip(*map(table.peek, ("id", "name")), strict=True)]
        if len(set(labels) - {""}) == len(table):
            table.block(("id", "name"))
            return labels
    if not roles:
        return [str(number) for number in range(1, len(table) + 1)]
    if table.is_guessed(roles[0]) or table.has("shipment"):
        return distinct(table.cells(roles[0]))
    require_distinct(table, roles[0], table.texts(roles[0]))
    return table.cells(roles[0])
