"""From a request's weights to kernels' costs, and from kernels' tours back to orders.

An open route on a two-way network gets one more node: 0 is its start and 1 its end, joined by a
fixed leg. That keeps the costs symmetric, so that a search may reverse segments of the route.
"""

import math
from collections.abc import Generator

import numpy as np
from numpy.typing import ArrayLike

from fuzzyroute.evaluation.legs import LegTable
from fuzzyroute.evaluation.weights import Weights
from fuzzyroute.fuzzy.arrays import Floats, Ints
from fuzzyroute.network.roads import RoadGeometry
from fuzzyroute.solvers.runtime.jit import kernel
from fuzzyroute.solvers.tsp.candidates import with_candidates
from fuzzyroute.solvers.tsp.costs import FIXED, HIGHEST, MISSING, Costs, Singles, tour_cost

#: Up to this many points a matrix is quicker than measuring each distance again.
_MAX_POINTS_IN_MATRIX = 1_000
_COARSE = 2**13
_NO_LISTS = np.zeros((0, 0, 0), dtype=np.int64)


def to_costs(weights: Weights, known: Ints | None = None) -> Generator[None, None, Costs]:
    """Scale weights to whole numbers, pausing now and then.

    Given a `known` order, legs that cost more than all of it are capped, to keep precision.
    """
    legs = weights.legs
    by_points = weights.price is None and legs.size > _MAX_POINTS_IN_MATRIX
    if isinstance(legs.roads, RoadGeometry) and by_points:
        costs = _from_points(legs, legs.roads)
    else:
        costs = yield from _from_matrix(weights, known)
    return (yield from with_candidates(costs, legs.size + _is_split(legs)))


def is_coarse(costs: Costs, legs: LegTable, order: Ints) -> bool:
    """Tell whether much more expensive legs have left an order's legs too few digits."""
    if len(costs.matrix) < legs.size:
        return False
    length = tour_cost(costs, to_tour(legs, order)) - FIXED * _is_split(legs)
    expensive = (
        (costs.matrix >= HIGHEST // 2) & (costs.matrix < MISSING)
        if length < _COARSE * legs.size
        else False
    )
    return bool(np.any(expensive))


def to_nodes(legs: LegTable, nodes: Ints) -> Ints:
    """Return the kernels' numbers for some nodes."""
    return nodes + (nodes > 0) * _is_split(legs)


def to_tour(legs: LegTable, order: Ints) -> Ints:
    """Return a writable tour for an order that begins with node 0."""
    return np.append(to_nodes(legs, order), 1) if _is_split(legs) else order.copy()


def to_orders(legs: LegTable, tours: Ints) -> Ints:
    """Return orders for tours of shape (..., nodes)."""
    if not _is_split(legs):
        return tours
    size = tours.shape[-1]
    start = tours.argmin(axis=-1, keepdims=True)
    step = np.where(np.take_along_axis(tours, (start + 1) % size, axis=-1) == 1, -1, 1)
    turned = np.take_along_axis(tours, (start + step * np.arange(size)) % size, axis=-1)
    orders: Ints = np.maximum(turned[turned != 1] - 1, 0)
    return orders.reshape(*tours.shape[:-1], size - 1)


def _is_split(legs: LegTable) -> bool:
    return legs.two_way and not legs.closed


def _from_matrix(weights: Weights, known: Ints | None) -> Generator[None, None, Costs]:
    legs, split = weights.legs, _is_split(weights.legs)
    blocks = []
    # What every tour pays anyway is taken off, so that a large offset costs no precision.
    leaving, entering = (_above_least(weights.between(*ends)) for ends in _depot_legs(legs))
    floor, top = np.inf, -np.inf
    for tails in legs.blocks():
        tails = tails[tails[:, 0] > 0]
        blocks.append(block := weights.between(tails, legs.nodes[1:]))
        block[np.arange(len(tails)), tails[:, 0] - 1] = np.nan
        floor = min(floor, np.fmin.reduce(block, axis=None, initial=np.inf))
        top = max(top, _highest(block, legs.complete))
        yield None
    floor = floor if floor < np.inf else 0.0
    ceiling = max(top - floor, _highest(leaving, False), _highest(entering, False), 0)
    if known is not None:
        inner = (weights.between(known[1:-1], known[2:]) - floor).sum()
        whole = 2 * (inner + leaving[known[1] - 1] + entering[known[-1] - 1])
        ceiling = whole if 0 < whole < ceiling else ceiling

    scale = 2.0 ** min(_doublings(ceiling), 1000)
    matrix = np.empty((legs.size + split,) * 2, dtype=np.float32)
    row = first = 1 + split
    ends = np.empty((2, legs.size - 1), dtype=np.float32)
    ceiling = float(ceiling)
    _quantise(np.array([leaving, entering]), 0.0, ceiling, scale, ends, 0, 0)
    while blocks:
        block = np.ascontiguousarray(blocks.pop(0))
        _quantise(block, float(floor), ceiling, scale, matrix, row, first)
        row += len(block)
        yield None
    if split:
        matrix[:2] = _end_rows(*ends)
        matrix[2:, :2] = ends.T
    else:
        matrix[0, 0], matrix[0, 1:], matrix[1:, 0] = MISSING, *ends
    return Costs(matrix, np.zeros((0, 3)), 0.0, 0.0, not legs.two_way, _NO_LISTS, _NO_LISTS)


@kernel
def _quantise(
    weights: Floats, floor: float, ceiling: float, scale: float, out: Singles, top: int, left: int
) -> None:
    """Write scaled weights into a matrix, from a row and a column on."""
    for row in range(len(weights)):
        line = out[top + row, left:]
        for column, weight in enumerate(weights[row]):
            line[column] = min(weight - floor, ceiling) * scale if weight < np.inf else MISSING


def _depot_legs(legs: LegTable) -> list[tuple[Ints, Ints]]:
    return [(legs.nodes[:1], legs.nodes[1:]), (legs.nodes[1:], legs.nodes[:1])]


def _above_least(weights: Floats) -> Floats:
    return weights - float(weights.min()) if weights.min() < np.inf else weights


def _highest(weights: Floats, complete: bool) -> float:
    real = weights if complete else weights[weights < np.inf]
    return float(np.fmax.reduce(real, axis=None, initial=-np.inf))


def _from_points(legs: LegTable, roads: RoadGeometry) -> Costs:
    metric = roads.metric
    points = roads.embedded[legs.origins]
    extent = math.pi * metric.radius or float(np.linalg.norm(np.ptp(roads.embedded, axis=0)))
    scale, rounding = 2.0 ** min(_doublings(extent), 900), 0.5
    if metric.rounding is not None and scale >= 1:
        scale, rounding = 1.0, metric.rounding
    matrix = np.zeros((0, legs.size), dtype=np.float32)
    if _is_split(legs):
        start, stops = legs.nodes[:1], legs.nodes[1:]
        matrix = _end_rows(legs.lengths(start, stops) * scale, legs.lengths(stops, start) * scale)
        points = np.vstack([points[:1], points])
    if not metric.radius:
        points = (points - points.min(axis=0)) * scale
    return Costs(matrix, points, 2 * metric.radius * scale, rounding, False, _NO_LISTS, _NO_LISTS)


def _end_rows(from_start: ArrayLike, to_end: ArrayLike) -> Singles:
    corner = [[MISSING, FIXED], [FIXED, MISSING]]
    return np.hstack([corner, np.array([from_start, to_end])]).astype(np.float32, order="C")


def _doublings(ceiling: float) -> int:
    """Scale by a power of two, which keeps whole numbers whole and ties tied."""
    return HIGHEST.bit_length() - 1 - math.frexp(ceiling)[1]
