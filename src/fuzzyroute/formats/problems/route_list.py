"""Routes in a file: a plain list, or a table such as the driver's sheet that we write."""

from collections import Counter, defaultdict
from collections.abc import Hashable

import attrs

from fuzzyroute.formats.problems.places import Places, axes_of, points_of
from fuzzyroute.formats.problems.route_order import Routes, RowOrder, whole_day
from fuzzyroute.formats.problems.route_workbook import read_workbook_routes
from fuzzyroute.formats.problems.stop_list import NAMING, STOP_LIST, plain_names, stop_table
from fuzzyroute.model.stop import Stop
from fuzzyroute.network.network import Network
from fuzzyroute.text.columns import ROUTE_COLUMNS
from fuzzyroute.text.decoding import looks_binary
from fuzzyroute.text.layout import unescape_formula
from fuzzyroute.text.numbers import parse_numbers
from fuzzyroute.text.periods import parse_moments
from fuzzyroute.text.source import Source
from fuzzyroute.text.tables import Table

_ROUTE_LIST = attrs.evolve(STOP_LIST, vocabulary=ROUTE_COLUMNS, proposals=[("place",)])
_WRITTEN = ("route", "step", "place", "id", "by", "vehicle")


def read_routes(source: Source, network: Network, is_resumed: bool) -> Routes:
    """Return the routes, by their vehicles' ids if a driver's sheet names them all."""
    if (
        looks_binary(source.data)
        and (sheets := read_workbook_routes(source, is_resumed)) is not None
    ):
        return sheets
    if (table := stop_table(source, Places(network), _ROUTE_LIST)) is None:
        return [[name for _, name in plain_names(source, network)]]
    naming, axes = table.present(*NAMING), axes_of(table, on_earth=True)
    routes: Routes
    if table.has("route", "step", "place"):
        routes = _sheet(table, is_resumed)
    elif naming and not (axes and table.is_guessed(naming[0])):
        routes = [list(table.texts(naming[0]))]
    else:
        points = points_of(table, axes)
        table.faults.raise_any()
        routes = [network.nearest(points)]
    table.faults.raise_any()
    return routes


def _sheet(table: Table, is_resumed: bool) -> Routes:
    """Read a sheet whose rows may have been moved or edited. One with no route is left out."""
    for name in _WRITTEN:  # so that no detail, such as "Route", is taken for one of them
        if name in table.header.cells and not table.is_settled(name):
            table.adopt(table.header.cells.index(name), name)
    is_ours = "vehicle" in table.header.cells and table.has("vehicle")
    role = "vehicle" if is_ours else next(iter(table.present("vehicle", "driver")), None)
    rows_of = defaultdict(list)
    for row, route in enumerate(table.cells("route")):
        if route:
            rows_of[route].append(row)
    steps = [cell or "0" for cell in table.cells("step")]
    numbers = parse_numbers(steps, table.report(["step"]), table.notation).tolist()
    promises = parse_moments(table.cells("by"), lambda *_: None, table.notation, "s", ["s"]).values
    order = RowOrder(numbers, promises, table.lines, table.source.warn, table.report(["step"]))
    columns = zip(table.texts("place"), table.cells("id"), strict=True)
    stops = [
        Stop(unescape_formula(place), id=unescape_formula(name) or None) for place, name in columns
    ]
    routes: list[list[Hashable]] = []
    drivers: dict[Hashable, int] = {}
    header = table.header.cells
    marks = table.at(header.index("done")) if "done" in header else [""] * len(table)
    for listed in rows_of.values():
        done = [row for row in listed if marks[row] and not table.value(row, "step")]
        rows = sorted(set(listed).difference(done))
        routes.append([stops[row] for row in whole_day(done, order.of(rows), is_resumed)])
        is_whole = sorted(numbers[row] for row in rows) == list(range(len(rows)))
        if role and (named := _vehicle_row(table, role, rows, is_whole)) is not None:
            name = unescape_formula(table.value(named, role))
            if drivers.setdefault(name, named) != named:
                line = table.lines[drivers[name]]
                fault = f'is "{name}", which has the route on line {line}. Each drives one route.'
                table.report([role])(named, fault)
    return (
        dict(zip(drivers, routes, strict=True))
        if routes and len(drivers) == len(routes)
        else routes
    )


def _vehicle_row(table: Table, role: str, rows: list[int], is_whole: bool) -> int | None:
    """Return a row that names the route's vehicle.

    A row that was moved from another route may still name that route's. In a route that `is_whole`,
    with each step once, none was moved, so another name is an edit.
    """
    names = {row: name for row in rows if (name := table.value(row, role))}
    if not names:
        return None
    usual = Counter(names.values()).most_common(1)[0][0] if is_whole else next(iter(names.values()))
    for row, name in names.items():
        if name != usual and is_whole:
            table.report([role])(
                row,
                f'is "{name}", on a route of "{usual}". To give the stop to "{name}", move its '
                'row into that route and change its "route". To change the vehicle, do so in '
                "every row.",
            )
        elif name != usual:
            table.source.warn(
                f'Line {table.lines[row]} names "{name}", but its route is "{usual}"\'s.'
            )
    return next(row for row, name in names.items() if name == usual)
