"""Solomon's instances with windows, and Li and Lim's, which pair his customers into shipments.

Gehring and Homberger's have Solomon's layout.
"""

import math
import re
from collections.abc import Iterator
from typing import Any, ClassVar

import attrs
import numpy as np

from fuzzyroute.errors import InputError, located
from fuzzyroute.formats.networks.tsplib_syntax import Rows, numbers_in
from fuzzyroute.formats.networks.tsplib_weights import ROUNDINGS, Rule
from fuzzyroute.fuzzy.arrays import Floats
from fuzzyroute.model.problem import MOST_VEHICLES, Problem
from fuzzyroute.model.stop import Shipment, Stop
from fuzzyroute.model.vehicle import Vehicle
from fuzzyroute.network.network import Network
from fuzzyroute.text.source import Source

_FLEET_HEADER = re.compile(r"^[ \t]*NUMBER[ \t]+CAPACITY[ \t]*$", re.MULTILINE)
_CUSTOMER_HEADER = re.compile(r"^[ \t]*CUST[ \t]+NO\.[ \t]+XCOORD.*$", re.MULTILINE)
#: A line of three numbers, and one of nine for the depot.
_LI_LIM = re.compile(r"\d+(?:[ \t]+[\d.]+){2}[ \t]*\n\s*0(?:[ \t]+-?[\d.]+){8}[ \t]*\n")
_FLEET = ("number of vehicles", "capacity")
_CUSTOMER = ("customer", "x", "y", "demand", "ready time", "due date", "service time")


@attrs.frozen
class SolomonReader:
    """One of Solomon's instances with windows. Distances are cut to one decimal."""

    takes_rounding: ClassVar = True
    moved_from: ClassVar = "fuzzyroute_pyvrp"

    def accepts(self, source: Source) -> bool:
        return bool(_FLEET_HEADER.search(source.head))

    def read(self, source: Source) -> Problem:
        fleet = _lines_below(_FLEET_HEADER, "NUMBER CAPACITY", source)[0]
        lines = _lines_below(_CUSTOMER_HEADER, "CUST NO. XCOORD. YCOORD. ...", source)
        rows = _customers(lines, _CUSTOMER)
        network = _network(rows, "a Solomon instance", "tenth", source)
        depot, *stops = _stops(rows, rows.values[:, 2].tolist(), source)
        count, capacity = _numbers(*fleet, _FLEET).tolist()
        return Problem(network, stops, _vehicles(fleet[0], count, depot, capacity=capacity))


@attrs.frozen
class LiLimReader:
    """One of Li and Lim's instances with shipments. Fewest vehicles win, then least distance."""

    takes_rounding: ClassVar = True

    def accepts(self, source: Source) -> bool:
        return bool(_LI_LIM.match(source.head))

    def read(self, source: Source) -> Problem:
        fleet, *lines = _filled_lines(source, 0) or [(source.name, "")]
        count, capacity, speed = _numbers(*fleet, (*_FLEET, "speed")).tolist()
        if not (lines := [line for line in lines if line[1] != "-1"]):  # some files end with -1
            raise InputError(f"{fleet[0]}: there is no row under this line.")
        rows = _customers(lines, (*_CUSTOMER, "pickup", "delivery"))
        network = _network(rows, "an instance of Li and Lim", "none", source)
        stops = _stops(rows, [0] * len(lines), source)
        fixed_cost = _more_than_any_distance(rows)
        source.notes.append(f"A vehicle costs {fixed_cost:,}, so that the fewest are used.")
        rules = {"capacity": capacity, "speed_factor": speed or 1, "fixed_cost": fixed_cost}
        vehicles = _vehicles(fleet[0], count, stops[0], time_cost=0, distance_cost=1, **rules)
        return Problem(network, [], vehicles, list(_shipments(rows, stops)))


def _lines_below(header: re.Pattern[str], name: str, source: Source) -> list[tuple[str, str]]:
    if (found := header.search(source.text)) is None:
        raise InputError(f'{source.name} has no header "{name}", as a Solomon instance does.')
    if not (lines := _filled_lines(source, found.end())):
        line = source.text.count("\n", 0, found.end()) + 1
        raise InputError(f"{source.line(line)}: there is no row under this header.")
    return lines


def _filled_lines(source: Source, start: int) -> list[tuple[str, str]]:
    """Return the place and text of each line from an offset on, without blanks and remarks."""
    first = source.text.count("\n", 0, start) + 1
    lines = enumerate(map(str.strip, source.text[start:].split("\n")), first)
    return [(source.line(number), text) for number, text in lines if text and text[0] != "#"]


def _numbers(where: str, text: str, columns: tuple[str, ...]) -> Floats:
    numbers = numbers_in(text, lambda _: where)
    if len(numbers) != len(columns):
        raise InputError(
            f"{where}: expected {len(columns)} numbers ({', '.join(columns)}), not {len(numbers)}."
        )
    return numbers


def _customers(lines: list[tuple[str, str]], columns: tuple[str, ...]) -> Rows:
    """Return the rows with the depot first: customer 0, or without that number the first row."""
    table = np.array([_numbers(*line, columns) for line in lines])
    rows = Rows.of(table, lambda row: lines[row][0], "customer")
    return rows.in_order(sorted(rows.numbers, key=bool)) if 0 in rows.numbers else rows


def _network(rows: Rows, what: str, rounding: str, source: Source) -> Network:
    rule = Rule(ROUNDINGS[rounding]).rounded_as(source)
    note = f"Read {what}; times are distances {rule.rounding.description}."
    roads = rule.matrix(rows, source)
    return Network(rows.numbers, roads, notes=(note,), geography=rule.geography(rows))


def _stops(rows: Rows, demands: list[float], source: Source) -> list[Stop]:
    stops = []
    for row, (*window, service) in enumerate(rows.values[:, 3:6].tolist()):
        with located(rows.where(row)):
            stop = Stop(rows.numbers[row], service=service, window=window, demand=demands[row])
        stops.append(stop)
    if rows.values[0, 2] or stops[0].service.a4:
        source.warn("The depot's demand and service time were not used.")
    return stops


def _vehicles(where: str, count: float, depot: Stop, **rules: Any) -> list[Vehicle]:
    if not (count.is_integer() and 1 <= count <= MOST_VEHICLES):
        raise InputError(f"{where}: the number of vehicles must be from 1 to {MOST_VEHICLES:,}.")
    with located(where):
        return [Vehicle(depot.place, shift=depot.window, **rules)] * int(count)


def _shipments(rows: Rows, stops: list[Stop]) -> Iterator[Shipment]:
    """The two halves name each other, and the delivery has the pickup's load negated."""
    row_of = {number: row for row, number in enumerate(rows.numbers) if row}
    cells = rows.values[:, [2, 6, 7]].tolist()
    for number, row in row_of.items():
        load, pickup, delivery = cells[row]
        if bool(pickup) == bool(delivery) or (other := row_of.get(pickup or delivery)) is None:
            raise InputError(
                f"{rows.where(row)}: customer {number} must name either its pickup or its delivery."
            )
        if cells[other] != ([-load, number, 0] if delivery else [-load, 0, number]):
            raise InputError(
                f"{rows.where(row)}: customer {rows.numbers[other]} must name {number} in turn, "
                f"and have the load {-load:g}."
            )
        if delivery:
            with located(rows.where(row)):
                shipment = Shipment(stops[row], stops[other], load)
            yield shipment


def _more_than_any_distance(rows: Rows) -> int:
    """Return a power of ten. No plan is longer than a drive out and back for each customer."""
    points = rows.points(2)
    longest = 2 * (np.hypot(*(points - points[0]).T) + 1).sum()
    return int(10 ** math.ceil(math.log10(longest)))
