"""Solomon's instances with windows, and Gehring and Homberger's in the same layout."""

import re
from typing import ClassVar

import attrs
import numpy as np

from fuzzyroute.errors import InputError, located
from fuzzyroute.formats.networks.tsplib_syntax import Rows, numbers_in
from fuzzyroute.formats.networks.tsplib_weights import ROUNDINGS, Rule
from fuzzyroute.fuzzy.arrays import Floats
from fuzzyroute.model.problem import MOST_VEHICLES, Problem
from fuzzyroute.model.stop import Stop
from fuzzyroute.model.vehicle import Vehicle
from fuzzyroute.network.network import Network
from fuzzyroute.text.source import Source

_FLEET_HEADER = re.compile(r"^[ \t]*NUMBER[ \t]+CAPACITY[ \t]*$", re.MULTILINE)
_CUSTOMER_HEADER = re.compile(r"^[ \t]*CUST[ \t]+NO\.[ \t]+XCOORD.*$", re.MULTILINE)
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
        table = np.array([_numbers(*line, _CUSTOMER) for line in lines])
        rows = Rows.of(table, lambda row: lines[row][0], "customer")
        if 0 in rows.numbers:  # the depot; without that number, the first row is
            rows = rows.in_order(sorted(rows.numbers, key=bool))
        rule = Rule(ROUNDINGS["tenth"]).rounded_as(source)
        note = f"Read a Solomon instance; times are distances {rule.rounding.description}."
        roads = rule.matrix(rows, source)
        network = Network(rows.numbers, roads, notes=(note,), geography=rule.geography(rows))
        stops = []
        for row, (demand, *window, service) in enumerate(rows.values[:, 2:].tolist()):
            with located(rows.where(row)):
                stops.append(Stop(rows.numbers[row], service=service, window=window, demand=demand))
        if stops[0].demand or stops[0].service.a4:
            source.warn("The depot's demand and service time were not used.")
        return Problem(network, stops[1:], _vehicles(*fleet, depot=stops[0]))


def _lines_below(header: re.Pattern[str], name: str, source: Source) -> list[tuple[str, str]]:
    """Return the place and text of each line under a header, without blanks and remarks."""
    if (found := header.search(source.text)) is None:
        raise InputError(f'{source.name} has no header "{name}", as a Solomon instance does.')
    first = source.text.count("\n", 0, found.end()) + 1
    below = enumerate(map(str.strip, source.text[found.end() :].split("\n")), first)
    lines = [(source.line(number), text) for number, text in below if text and text[0] != "#"]
    if not lines:
        raise InputError(f"{source.line(first)}: there is no row under this header.")
    return lines


def _numbers(where: str, text: str, columns: tuple[str, ...]) -> Floats:
    numbers = numbers_in(text, lambda _: where)
    if len(numbers) != len(columns):
        raise InputError(
            f"{where}: expected {len(columns)} numbers ({', '.join(columns)}), not {len(numbers)}."
        )
    return numbers


def _vehicles(where: str, text: str, depot: Stop) -> list[Vehicle]:
    count, capacity = _numbers(where, text, _FLEET).tolist()
    if not (count.is_integer() and 1 <= count <= MOST_VEHICLES):
        raise InputError(f"{where}: the number of vehicles must be from 1 to {MOST_VEHICLES:,}.")
    with located(where):
        return [Vehicle(depot.place, shift=depot.window, capacity=capacity)] * int(count)
