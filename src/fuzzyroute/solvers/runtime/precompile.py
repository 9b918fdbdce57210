"""Compile kernels by running them on a toy problem, so that no signature is written twice."""

import gc
import threading
from collections.abc import Callable, Iterable
from itertools import islice

import numpy as np

from fuzzyroute.evaluation.budget import Budget
from fuzzyroute.evaluation.instance import Instance
from fuzzyroute.evaluation.request import Request, Step
from fuzzyroute.fuzzy import Centroid, Lattice
from fuzzyroute.fuzzy.criterion import Criterion
from fuzzyroute.model.config import Config
from fuzzyroute.model.problem import Problem
from fuzzyroute.model.vehicle import Vehicle
from fuzzyroute.network.network import Network
from fuzzyroute.network.paths.finders import Tabulation
from fuzzyroute.network.roads import RoadList
from fuzzyroute.solvers.runtime.jit import announcing

_SIZE = 10
_STEPS = 40
_lock = threading.Lock()
#: Like the machine code that it stands for, this belongs to the process.
_precompiled: set[str] = set()


def precompile(name: str, *searches: Callable[[Request], Iterable[Step]]) -> None:
    """Take the first steps of each search, once in a process."""
    _take_steps(name, searches, vehicles=1, steps=_STEPS)


def precompile_fleet(search: Callable[[Request], Iterable[Step]]) -> None:
    """The fleet search has one kernel, for all solvers and rules."""
    _take_steps("fleet", [search], vehicles=2, steps=1)


def _take_steps(
    name: str, searches: Iterable[Callable[[Request], Iterable[Step]]], vehicles: int, steps: int
) -> None:
    if name in _precompiled:
        return
    with _lock, announcing(name):
        for search in searches:
            for _ in islice(search(_toy_request(vehicles)), steps):
                pass
        # Loading numba brings on a full garbage collection. Have it now, outside any limit.
        gc.collect()
        _precompiled.add(name)


def _toy_request(vehicles: int) -> Request:
    network = Network.from_matrix(np.random.default_rng(0).random((_SIZE, _SIZE)))
    assert not isinstance(network.roads, RoadList)
    table = Tabulation(network.roads, np.arange(_SIZE))
    criterion = Criterion(Lattice(), Centroid(), ("toy", "toy"))
    problem = Problem(network, vehicles=[Vehicle(0)] * vehicles)
    instance = Instance(problem, Config(), criterion, lambda _: table)
    request = Request(instance, Budget(Config()))
    request.incumbent.consider_orders(table.rows[None])
    return request
