"""Aim a crisp search at the fuzzy objective."""

import time
from collections.abc import Iterator
from itertools import permutations

import numpy as np

from fuzzyroute.search.request import Request, Step
from fuzzyroute.search.weights import Weights
from fuzzyroute.solvers.tours.crew import Crew
from fuzzyroute.solvers.tours.errand import CrispSearch, Errand
from fuzzyroute.solvers.tours.translation import to_costs, to_orders, to_tour

#: Kernels need a few nodes to cut and join. Smaller problems have few enough orders to try all.
_FEWEST_NODES = 8


def steer(request: Request, search: CrispSearch) -> Iterator[Step]:
    if request.size < _FEWEST_NODES:
        yield np.array([(0, *rest) for rest in permutations(range(1, request.size))])
        return
    with Crew(request.config.threads) as crew:
        yield from _solve(request, search, request.weights(), crew)


def _solve(request: Request, search: CrispSearch, weights: Weights, crew: Crew) -> Iterator[Step]:
    legs = weights.legs
    costs = to_costs(weights)
    yield None
    start = None if request.best is None else to_tour(legs, request.best)
    deadline = time.perf_counter() + request.seconds_left
    for tours in search(
        Errand(costs, np.random.default_rng(request.config.seed), crew, start, deadline)
    ):
        yield None if tours is None else to_orders(legs, tours)
