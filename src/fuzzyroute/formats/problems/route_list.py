"""Routes in a file: a plain list, or a table such as the driver's sheet that we write."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence
from itertools import pairwise

import attrs

from fuzzyroute.formats.problems.places import Places, axes_of, points_of
from fuzzyroute.formats.problems.stop_list import NAMING, STOP_LIST, plain_names, stop_table
from fuzzyroute.model.stop import Stop
from fuzzyroute.network.network import Network
from fuzzyroute.text.columns import ROUTE_COLUMNS
from fuzzyroute.text.layout import from_text
from fuzzyroute.text.numbers import parse_numbers
from fuzzyroute.text.periods import parse_moments
from fuzzyroute.text.source import Source
from fuzzyroute.text.tables import Table

#: Routes in order, or by their vehicles' ids. Each lists places, stop ids or stops.
_Routes = list[list[Hashable]] | dict[Hashable, list[Hashable]]

_ROUTE_LIST = attrs.evolve(STOP_LIST, vocabulary=ROUTE_COLUMNS, proposals=[("place",)])


def read_routes(source: Source, network: Network) -> _Routes:
    """Return the routes, by their vehicles' ids if a driver's sheet names them all."""
    if (table := stop_table(source, Places(network), _ROUTE_LIST)) is None:
        return [[name for _, name in plain_names(source, network)]]
    naming, axes = table.present(*NAMING), axes_of(table, on_earth=True)
    routes: _Routes
    if table.has("route", "step", "place"):
        routes = _sheet(table)
    elif naming and not (axes and table.is_guessed(naming[0])):
        routes = [list(table.texts(naming[0]))]
    else:
        points = points_of(table, axes)
        table.faults.raise_any()
        routes = [network.nearest(points)]
    table.faults.raise_any()
    return routes


def _sheet(table: Table) -> _Routes:
    """Read a sheet whose rows may have been moved or edited. One with no route is left out."""
    rows_of = defaultdict(list)
    for row, route in enumerate(table.cells("route")):
        if route:
            rows_of[route].append(row)
    steps = [cell or "0" for cell in table.cells("step")]
    numbers = parse_numbers(steps, table.report(["step"]), table.notation).tolist()
    # The promised times are read only to tell which rows still stand in their first order.
    promises = parse_moments(table.cells("by"), lambda *_: None, table.notation, "s", ["s"]).values
    columns = zip(table.texts("place"), table.cells("id"), strict=True)
    stops = [Stop(from_text(place), id=from_text(name) or None) for place, name in columns]
    routes: list[list[Hashable]] = []
    drivers: dict[Hashable, int] = {}
    for rows in rows_of.values():
        routes.append([stops[row] for row in _in_order(table, rows, numbers, promises)])
        is_whole = sorted(numbers[row] for row in rows) == list(range(len(rows)))
        if (named := _vehicle_row(table, rows, is_whole)) is not None:
            role = table.present("vehicle", "driver")[0]
            name = from_text(table.value(named, role))
            if drivers.setdefault(name, named) != named:
                line = table.lines[drivers[name]]
                fault = f'is "{name}", which has the route on line {line}. Each drives one route.'
                table.report([role])(named, fault)
    return (
        dict(zip(drivers, routes, strict=True))
        if routes and len(drivers) == len(routes)
        else routes
    )


def _in_order(
    table: Table, rows: list[int], steps: Sequence[float], promises: Sequence[float | None]
) -> list[int]:
    """Go by the steps if they were edited, and by the rows if those were moved."""
    by_step = sorted(rows, key=steps.__getitem__)
    if by_step == rows:
        return rows
    odd = next(row for row, due in zip(rows, by_step, strict=True) if row != due)
    numbers = [steps[row] for row in by_step]
    is_sequence = numbers[-1] <= len(rows) and all(a < b for a, b in pairwise(numbers))
    has_ends_in_place = (rows[0], rows[-1]) == (by_step[0], by_step[-1])
    rows_are_first, steps_are_first = (_is_rising(o, promises) for o in (rows, by_step))
    is_edited = rows_are_first and not steps_are_first
    if is_sequence and (is_edited or (rows[0] != by_step[0] and steps_are_first)):
        table.source.warn(
            f"Line {table.lines[odd]} and others were put in the order of their steps."
        )
        return by_step
    if is_sequence and has_ends_in_place and rows_are_first == steps_are_first:
        table.report(["step"])(
            odd,
            f"is {steps[odd]:g}, so the steps and the rows give different orders. "
            "Sort the rows by step, or number the steps as the rows stand.",
        )
    else:
        table.source.warn(
            f"Rows count in their order, though line {table.lines[odd]} has another step."
        )
    return rows


def _is_rising(rows: list[int], promises: Sequence[float | None]) -> bool:
    times = [time for row in rows if (time := promises[row]) is not None]
    return len(times) > 1 and times == sorted(times)


def _vehicle_row(table: Table, rows: list[int], is_whole: bool) -> int | None:
    """Return a row that names the route's vehicle.

    A row that was moved from another route may still name that route's. In a route that `is_whole`,
    with each step once, none was moved, so another name is an edit.
    """
    role = next(iter(table.present("vehicle", "driver")), None)
    names = {row: name for row in rows if role and (name := table.value(row, role))}
    if role is None or not names:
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
