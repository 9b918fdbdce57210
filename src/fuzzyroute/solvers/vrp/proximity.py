"""Which stops are near each other, in space and in time."""

import numpy as np

from fuzzyroute.evaluation.legs import LegTable
from fuzzyroute.fuzzy.arrays import Floats, Ints, batches
from fuzzyroute.solvers.vrp.arrays import LEAST, LEAST_INTO, NEVER, Nodes, Records
from fuzzyroute.solvers.vrp.tables import Tables

_PAIRS_PER_BLOCK, _NEIGHBOURS = 30_000, 64
#: What a wait between two stops counts, beside their leg and any lateness.
_WAITING = np.float32(0.1)


def embed(legs: LegTable, nodes: Ints) -> Floats:
    """Place nodes in a plane by their legs alone (FastMap; Faloutsos and Lin, 1995)."""
    points = np.zeros((len(nodes), 2))

    def squares_from(pivot: int) -> Floats:
        lengths = np.minimum(legs.lengths(nodes[pivot], nodes), legs.lengths(nodes, nodes[pivot]))
        lengths = np.minimum(lengths, lengths.max(where=np.isfinite(lengths), initial=0))
        return np.asarray(lengths**2 - ((points - points[pivot]) ** 2).sum(axis=1))

    for axis in range(2):
        one = squares_from(int(squares_from(0).argmax()))
        if one.max() > 0:
            points[:, axis] = (one - squares_from(int(one.argmax()))) / (2 * np.sqrt(one.max()))
    return points


def spatial_order(points: Floats) -> Ints:
    """Order points along a Z-curve, so that near ones mostly come close together."""
    cells = np.argsort(np.argsort(points, axis=0, kind="stable"), axis=0) * 1024 // len(points)
    bits = np.arange(10)
    spread = ((cells[..., None] >> bits & 1) << 2 * bits).sum(axis=2)
    return np.argsort(2 * spread[:, 0] + spread[:, 1], kind="stable")


def nearest(stops: Records, tables: Tables) -> Nodes:
    """List each stop's neighbours: those that are quick to reach, at a time that suits both."""
    layers, rows = tables.layers[0], np.ascontiguousarray(stops.row)
    outward, inward = tables.values[layers.table[LEAST]], tables.values[layers.table[LEAST_INTO]]
    if layers.table[LEAST] == layers.table[LEAST_INTO]:
        inward = outward if tables.is_two_way else outward.T
    is_timed = (stops.closes < NEVER).any()
    opens = np.maximum(stops.opens, stops.opens.min(where=stops.opens > -NEVER, initial=0))
    opens, closes, work = (a.astype(np.float32) for a in (opens, stops.closes, stops.least_work))
    count = min(_NEIGHBOURS, len(stops))
    neighbours = np.empty((len(stops), count), dtype=np.int32)
    every = np.arange(len(stops))
    for block in batches(len(stops), _PAIRS_PER_BLOCK // len(stops)):
        here, remoteness = every[block, None], []
        for table, tails, heads in (outward, here, every), (inward, every, here):
            times = table[rows[block]].take(rows, axis=1).astype(np.float32)
            times *= np.float32(layers.scale[LEAST])
            if is_timed:
                taken = times + work[tails]
                waiting = np.maximum(opens[heads] - closes[tails] - taken, 0)
                lateness = np.maximum(opens[tails] - closes[heads] + taken, 0)
                times += _WAITING * waiting + lateness
            remoteness.append(times)
        both = np.minimum(*remoteness)
        both[np.arange(len(both)), every[block]] = -np.inf
        near = np.argpartition(both, count - 1)[:, :count]
        order = np.take_along_axis(both, near, axis=1).argsort(axis=1, kind="stable")
        neighbours[block] = np.take_along_axis(near, order, axis=1)
    return neighbours
