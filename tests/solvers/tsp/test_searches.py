"""Each metaheuristic must gain something by its own means, beyond the local search within it."""

import numpy as np
import pytest

import fuzzyroute as fr
from tests.networks import random_times


@pytest.fixture(params=[True, False], ids=["two-way", "one-way"])
def matrix(request):
    return random_times(500, seed=1, symmetric=request.param)[..., 3]


def solve(matrix, solver):
    return fr.solve(fr.Problem(fr.Network.from_matrix(matrix)), solver=solver)


@pytest.mark.parametrize("solver", ["aco", "local"])
def test_ants_and_kicks_improve_on_the_first_descent(matrix, solver, monkeypatch):
    from fuzzyroute.solvers.tsp.parallel import ParallelSearch

    begin, descended = ParallelSearch.begin, []

    def watched(self, start):
        yield from begin(self, start)
        descended.append(self.tour.order.copy())

    solve(matrix[:9, :9], solver)  # the first search also runs a toy problem
    monkeypatch.setattr(ParallelSearch, "begin", watched)
    score = solve(matrix, solver).score
    assert score < 0.995 * shortest(matrix, descended)


def test_crossover_improves_on_the_whole_initial_population(matrix, monkeypatch):
    from fuzzyroute.solvers.tsp.eax import evolution

    build, initial = evolution.PopulationBuilder.build, []

    def watched(self, count):
        orders = yield from build(self, count)
        initial.extend(orders)
        return orders

    solve(matrix[:9, :9], "ga")  # the first search also runs a toy problem
    monkeypatch.setattr(evolution.PopulationBuilder, "build", watched)
    monkeypatch.setattr(evolution, "_LAST_KICKS", 0)
    score = solve(matrix, "ga:population=20").score
    assert score < 0.999 * shortest(matrix, initial)


def shortest(matrix, orders):
    return min(matrix[order, np.roll(order, -1)].sum() for order in orders)
