"""Crisp instances for the race, with distances worked out apart from fuzzyroute's own."""

import re
from typing import NamedTuple

import numpy as np

import fuzzyroute as fr
from benchmarks import data


class Instance(NamedTuple):
    network: fr.Network
    #: Whole numbers, in the order of `network.places`.
    matrix: np.ndarray

    def order(self, seed: int) -> np.ndarray:
        """Renumber the nodes: some peers take no seed, and pr2392 is listed in its best order."""
        return np.random.default_rng(seed).permutation(len(self.matrix))

    def shuffled(self, seed: int) -> np.ndarray:
        return self.matrix[np.ix_(self.order(seed), self.order(seed))]


def length(matrix: np.ndarray, tour: list[int]) -> int:
    assert sorted(tour) == list(range(len(matrix)))
    return int(matrix[tour, np.roll(tour, -1)].sum(dtype=np.int64))


def load(name: str) -> Instance:
    """Load a TSPLIB name, or make up "uniform-N", "clustered-N", "oneway-N" or "random-N"."""
    if "-" not in name:
        path = data.tsplib(name)
        return Instance(fr.read_network(path), tsplib_matrix(path.read_text()))
    kind, size = name.split("-")[0], int(name.split("-")[1])
    rng = np.random.default_rng(size)
    points = rng.random((size, 2)) * 20_000
    if kind == "clustered":  # a hundred points to a town
        points = points[rng.integers(size // 100, size=size)] + rng.normal(
            0, 20_000 / size**0.5, (size, 2)
        )
    matrix = straight(points)
    if kind == "oneway":  # each direction has a detour of its own
        matrix *= rng.uniform(1, 1.3, matrix.shape)
    if kind == "random":
        matrix = rng.uniform(1, 1000, matrix.shape) * (1 - np.eye(size))
    matrix = (matrix + 0.5).astype(np.int32)
    return Instance(fr.Network.from_matrix(matrix), matrix)


def straight(points: np.ndarray) -> np.ndarray:
    return np.hypot(*(axis[:, None] - axis for axis in points.T))


def tsplib_matrix(text: str) -> np.ndarray:
    kind = re.search(r"EDGE_WEIGHT_TYPE\s*:\s*(\w+)", text)[1]
    numbers = np.array(text.split("_SECTION")[1].replace("EOF", "").split(), dtype=float)
    if kind == "EXPLICIT":  # a full matrix
        matrix = numbers.reshape(round(len(numbers) ** 0.5), -1)
    elif kind == "GEO":
        given = numbers.reshape(-1, 3)[:, 1:]
        lat, lon = (3.141592 * (np.trunc(given) + 5 * np.modf(given)[0] / 3) / 180).T
        q1, q2, q3 = (
            np.cos(lon[:, None] - lon),
            np.cos(lat[:, None] - lat),
            np.cos(lat[:, None] + lat),
        )
        matrix = 6378.388 * np.arccos((((1 + q1) * q2 - (1 - q1) * q3) / 2).clip(-1, 1)) + 1
    else:
        distances = straight(numbers.reshape(-1, 3)[:, 1:])
        rounded = {"ATT": np.ceil(distances / 10**0.5 - 1e-9), "CEIL_2D": np.ceil(distances - 1e-9)}
        matrix = rounded.get(kind, distances + 0.5)
    np.fill_diagonal(matrix, 0)
    return matrix.astype(np.int32)
