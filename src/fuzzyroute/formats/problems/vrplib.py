"""VRPLIB: TSPLIB's syntax, with loads, windows, prizes, depots and vehicles.

Every row begins with the number of its node or vehicle, so rows may come in any order.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any, ClassVar, TypeVar

import attrs
import numpy as np

from fuzzyroute.errors import InputError, located
from fuzzyroute.formats.networks.tsplib import NETWORK_SECTIONS, TOUR_TYPES, tour_network
from fuzzyroute.formats.networks.tsplib_syntax import Rows, TsplibFile, numbers_in, whole_numbers
from fuzzyroute.formats.networks.tsplib_weights import (
    ROUNDINGS,
    RULES,
    explicit_matrix,
    weight_type,
    weights_note,
)
from fuzzyroute.model.problem import MOST_VEHICLES, Problem
from fuzzyroute.model.stop import Stop
from fuzzyroute.model.vehicle import ANYWHERE, BEST, Vehicle
from fuzzyroute.network.geography import Geography
from fuzzyroute.network.network import Network
from fuzzyroute.text.source import Source

_Item = TypeVar("_Item")

_SIGNATURE = re.compile(
    r"^[ \t]*((?i:TYPE\s*:\s*\w*(VRP|TSPTW))|CAPACITY\s*:|(DEMAND|DEPOT|TIME_WINDOW)_SECTION)",
    re.MULTILINE,
)
_ONE_VEHICLE = (*TOUR_TYPES, "TSPTW")
_TYPES = (
    *("CVRP", "ACVRP", "VRP", "VRPTW", "CVRPTW", "MDVRP", "MDVRPTW", "HFVRP", "OVRP"),
    *("SDVRP", "SDVRPTW", "PCVRP", "PCVRPTW"),
)
#: Each column is a section with a row for each node, or vehicle, or a keyword that holds for all.
#: By name: the argument of Stop or Vehicle that it gives, and how many numbers, if that is fixed.
_NODE_COLUMNS = {
    "DEMAND": ("demand", None),
    "SERVICE_TIME": ("service", None),
    "TIME_WINDOW": ("window", 2),
    "PRIZE": ("penalty", 1),
}
_VEHICLE_COLUMNS = {
    "CAPACITY": ("capacity", None),
    "VEHICLES_DEPOT": ("start", 1),
    "VEHICLES_FIXED_COST": ("fixed_cost", 1),
    "VEHICLES_UNIT_DISTANCE_COST": ("distance_cost", 1),
    "VEHICLES_MAX_DURATION": ("max_duration", 1),
    "VEHICLES_MAX_DISTANCE": ("max_distance", 1),
}
_COLUMNS = (*_NODE_COLUMNS, *_VEHICLE_COLUMNS)
_ALLOWED = "VEHICLES_ALLOWED_CLIENTS_SECTION"
#: With any of these a route costs its distance, and time is free. Each comes from a set of
#: instances whose results are published for this rounding of EUC_2D.
_PRICED = {
    "VEHICLES_FIXED_COST": "none",
    "VEHICLES_UNIT_DISTANCE_COST": "none",
    "VEHICLES_MAX_DURATION": "none",
    "VEHICLES_MAX_DISTANCE": "none",
    "VEHICLES_ALLOWED_CLIENTS": "none",
    "PRIZE": "tenth",
}
_KNOWN = {
    *("NAME", "COMMENT", "TYPE", "DIMENSION", "VEHICLES", "DEPOT_SECTION", *NETWORK_SECTIONS),
    *("EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE"),
    _ALLOWED,
    *_COLUMNS,
    *(f"{name}_SECTION" for name in _COLUMNS),
}


@attrs.frozen
class VrplibReader:
    """A VRPLIB instance with capacities, and perhaps windows, prizes and a mixed fleet."""

    takes_rounding: ClassVar = True
    moved_from: ClassVar = "fuzzyroute_pyvrp"

    def accepts(self, source: Source) -> bool:
        return source.suffix == ".vrp" or bool(_SIGNATURE.search(source.head))

    def read(self, source: Source) -> Network | Problem:
        file = TsplibFile.parse(source)
        kind = file.choice("TYPE", (*_TYPES, *_ONE_VEHICLE), "VRP")
        has_rules = not file.keywords.keys().isdisjoint({"VEHICLES", "SERVICE_TIME", "DISTANCE"})
        if kind in TOUR_TYPES and file.sections.keys() <= NETWORK_SECTIONS and not has_rules:
            return tour_network(file)
        _check_names(file, kind)
        network = _network(file)
        nodes = _Table.read(file, _NODE_COLUMNS, network.places, "node")
        depots = _depots(file, nodes)
        stops = [nodes.stop(row) for row, node in enumerate(nodes.numbers) if node not in depots]
        vehicles = list(_vehicles(file, kind, depots, stops))
        if _ALLOWED in file.sections:
            stops, vehicles = _with_access(file, stops, vehicles)
        with located(source.name):
            return Problem(network, stops, vehicles)


@attrs.frozen
class _Table:
    """The columns that a file gives for its nodes, or for its vehicles."""

    numbers: Sequence[Any]
    #: By the name of the argument that each gives.
    columns: dict[str, Rows]

    @classmethod
    def read(
        cls,
        file: TsplibFile,
        names: Mapping[str, tuple[str, int | None]],
        numbers: Sequence[Any],
        noun: str,
    ) -> "_Table":
        columns = {}
        for name, (argument, width) in names.items():
            section = f"{name}_SECTION"
            if name in file.keywords and section in file.sections:
                raise InputError(f"{file.at(section)}: {name} is also a keyword. Keep one of them.")
            if section in file.sections:
                rows = file.rows(section, len(numbers), width, noun)
                from_zero = noun == "vehicle" and 0 in rows.numbers
                columns[argument] = rows.in_order(
                    range(len(numbers)) if from_zero else numbers, noun
                )
            elif name in file.keywords:
                columns[argument] = _repeated(file, name, numbers, width)
        return cls(numbers, columns)

    def row(self, row: int) -> dict[str, Any]:
        values = {argument: rows.values[row].tolist() for argument, rows in self.columns.items()}
        return {argument: own[0] if len(own) == 1 else own for argument, own in values.items()}

    def stop(self, row: int) -> Stop:
        given = self.row(row)
        if given.get("penalty") == 0:  # a node with no prize must be served
            del given["penalty"]
        return self.build(partial(Stop, self.numbers[row]), row, given)

    def build(self, make: Callable[..., _Item], row: int, given: dict[str, Any]) -> _Item:
        """Call `make` with a row's values, and name the line of one that it refuses."""
        try:
            return make(**given)
        except InputError:  # only now is it worth finding the line
            for argument, value in given.items():
                with self.blaming(argument, row):
                    make(**{argument: value})
            raise

    @contextmanager
    def blaming(self, argument: str, row: int) -> Iterator[None]:
        """Put the line of a value in front of an input error."""
        try:
            yield
        except InputError as error:
            raise InputError(f"{self.columns[argument].where(row)}: {error}") from None


def _repeated(file: TsplibFile, keyword: str, numbers: Sequence[int], width: int | None) -> Rows:
    """Return a keyword's value as a column."""
    where = file.at(keyword)
    values = numbers_in(file.keywords[keyword].value, lambda _: where)
    if not len(values) or len(values) != (width or len(values)):
        raise InputError(f"{where}: {keyword} needs {'two numbers' if width == 2 else 'a number'}.")
    table = np.broadcast_to(values, (len(numbers), len(values)))
    return Rows(tuple(numbers), table, lambda _: where)


def _check_names(file: TsplibFile, kind: str) -> None:
    given = [*file.keywords, *file.sections]
    file.refuse([name for name in given if name not in _KNOWN])
    if file.stray:
        raise InputError(
            f'{file.source.line(file.stray.line)}: "{file.stray.value:.60}" is neither '
            '"KEYWORD : value" nor part of a section. A remark needs a # in front.'
        )
    for name in ("CAPACITY", "DEMAND") if "CVRP" in kind else ():
        if name not in given and f"{name}_SECTION" not in given:
            raise InputError(f"{file.source.name} is of TYPE {kind}, but has no {name}.")


def _priced_by(file: TsplibFile) -> str | None:
    """Return the first of the file's rules that make distance its objective."""
    given = {name.removesuffix("_SECTION") for name in (*file.keywords, *file.sections)}
    return next((name for name in _PRICED if name in given), None)


def _network(file: TsplibFile) -> Network:
    size, kind = file.count("DIMENSION", "places"), weight_type(file)
    notes = [f"Read a VRPLIB instance, with {weights_note(kind, file.source)}."]
    if priced_by := _priced_by(file):
        notes.append("Routes cost their distance, and their time is free.")
    section = "NODE_COORD_SECTION"
    if kind != "EXPLICIT":
        rule = RULES[kind].rounded_as(file.source)
        if priced_by and kind == "EUC_2D" and not file.source.options.rounding:
            rule = attrs.evolve(rule, rounding=ROUNDINGS[_PRICED[priced_by]])
            notes.append(
                f"Distances are {rule.rounding.description}, as is usual with {priced_by}."
            )
        rows = file.rows(section, size, rule.dimensions)
        rows = rows.in_order(sorted(rows.numbers))
        roads = rule.matrix(rows, file.source)
        return Network(rows.numbers, roads, notes=tuple(notes), geography=rule.geography(rows))
    roads = explicit_matrix(file, size)
    if priced_by:
        roads = attrs.evolve(roads, distances=roads.times[..., 0])
    numbered = [f"{name}_SECTION" for name in ("NODE_COORD", *_NODE_COLUMNS)]
    first = next((file.rows(name, size) for name in numbered if name in file.sections), None)
    places = range(size) if first and 0 in first.numbers else range(1, size + 1)
    geography = None
    if section in file.sections and first and first.values.shape[1] >= 2:
        geography = Geography(first.in_order(places).points(2), on_earth=False)
    return Network(tuple(places), roads, notes=tuple(notes), geography=geography)


def _depots(file: TsplibFile, nodes: _Table) -> dict[int, Stop]:
    """Return each depot's row as a stop, by node number. Its window is its vehicles' shift."""
    section, first = "DEPOT_SECTION", nodes.numbers[0]
    rows = {node: row for row, node in enumerate(nodes.numbers)}
    depots = {}
    for token, node in enumerate(file.nodes(section) if section in file.sections else [first]):
        if node not in rows:
            raise InputError(
                f"{file.where(section, token)}: the depot {node} is not one of the nodes "
                f"{first} to {nodes.numbers[-1]}."
            )
        with_load = np.any(nodes.row(rows[node]).get("demand", 0))
        if with_load and (first, node) == (0, 1) and not nodes.stop(0).demand:
            raise InputError(
                f"{file.where(section, token)}: the depot may be node 1, which has a demand, or "
                "the first node, 0, which has none. Write 0 here, or set node 1's demand to 0."
            )
        for name, argument in (("DEMAND", "demand"), ("SERVICE_TIME", "service")):
            if f"{name}_SECTION" in file.sections and np.any(nodes.row(rows[node])[argument]):
                file.source.warn(f"The {argument} of node {node} was not used: it is a depot.")
        with nodes.blaming("window", rows[node]):
            depots[node] = Stop(node, window=nodes.row(rows[node]).get("window"))
    return depots


def _vehicles(
    file: TsplibFile, kind: str, depots: dict[int, Stop], stops: list[Stop]
) -> Iterator[Vehicle]:
    count = _fleet_size(file) or (1 if kind in _ONE_VEHICLE else max(1, len(stops)))
    if count > MOST_VEHICLES:
        raise InputError(f"{file.at('VEHICLES')}: VEHICLES must be from 1 to {MOST_VEHICLES:,}.")
    fleet = _Table.read(file, _VEHICLE_COLUMNS, range(1, count + 1), "vehicle")
    if len(depots) > 1 and "start" not in fleet.columns:
        raise InputError(f"{file.source.name} has several depots, but no VEHICLES_DEPOT_SECTION.")
    shared: dict[str, Any] = {"end": ANYWHERE if kind == "OVRP" else None}
    if _priced_by(file):
        shared |= {"time_cost": 0, "distance_cost": 1}
    if "max_duration" in fleet.columns and any(stop.window for stop in stops):
        shared["depart"] = BEST
    for row in range(count):
        given = fleet.row(row)
        start = given.pop("start", next(iter(depots)))
        if start not in depots:
            where = fleet.columns["start"].where(row)
            raise InputError(f"{where}: node {start:g} is not in the DEPOT_SECTION.")
        depot = depots[start]
        yield fleet.build(partial(Vehicle, depot.place, shift=depot.window, **shared), row, given)


def _fleet_size(file: TsplibFile) -> int | None:
    """Return how many vehicles the file states, or else lists."""
    if "VEHICLES" in file.keywords:
        return file.count("VEHICLES", "vehicles")
    for name in (*(f"{name}_SECTION" for name in _VEHICLE_COLUMNS), _ALLOWED):
        if section := file.sections.get(name):
            return sum(bool(line.strip()) for line in section.body.split("\n"))
    return None


def _with_access(
    file: TsplibFile, stops: list[Stop], vehicles: list[Vehicle]
) -> tuple[list[Stop], list[Vehicle]]:
    """Make a skill of each set of vehicles that some stop is open to, unless it is all of them."""
    open_to: dict[Hashable, list[int]] = {stop.place: [] for stop in stops}
    for vehicle, (where, nodes) in enumerate(_allowed_nodes(file, len(vehicles))):
        for node in dict.fromkeys(nodes):
            if node not in open_to:
                raise InputError(f"{where}: node {node} is not a customer.")
            open_to[node].append(vehicle)
    groups = dict.fromkeys(tuple(some) for some in open_to.values() if len(some) < len(vehicles))
    skills = {group: f"access {number}" for number, group in enumerate(groups, 1)}
    held = defaultdict(list)
    for group, skill in skills.items():
        for vehicle in group:
            held[vehicle].append(skill)
    return (
        [attrs.evolve(stop, skills=skills.get(tuple(open_to[stop.place]))) for stop in stops],
        [attrs.evolve(vehicle, skills=held[number]) for number, vehicle in enumerate(vehicles)],
    )


def _allowed_nodes(file: TsplibFile, count: int) -> list[tuple[str, list[int]]]:
    """Return each vehicle's line, and the nodes on it. These rows differ in length."""
    section = file.sections[_ALLOWED]
    lines = enumerate(section.body.split("\n"), section.line)
    filled = [(file.source.line(number), text) for number, text in lines if text.strip()]
    if len(filled) != count:
        raise InputError(
            f"{file.at(_ALLOWED)}: {_ALLOWED} has {len(filled):,} rows, not {count:,}: "
            "one for each vehicle."
        )
    listed = [_whole_numbers(where, text) for where, text in filled]
    table = np.array([(numbers[0], row) for row, numbers in enumerate(listed)], dtype=float)
    rows = Rows.of(table, lambda row: filled[row][0], "vehicle")
    order = rows.in_order(range(count) if 0 in rows.numbers else range(1, count + 1), "vehicle")
    return [(filled[row][0], listed[row][1:]) for row in order.values[:, 0].astype(int).tolist()]


def _whole_numbers(where: str, text: str) -> list[int]:
    return whole_numbers(numbers_in(text, lambda _: where), lambda _: where)
