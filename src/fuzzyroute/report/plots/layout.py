"""Positions for places that have no coordinates, such that distance resembles travel time.

Pivot MDS (Brandes and Pich, 2006) needs the times from a few places only. For a small network,
stress majorisation (Gansner, Koren and North, 2004) then evens out the short roads.
"""

from collections.abc import Callable

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from fuzzyroute.fuzzy.arrays import Floats, Ints
from fuzzyroute.fuzzy.measures import typical
from fuzzyroute.network.roads import RoadList, RoadMatrix, Roads

_PIVOTS, _MAX_REFINED, _ROUNDS = 40, 250, 150
_MAX_ROADS_SEARCHED = 1_000_000


def lay_out(roads: Roads) -> Floats:
    """Return (x, y) for each place, wider than high. The same roads give the same picture."""
    if roads.size <= 2:
        return np.eye(2)[::-1][: roads.size] * (1.0, 0.0)
    times_from = _measure(roads)
    if roads.size > _MAX_REFINED:
        return _project(_bounded(_from_pivots(times_from, roads.size)))
    times = _bounded(np.array([times_from(place) for place in range(roads.size)]))
    # Places that are no time apart must not hide each other.
    times = np.maximum(times, 0.25 / np.sqrt(roads.size))
    np.fill_diagonal(times, 0)
    points = _majorise(_project(times), times)
    points -= points.mean(axis=0)
    turned: Floats = points @ np.linalg.svd(points, full_matrices=False).Vh.T
    return turned


def _measure(roads: Roads) -> Callable[[int], Floats]:
    """Return a function for the typical times between one place and all, whichever way."""
    if isinstance(roads, RoadList):
        return _along(roads.size, roads.tails, roads.heads, roads.times)
    if isinstance(roads, RoadMatrix) and not roads.complete:
        real = np.isfinite(roads.times[..., 0])
        if real.sum() <= _MAX_ROADS_SEARCHED:
            tails, heads = np.nonzero(real)
            return _along(roads.size, tails, heads, roads.between(tails, heads))
    others = np.arange(roads.size)

    def directly(place: int) -> Floats:
        here = np.full(roads.size, place)
        both = (typical(roads.between(*ends)) for ends in ((here, others), (others, here)))
        times: Floats = np.minimum(*both)
        return times

    return directly


def _along(size: int, tails: Ints, heads: Ints, times: Floats) -> Callable[[int], Floats]:
    # A sparse array would add up parallel roads, so keep the quickest of each pair, both ways.
    pairs = np.concatenate([tails, heads]) * np.int64(size) + np.concatenate([heads, tails])
    lengths = np.tile(typical(times), 2)
    order = np.argsort(lengths)
    pairs, first = np.unique(pairs[order], return_index=True)
    tails, heads = np.array(np.divmod(pairs, size), dtype=np.int32)  # as older SciPy needs them
    graph = csr_array((lengths[order][first], (tails, heads)), shape=(size, size))
    return lambda place: dijkstra(graph, indices=[place], min_only=True)


def _from_pivots(times_from: Callable[[int], Floats], size: int) -> Floats:
    """Return the times from pivots, each as far as can be from the earlier ones."""
    probes = [times_from(place) for place in range(0, size, size // 5)]
    rows = [max(probes, key=lambda row: np.isfinite(row).sum())]  # in the main part, not an island
    nearest = np.where(np.isfinite(rows[0]), rows[0], -1)
    while len(rows) < _PIVOTS:
        rows.append(times_from(int(nearest.argmax())))
        nearest = np.minimum(nearest, rows[-1])
    return np.array(rows)


def _bounded(times: Floats) -> Floats:
    """Scale to at most 1, and put what cannot be reached as far away as anything that can."""
    real = np.isfinite(times)
    return np.where(real, times / (times[real].max() or 1.0), 1.0)


def _project(times: Floats) -> Floats:
    squares = times**2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
    _, strengths, axes = np.linalg.svd(centred, full_matrices=False)
    points: Floats = axes[:2].T * np.sqrt(strengths[:2])
    return points


def _majorise(points: Floats, times: Floats) -> Floats:
    weights = np.divide(1, times**2, out=np.zeros_like(times), where=times > 0)
    inverse = np.linalg.pinv(np.diag(weights.sum(axis=1)) - weights, hermitian=True)
    # Places that start at one point would never part.
    points = points + np.random.default_rng(0).normal(0, 1e-3, points.shape)
    for _ in range(_ROUNDS):
        gaps = np.hypot(*(axis[:, None] - axis for axis in points.T))
        pulls = weights * times / np.maximum(gaps, 1e-12)
        points = inverse @ (pulls.sum(axis=1)[:, None] * points - pulls @ points)
    return points
