"""Made-up networks for tests."""

import networkx as nx
import numpy as np

import fuzzyroute as fr

LINE = [("A", "B", 1), ("B", "C", 2), ("C", "D", 3)]
STAR = [("H", "X", 1), ("H", "Y", 2), ("H", "Z", 3)]
RING = [[0, 1, 5], [5, 0, 1], [1, 5, 0]]
_GAPS = np.abs(np.subtract.outer(range(7), range(7)))
#: Places along a road, ten minutes and five kilometres apart.
ROAD = fr.Network.from_matrix(10 * _GAPS, "HABCDEF", distances=5 * _GAPS).in_unit("min")


def graph(roads, kind=nx.Graph, lone=()):
    built = kind()
    built.add_weighted_edges_from(roads, weight="time")
    built.add_nodes_from(lone)
    return built


def network(roads, kind=nx.Graph, lone=()):
    return fr.Network.from_graph(graph(roads, kind, lone))


def random_times(size, seed, symmetric=True, missing=0.0):
    """Cities on a plane. Each leg has spreads of its own, and one in four is far riskier."""
    rng = np.random.default_rng(seed)
    points = rng.random((size, 2)) * 200
    middle = np.linalg.norm(points[:, None] - points, axis=-1)
    if not symmetric:
        middle *= rng.uniform(0.8, 1.3, middle.shape)
    width, left, right = rng.random((3, size, size)) * [[[0.15]], [[0.4]], [[0.4]]]
    right *= np.where(rng.random((size, size)) < 0.25, 8, 1)
    shares = np.stack([1 - width - left, 1 - width, 1 + width, 1 + width + right], axis=-1)
    times = middle[..., None] * shares
    gaps = rng.random((size, size)) < missing
    ring = rng.permutation(size)  # one tour is always left
    gaps[ring, np.roll(ring, 1)] = gaps[np.roll(ring, 1), ring] = False
    times[gaps] = np.inf
    if symmetric:
        times = np.where(np.tri(size, dtype=bool)[..., None], times, times.swapaxes(0, 1))
    times[np.diag_indices(size)] = 0
    return times


def random_problem(size, seed, **options):
    return fr.Problem(fr.Network.from_matrix(random_times(size, seed, **options)))


def scattered(size, seed=0):
    points = np.random.default_rng(seed).random((size, 2)) * 1000
    return fr.Network.from_coordinates(points, metric="euclidean")
