"""From a request's weights to kernels' costs, and from kernels' tours back to orders.

An open route on a two-way network gets one more node: 0 is its start and 1 its end, joined by a
fixed leg. That keeps the costs symmetric, so that a search may reverse stretches of the route.
"""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fuzzyroute.fuzzy.arrays import Floats, Ints
from fuzzyroute.model.roads import RoadGeometry
from fuzzyroute.search.legs import LegTable
from fuzzyroute.search.weights import Weights
from fuzzyroute.solvers.tours.candidates import with_candidates
from fuzzyroute.solvers.tours.costs import FIXED, HIGHEST, MISSING, Costs, tour_cost

#: Up to this many points a matrix is quicker than measuring each distance again.
_MOST_POINTS_IN_MATRIX = 500
_COARSE = 2**13
_NO_LISTS = np.zeros((0, 0, 0), dtype=np.int64)


def to_costs(weights: Weights, known: Ints | None = None) -> Costs:
    """Scale weights to whole numbers.

    Given a `known` order, legs that alone outweigh it are cut down, to resolve the others finely.
    """
    legs = weights.legs
    by_points = weights.values is None and legs.size > _MOST_POINTS_IN_MATRIX
    if isinstance(legs.roads, RoadGeometry) and by_points:
        costs = _from_points(legs, legs.roads)
    else:
        costs = _from_matrix(legs, _above_floor(weights.matrix()), known)
    return with_candidates(costs, legs.size + _is_split(legs))


def is_coarse(costs: Costs, legs: LegTable, order: Ints) -> bool:
    """Tell whether far dearer legs have left those of an order only a few digits."""
    if len(costs.matrix) < legs.size:
        return False
    length = tour_cost(costs, to_tour(legs, order)) - FIXED * _is_split(legs)
    dear = (
        (costs.matrix >= HIGHEST // 2) & (costs.matrix < MISSING)
        if length < _COARSE * legs.size
        else False
    )
    return bool(np.any(dear))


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


def _above_floor(matrix: Floats) -> Floats:
    """Take off what every tour pays anyway, so that a large offset costs no precision."""
    np.fill_diagonal(matrix, np.inf)
    for part in (matrix[0, 1:], matrix[1:, 0], matrix[1:, 1:]):
        if (least := part.min()) < np.inf:
            part -= least
    return matrix


def _from_matrix(legs: LegTable, matrix: Floats, known: Ints | None) -> Costs:
    missing = np.isinf(matrix)
    matrix[missing] = 0
    ceiling = matrix.max()
    if known is not None and 0 < (whole := 2 * matrix[known, np.roll(known, -1)].sum()) < ceiling:
        matrix.clip(max=(ceiling := whole), out=matrix)
    scaled = np.ldexp(matrix, _doublings(ceiling), out=matrix).astype(np.float32, order="C")
    scaled[missing] = MISSING
    if _is_split(legs):
        scaled = np.pad(scaled, ((1, 0), (1, 0)))
        scaled[:2] = ends = _end_rows(scaled[1, 2:], scaled[2:, 1])
        scaled[:, :2] = ends.T
    return Costs(scaled, np.zeros((0, 3)), 0.0, 0.0, not legs.two_way, _NO_LISTS, _NO_LISTS)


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


def _end_rows(from_start: ArrayLike, to_end: ArrayLike) -> NDArray[np.float32]:
    corner = [[MISSING, FIXED], [FIXED, MISSING]]
    return np.hstack([corner, np.array([from_start, to_end])]).astype(np.float32, order="C")


def _doublings(ceiling: float) -> int:
    """Scale by a power of two, which keeps whole numbers whole and ties tied."""
    return HIGHEST.bit_length() - 1 - math.frexp(ceiling)[1]
