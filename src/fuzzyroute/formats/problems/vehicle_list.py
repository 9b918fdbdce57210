"""A table with one vehicle, or one kind of vehicle, a row."""

from collections.abc import Collection, Hashable, Sequence

from fuzzyroute.errors import InputError, UnsupportedError, listing, located
from fuzzyroute.formats.problems.day_columns import Units, load_columns, loads, moments, periods
from fuzzyroute.formats.problems.stop_list import place_named
from fuzzyroute.model.problem import MOST_VEHICLES
from fuzzyroute.model.stop import Stop
from fuzzyroute.model.vehicle import ANYWHERE, Vehicle
from fuzzyroute.network.network import Network
from fuzzyroute.text.source import Source
from fuzzyroute.text.tables import Table, read_table

_TELLING = {
    "vehicle",
    "from",
    "depot",
    "start_lat",
    "capacity",
    "shift",
    "shift_start",
    "shift_end",
}
_FREE = ("anywhere", "open")


def read_vehicles(
    source: Source,
    network: Network,
    stops: Sequence[Stop] = (),
    home: Hashable = ANYWHERE,
    kinds_of_load: Sequence[str] = (),
) -> list[Vehicle]:
    """Read vehicles, whose ends may be given as the ids of `stops`; no start means `home`.

    Capacities follow the order of `kinds_of_load`, if their columns have just those names.
    """
    table = read_table(source, _is_header, "start, capacity or shift")
    units = Units(network.unit, network.unit)
    naming = next((role for role in ("vehicle", "id", "name") if table.has(role)), "id")
    starting = next((role for role in ("from", "depot", "place") if table.has(role)), "from")
    starts = _places(table, starting, "start", network, stops)
    has_starts = any(start is not None for start in starts)
    for row, name in enumerate(table.cells(naming)):
        # A total or a footnote would otherwise pass for one more vehicle.
        if name.casefold() in ("total", "sum") or (starts[row] is None and has_starts):
            raise InputError(
                f"{table.where(row)} is no vehicle, or lacks the start that others have."
            )
    columns = zip(
        table.cells(naming),
        _counts(table),
        starts,
        _places(table, "to", "end", network, stops),
        moments(table, ["depart"], table.cells("depart"), units),
        periods(table, "shift", [("shift_start", "shift_end"), ("opens", "closes")], units),
        _capacities(table, kinds_of_load),
        strict=True,
    )
    vehicles = []
    for row, (name, count, start, end, depart, shift, capacity) in enumerate(columns):
        start = home if start is None else start
        for copy in range(1, count + 1):
            own = (f"{name} {copy}" if count > 1 else name) if name else None
            with located(table.where(row)):
                vehicles.append(
                    Vehicle(start, end=end, id=own, depart=depart, shift=shift, capacity=capacity)
                )
    table.note_unused()
    return vehicles


def _is_header(roles: Collection[str]) -> bool:
    return not _TELLING.isdisjoint(roles) or {"id", "place"} <= set(roles)


def _counts(table: Table) -> list[int]:
    counts = []
    for row, cell in enumerate(table.cells("count")):
        if not (digits := (cell or "1").removesuffix(".0")).isdecimal() or len(digits) > 18:
            raise InputError(f'{table.cell(row, "count")} is "{cell:.60}", not a whole number.')
        counts.append(int(digits))
    if sum(counts) > MOST_VEHICLES:
        raise UnsupportedError(
            f"{table.source.name} is past the limit of {MOST_VEHICLES:,} vehicles."
        )
    return counts


def _places(
    table: Table, role: str, side: str, network: Network, stops: Sequence[Stop]
) -> list[Hashable]:
    """Return a place for each row, or None where it is left blank."""
    axes = (f"{side}_lat", f"{side}_lon")
    if side == "start" and not table.has(*axes):
        axes = ("lat", "lon")
    names = table.cells(role)
    if table.has(*axes) and not table.has(role):
        names = [f"{a} {b}".strip() for a, b in zip(*map(table.cells, axes), strict=True)]
        given = [row for row, name in enumerate(names) if name]
        with located(table.source.name):
            found = network.nearest(table.numbers(axes, given)) if given else []
        by_row = dict(zip(given, found, strict=True))
        return [by_row.get(row) for row in range(len(table))]
    places: list[Hashable] = []
    for row, name in enumerate(names):
        if not name or (name.lower() in _FREE and name not in network):
            places.append(ANYWHERE if name else None)
        else:
            with located(table.cell(row, role)):
                places.append(network.places[network.index(place_named(name, network, stops))])
    return places


def _capacities(table: Table, kinds: Sequence[str]) -> list[list[float] | None]:
    capacities, own = loads(table, "capacity", "inf"), list(load_columns(table, "capacity"))
    if len(own) > 1 and sorted(own) == sorted(kinds):
        return [room and [room[own.index(kind)] for kind in kinds] for room in capacities]
    if own != list(kinds) and len(own) == len(kinds) and all([*own, *kinds]):
        clash = f"The capacities are in {listing(own)}, and the demands in {listing(kinds)}."
        if any(kind in own and own[column] != kind for column, kind in enumerate(kinds)):
            raise InputError(f"{table.source.name}: {clash} Give each kind of load one name.")
        table.source.warn(f"{clash} They are compared in that order, and not converted.")
    return capacities
