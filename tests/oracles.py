"""Plain, slow answers that share no code with the engine."""

from itertools import permutations

import numpy as np


def add_up(legs, arithmetic):
    """Shape (..., legs, 4) in, (..., 4) out."""
    a1, a2, a3, a4 = np.moveaxis(np.asarray(legs, dtype=float), -1, 0)
    if arithmetic == "standard":
        return np.stack([corner.sum(-1) for corner in (a1, a2, a3, a4)], axis=-1)
    low, high = a2.sum(-1), a3.sum(-1)
    if arithmetic == "lattice":
        middle, half = (low + high) / 2, (a3 - a2).max(-1) / 2
        low, high = middle - half, middle + half
    return np.stack([low - (a2 - a1).max(-1), low, high, high + (a4 - a3).max(-1)], axis=-1)


def all_totals(times, arithmetic, start=0, end=0, services=()):
    """The totals of all routes through every place of a matrix. An end of None is free."""
    inner = [place for place in range(len(times)) if place not in (start, end)]
    head, tail = ([] if place is None else [place] for place in (start, end))
    routes = np.array([[*head, *order, *tail] for order in permutations(inner)])
    legs = np.asarray(times)[routes[:, :-1], routes[:, 1:]]
    legs = legs[np.isfinite(legs).all(axis=(1, 2))]
    extra = np.broadcast_to(np.reshape(services, (-1, 4)), (len(legs), len(services), 4))
    return add_up(np.concatenate([legs, extra], axis=1), arithmetic)
