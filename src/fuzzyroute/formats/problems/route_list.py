"""Routes in a file: a plain list, or a table such as the driver's sheet that we write."""

from collections import defaultdict
from collections.abc import Hashable

from fuzzyroute.formats.problems.stop_list import NAMING, plain_names, stop_table
from fuzzyroute.model.stop import Stop
from fuzzyroute.network.network import Network
from fuzzyroute.text.layout import from_text
from fuzzyroute.text.source import Source
from fuzzyroute.text.tables import Table

#: Routes in order, or by their vehicles' ids. Each lists places, stop ids or stops.
_Routes = list[list[Hashable]] | dict[Hashable, list[Hashable]]


def read_routes(source: Source, network: Network) -> _Routes:
    """Return the routes, by their vehicles' ids if a driver's sheet names them all."""
    if (table := stop_table(source, network)) is None:
        return [[name for _, name in plain_names(source, network)]]
    if table.has("route", "step", "place"):
        return _sheet(table)
    if naming := next((role for role in NAMING if table.has(role)), None):
        return [list(table.texts(naming))]
    return [network.nearest(table.numbers(("lat", "lon")))]


def _sheet(table: Table) -> _Routes:
    """Rows count in their order, so they may have been moved. One with no route is left out."""
    routes: dict[str, list[Hashable]] = defaultdict(list)
    drivers: dict[str, str] = {}
    columns = table.cells("route"), table.cells("vehicle"), table.cells("id"), table.texts("place")
    for route, vehicle, stop_id, place in zip(*columns, strict=True):
        if route:
            routes[route].append(Stop(from_text(place), id=from_text(stop_id) or None))
            drivers.setdefault(route, from_text(vehicle))
    if routes and len({*drivers.values()} - {""}) == len(routes):
        return {drivers[route]: names for route, names in routes.items()}
    return list(routes.values())
