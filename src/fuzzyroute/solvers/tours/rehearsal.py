"""Compile kernels by running them on a toy problem, so that no signature is written twice."""

import gc
import threading
from collections.abc import Callable, Iterable
from itertools import islice

import numpy as np

from fuzzyroute.fuzzy import Centroid, Lattice
from fuzzyroute.model.config import Config
from fuzzyroute.model.network import Network
from fuzzyroute.model.problem import Problem
from fuzzyroute.model.roads import RoadList
from fuzzyroute.search.budget import Budget
from fuzzyroute.search.criterion import Criterion
from fuzzyroute.search.legs import LegTable
from fuzzyroute.search.objective import Objective
from fuzzyroute.search.request import Request, Step
from fuzzyroute.solvers.tours.jit import announcing

_SIZE = 10
_STEPS = 40
_lock = threading.Lock()
#: Like the machine code that it stands for, this belongs to the process.
_rehearsed: set[str] = set()


def rehearse(name: str, *searches: Callable[[Request], Iterable[Step]]) -> None:
    """Take the first steps of each search, once in a process."""
    if name in _rehearsed:
        return
    with _lock, announcing(name):
        for search in searches:
            for _ in islice(search(_toy_request()), _STEPS):
                pass
        # Loading numba brings on a full garbage collection. Have it now, outside any limit.
        gc.collect()
        _rehearsed.add(name)


def _toy_request() -> Request:
    network = Network.from_matrix(np.random.default_rng(0).random((_SIZE, _SIZE)))
    assert not isinstance(network.roads, RoadList)
    legs = LegTable(network.roads, np.arange(_SIZE), np.arange(_SIZE))
    objective = Objective(legs, Criterion(Lattice(), Centroid(), ("toy", "toy")), np.zeros((0, 4)))
    request = Request(Problem(network), Config(), objective, Budget(Config()))
    request.best = legs.nodes
    return request
