"""The rules of a day as people type them, in a column of a table or as a flag.

Times and rates come out in the network's unit, and distances in kilometres.
"""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple, Self, TypeAlias

from fuzzyroute.errors import InputError
from fuzzyroute.model.vehicle import MOST_BREAKS, Break
from fuzzyroute.network.network import Network
from fuzzyroute.network.times import LONGEST_TIME
from fuzzyroute.text.cells import KILOMETRES_IN, is_blank, names_in, split_amount, time_parts
from fuzzyroute.text.clock import SAY_UNIT, UNITS, conversion
from fuzzyroute.text.faults import Report, within
from fuzzyroute.text.headers import distance_in_header, unit_in_header
from fuzzyroute.text.numbers import Notation, parse_numbers, parse_times
from fuzzyroute.text.periods import Sides
from fuzzyroute.text.tables import Table

_HOURS_AND_MINUTES = re.compile(r"\d{1,2}:[0-5]\d")


class Measures(NamedTuple):
    """What rules need to know of a network."""

    unit: str | None
    has_distances: bool = True

    @classmethod
    def of(cls, network: Network) -> Self:
        return cls(network.unit, network.roads.has_distances)


class Column(NamedTuple):
    """The filled cells of a rule's column, or the one value of its flag."""

    heading: str
    cells: list[str]
    report: Report
    notation: Notation
    #: Takes a sentence that the user should not miss.
    warn: Callable[[str], None]
    #: Takes the unit that the cells were read in.
    tell: Callable[[str], None] = lambda _: None


Reader: TypeAlias = Callable[[Column, Measures], Sequence[Any]]


def rules_in(table: Table, readers: dict[str, Reader], measures: Measures) -> list[dict[str, Any]]:
    """Return the rules that each row states, by their names."""
    rules: list[dict[str, Any]] = [{} for _ in range(len(table))]
    for name in filter(table.has, readers):
        read = partial(values_in, role=name, reader=readers[name], measures=measures)
        for row, value in table.attempt(read, name).items():
            rules[row][name] = value
    return rules


def values_in(table: Table, role: str, reader: Reader, measures: Measures) -> dict[int, Any]:
    """Read the filled cells of a column, by their rows."""
    filled = {row: cell for row, cell in enumerate(table.cells(role)) if not is_blank(cell)}
    if not filled:
        return {}
    column = Column(
        table.heading(role),
        list(filled.values()),
        table.report([role], list(filled)),
        table.notation,
        table.source.warn,
        partial(table.use, table.column(role), role),
    )
    return dict(zip(filled, reader(column, measures), strict=True))


def break_lengths(column: Column, measures: Measures) -> list[list[float]]:
    """Read cells such as 30, or 30|15 for two breaks."""
    parts = list(map(time_parts, column.cells))
    owners = [index for index, cells in enumerate(parts) for _ in cells]
    flat = column._replace(
        cells=[cell for cells in parts for cell in cells], report=within(column.report, owners)
    )
    lengths = iter(_times(flat, measures))
    return [[next(lengths) for _ in cells] for cells in parts]


def breaks_of(lengths: Sequence[float], windows: Sequence[Sides]) -> list[Break]:
    """Pair breaks with their windows. One length serves for a break in each window."""
    if not any(lengths):
        if windows and not lengths:
            raise InputError("a break_window needs a break, which says how long it is.")
        return []
    if not windows or any(closes is None for _, closes in windows):
        raise InputError("a break needs a break_window in which to start, such as 11:30-13:30.")
    if len(lengths) not in (1, len(windows)):
        raise InputError(f"{len(lengths)} breaks need as many windows, and not {len(windows)}.")
    if len(windows) > MOST_BREAKS:
        raise InputError(f"a vehicle can have {MOST_BREAKS} breaks, and not {len(windows):,}.")
    return list(map(Break, list(lengths) * (len(windows) // len(lengths)), windows))


def _amounts(column: Column, units: Sequence[str] = ()) -> Iterator[tuple[float, str]]:
    """Yield each cell's number, which is 0 if it is faulty, and any of the `units` after it."""
    parts = list(map(split_amount, column.cells))
    numbers = parse_numbers([number for number, _ in parts], column.report, column.notation)
    for index, (number, (_, unit)) in enumerate(zip(numbers.tolist(), parts, strict=True)):
        is_sound = 0 <= number <= LONGEST_TIME and (not unit or unit in units)
        if not is_sound:
            column.report(index, f'is "{column.cells[index]:.60}". It takes a number, 0 or more.')
        yield (number, unit) if is_sound else (0, "")


def _numbers(column: Column, _: Measures) -> list[float]:
    return [number for number, _ in _amounts(column)]


def _priorities(column: Column, measures: Measures) -> list[float]:
    column.tell("higher matters more")
    return _numbers(column, measures)


def _counts(column: Column, measures: Measures) -> list[int]:
    numbers = _numbers(column, measures)
    for index in (index for index, number in enumerate(numbers) if number % 1):
        column.report(index, f'is "{column.cells[index]}", which is not a whole number.')
    return list(map(int, numbers))


def _factors(column: Column, _: Measures) -> list[float]:
    stated = "%" * ("%" in column.heading)
    factors = [n / 100 if unit or stated else n for n, unit in _amounts(column, ["%"])]
    for index, factor in enumerate(factors):
        if not 0.01 <= factor <= 10:
            fault = "It multiplies the speed, and is from 0.01 to 10, such as 0.8 or 80%."
            column.report(index, f'is "{column.cells[index]:.60}". {fault}')
            factors[index] = 1
    return factors


def _skills(column: Column, _: Measures) -> list[list[str]]:
    return list(map(names_in, column.cells))


def _rates(column: Column, measures: Measures) -> list[float]:
    """Read prices by the hour, unless the header or the cell names another unit."""
    stated, rates = unit_in_header(column.heading), []
    for index, (number, own) in enumerate(_amounts(column, list(UNITS))):
        per = UNITS.get(own) or stated
        if per and measures.unit is None:
            column.report(index, f"is a price per {per}. {SAY_UNIT}")
        rates.append(number / conversion(per or "h", measures.unit))
    if measures.unit:
        column.tell(f"per {stated or 'h'}")
    return rates


def _times(column: Column, measures: Measures) -> list[float]:
    header = unit_in_header(column.heading)
    read, unit = parse_times(column.cells, column.report, column.notation, header or measures.unit)
    times: list[float] = (read * conversion(unit, measures.unit)).tolist()
    for index, time in enumerate(times):
        if not 0 <= time <= LONGEST_TIME:
            column.report(index, f'is "{column.cells[index]:.60}". It takes a time, 0 or more.')
            times[index] = 0
    if unit and measures.unit is None:
        column.report(0, f"states a unit of time. {SAY_UNIT}")
    elif unit:
        column.tell(unit)
    if not header and unit == "s" and _are_bare(column) and 0 < max(times) <= 60:
        column.warn(f'"{column.heading}" was read in seconds. For minutes, write 15min.')
    return times


def _time_limits(column: Column, measures: Measures) -> list[float]:
    """No limit is a matter of seconds, so 8:30 is hours and minutes."""
    cells = [f"{cell}:00" if _HOURS_AND_MINUTES.fullmatch(cell) else cell for cell in column.cells]
    limits = _times(column._replace(cells=cells, warn=lambda _: None), measures)
    is_short = max(limits) <= {"s": 1440, "min": 24}.get(measures.unit or "", -math.inf)
    if is_short and _are_bare(column) and not unit_in_header(column.heading):
        column.warn(f'"{column.heading}" was read in {measures.unit}. For hours, write 8h.')
    return limits


def _distances(column: Column, measures: Measures, power: int = 1) -> list[float]:
    """Read distances, or with a `power` of -1 prices for a unit of distance."""
    stated = distance_in_header(column.heading) or "km"
    read = list(_amounts(column, list(KILOMETRES_IN)))
    if not measures.has_distances and (power == 1 or any(number for number, _ in read)):
        column.report(0, 'needs distances, and the network has none. Give it a "distance" column.')
    if stated != "km":
        column.tell("per " * (power == -1) + stated)
    return [number * KILOMETRES_IN[unit or stated] ** power for number, unit in read]


def _are_bare(column: Column) -> bool:
    return all(re.fullmatch(r"[\d.,]+", cell) for cell in column.cells)


STOP_RULES: dict[str, Reader] = {
    "late_cost": _rates,
    "setup": _times,
    "skills": _skills,
    "penalty": _numbers,
    "priority": _priorities,
}
VEHICLE_RULES: dict[str, Reader] = {
    "skills": _skills,
    "speed_factor": _factors,
    "reload": _times,
    "max_duration": _time_limits,
    "max_driving": _time_limits,
    "max_distance": _distances,
    "max_stops": _counts,
    "fixed_cost": _numbers,
    "time_cost": _rates,
    "waiting_cost": _rates,
    "distance_cost": partial(_distances, power=-1),
}
