"""What the kernels ask of a leg, at any time of day."""

import math

from fuzzyroute.fuzzy.arrays import Floats
from fuzzyroute.solvers.runtime.jit import inline, routine
from fuzzyroute.solvers.vrp.arrays import (
    INDEX,
    LEAST,
    MISSING,
    NEVER,
    TARIFF,
    Data,
    Record,
    Records,
)


@inline
def entry(data: Data, quantity: int, tail: int, head: int) -> float:
    """Return a number between two rows, as the table for the whole day stores it."""
    number: float = data.tables[data.layers[0, quantity].table, tail, head]
    return number


@inline
def look_up(data: Data, layers: int, quantity: int, tail: int, head: int) -> float:
    layer = data.layers[layers, quantity]
    number: float = data.tables[layer.table, tail, head] * layer.scale
    return number


@inline
def leg_cost(data: Data, vehicle: Record, tail: int, head: int) -> float:
    cost: float = entry(data, INDEX, tail, head) * vehicle.index_cost
    if vehicle.distance_cost:
        cost += entry(data, TARIFF, tail, head) * vehicle.distance_cost
    return cost


@inline
def least_time(data: Data, vehicle: Record, tail: int, head: int) -> float:
    time: float = entry(data, LEAST, tail, head) * vehicle.least_time
    return time


@inline
def period_at(periods: Records, cycle: float, moment: float) -> tuple[int, float]:
    """Return the period of a moment, and when the day that it is in began."""
    day = math.floor(moment / cycle) * cycle if cycle < NEVER else 0.0
    low, high = 0, len(periods) - 1
    while low < high:
        middle = (low + high + 1) // 2
        if periods[middle].start <= moment - day:
            low = middle
        else:
            high = middle - 1
    return low, day


@inline
def driven(
    data: Data, quantity: int, tail: int, head: int, slowness: float, moment: float, way: int
) -> float:
    """Return how long a leg takes that begins at a moment (`way` is 1) or ends at it (-1)."""
    layers, cycle = data.layers[:, quantity], data.settings[0].cycle
    return _cover(data.tables[:, tail, head], layers, data.periods, cycle, slowness, moment, way)


@routine
def _cover(
    times: Floats,
    layers: Records,
    periods: Records,
    cycle: float,
    slowness: float,
    moment: float,
    way: int,
) -> float:
    number, day = period_at(periods, cycle, moment if abs(moment) < NEVER / 2 else 0.0)
    share, elapsed = 1.0, 0.0
    while True:
        period = periods[number]
        layer = layers[period.layers]
        whole: float = times[layer.table] * layer.scale * slowness
        room = way * (day + (period.end if way > 0 else period.start) - moment) - elapsed
        if share * whole <= room or whole > MISSING / 1e6 or abs(moment) >= NEVER / 2:
            return elapsed + share * whole
        if room > 0:
            share -= room / whole
            elapsed += room
        number += way
        if not 0 <= number < len(periods):
            number, day = number - way * len(periods), day + way * cycle
