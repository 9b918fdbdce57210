"""Made-up instances."""

import numpy as np

import fuzzyroute as fr


def fuzzy_cities(size: int, seed: int, one_way: bool = False) -> np.ndarray:
    """Return times between random cities on a 200×200 plane, as shape (size, size, 4).

    A leg's middle is its distance, times 0.8 to 1.3 for each direction if one-way. Its w is up to
    15% of the middle, and its α and β up to 40%, all uniform and independent. For one leg in
    four, β is eight times as large.
    """
    rng = np.random.default_rng([size, seed])
    points = rng.random((size, 2)) * 200
    middle = np.linalg.norm(points[:, None] - points, axis=-1)
    if one_way:
        middle *= rng.uniform(0.8, 1.3, middle.shape)
    width, left, right = (rng.uniform(0, most, middle.shape) * middle for most in (0.15, 0.4, 0.4))
    right *= np.where(rng.random(middle.shape) < 0.25, 8, 1)
    times = fr.fuzzy.from_spreads(np.stack([middle, width, left, right], axis=-1))
    if one_way:
        return times
    return np.where(np.tri(size, dtype=bool)[..., None], times, times.swapaxes(0, 1))


def tour_of(times: np.ndarray) -> fr.Problem:
    return fr.Problem(fr.Network.from_matrix(times))
