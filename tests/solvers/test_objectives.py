"""The search optimises the objective that was asked for, whoever wrote its parts."""

import numpy as np
import pytest

import fuzzyroute as fr
from tests.networks import random_problem, random_times
from tests.oracles import all_totals

pytestmark = pytest.mark.slow

SOLVERS = ["aco", "ga", "exhaustive"]
ARITHMETICS = ["standard", "lattice", "weakest"]
RANKINGS = fr.Engine().registry.rankings


class Undeclared:
    def __init__(self, score):
        self.score = score


STRANGERS = {
    "variance": Undeclared(lambda t: t[..., 1] + (t[..., 3] - t[..., 0]) ** 2 / 100),
    "punctual": Undeclared(lambda t: np.abs(t[..., 1] - 800) + np.abs(t[..., 3] - 1300)),
    "longest": Undeclared(lambda t: -t[..., 2]),
    "narrowest": Undeclared(lambda t: t[..., 3] - t[..., 0]),
    "stepped": Undeclared(lambda t: np.ceil(t[..., 3] / 60)),
}


def best_scores(totals, ranking):
    scores = RANKINGS.build(ranking).score(totals)
    return scores.min(), totals[np.isclose(scores, scores.min(), rtol=1e-12, atol=0)].mean(
        axis=-1
    ).min()


def scores(plan):
    return plan.score, np.mean(plan.duration)


@pytest.mark.parametrize("arithmetic", ARITHMETICS)
@pytest.mark.parametrize("symmetric", [True, False])
def test_nine_stops_against_brute_force(arithmetic, symmetric):
    times = random_times(9, seed=11, symmetric=symmetric)
    problem, totals = fr.Problem(fr.Network.from_matrix(times)), all_totals(times, arithmetic)
    deadlines = [f"deadline:time={corner * 1.02}" for corner in totals.min(axis=0)]
    for ranking in [
        "centroid",
        "bisector",
        "credibility:level=0.1",
        *deadlines,
        *STRANGERS.values(),
    ]:
        for solver in SOLVERS:
            plan = fr.solve(problem, arithmetic=arithmetic, ranking=ranking, solver=solver)
            assert scores(plan) == pytest.approx(best_scores(totals, ranking)), (ranking, solver)


@pytest.mark.parametrize("arithmetic", ARITHMETICS)
@pytest.mark.parametrize("ends", [(0, 0), (1, 4), (2, None), (None, None)])
@pytest.mark.parametrize("seed", range(2))
def test_ends_gaps_and_service_with_tight_bounds(monkeypatch, arithmetic, ends, seed):
    monkeypatch.setattr("fuzzyroute.solvers.exact.tree._BATCH", 2)
    monkeypatch.setattr("fuzzyroute.solvers.exact.tree._PATIENCE", 1)
    times = random_times(8, seed, symmetric=bool(seed), missing=0.2)
    service = (5, 30, 40, 200)
    stops = [*range(7), fr.Stop(7, service=service)]
    start, end = (fr.ANYWHERE if place is None else place for place in ends)
    problem = fr.Problem(fr.Network.from_matrix(times), stops, [fr.Vehicle(start, end=end)])
    totals = all_totals(times, arithmetic, *ends, services=[service])
    for ranking in ("centroid", "first-of-maxima", "deadline:time=1"):
        for solver in ("exhaustive", "ga"):
            plan = fr.solve(problem, arithmetic=arithmetic, ranking=ranking, solver=solver)
            assert scores(plan) == pytest.approx(best_scores(totals, ranking))


@pytest.mark.parametrize("solver", SOLVERS)
def test_an_arithmetic_with_no_summed_channel(solver):
    class Bottleneck:
        reducers = ("max",) * 4
        encode = decode = staticmethod(lambda times: times)

    matrix = random_times(9, seed=0)[..., 1]
    plan = fr.solve(
        fr.Problem(fr.Network.from_matrix(matrix)), arithmetic=Bottleneck(), solver=solver
    )
    # Under the weakest rule, a right spread is the largest of any leg.
    assert plan.score == pytest.approx(
        all_totals(matrix[..., None] * [0, 0, 0, 1], "weakest")[:, 3].min()
    )


@pytest.mark.parametrize("solver", ["aco", "ga"])
@pytest.mark.parametrize("arithmetic", ["lattice", "weakest"])
def test_sixty_stops_beat_both_shortcuts(solver, arithmetic):
    """Too many for polishing, so this is the work of caps and bonuses."""
    times, settings = random_times(60, seed=1), {"arithmetic": arithmetic, "ranking": "credibility"}
    problem = fr.Problem(fr.Network.from_matrix(times))
    score = fr.solve(problem, solver=solver, **settings).score
    for ranking in ("mean-of-maxima", "credibility"):
        crisp = fr.Problem(fr.Network.from_matrix(RANKINGS.build(ranking).score(times)))
        assert score < fr.evaluate(problem, fr.solve(crisp, solver=solver), **settings).score


@pytest.mark.parametrize("solver", ["aco", "ga"])
def test_a_deadline_is_chased_across_a_plateau(solver):
    problem = random_problem(60, seed=2)
    earliest = fr.solve(problem, solver="ga", ranking="credibility:level=0").duration.a1
    ranking = f"deadline:time={earliest * 1.005}"
    assert (
        fr.evaluate(problem, fr.solve(problem, ranking="median-average"), ranking=ranking).score
        == 1
    )
    assert fr.solve(problem, solver=solver, ranking=ranking).score < 1


@pytest.mark.parametrize("solver", ["aco", "ga"])
def test_a_huge_number_for_no_road_costs_no_precision(solver):
    matrix = random_times(60, seed=3, symmetric=False, missing=0.5)[..., 1]
    plans = [
        fr.solve(fr.Problem(fr.Network.from_matrix(m)), solver=solver)
        for m in (matrix, matrix.clip(max=1e18))
    ]
    assert plans[1].score == pytest.approx(plans[0].score, rel=0.005)


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize(
    ("arithmetic", "scores"),
    [
        ("standard", [6859, 7039.6489, 7099.8652, 7449.7443]),
        ("lattice", [6859, 6893.3042, 6904.7389, 6984.8286]),
    ],
)
def test_the_reference_scores_of_ulysses16(data, solver, arithmetic, scores):
    problem = fr.Problem(fr.read_network(data / "fuzzy" / "ulysses16.csv"))
    rankings = ["mean-of-maxima", "median-average", "centroid", "credibility:level=0.9"]
    settings = {"arithmetic": arithmetic, "solver": solver, "legs": "direct"}
    assert [fr.solve(problem, ranking=r, **settings).score for r in rankings] == pytest.approx(
        scores, abs=1e-4
    )


@pytest.mark.parametrize("arithmetic", ARITHMETICS)
def test_exhaustive_drops_ties(arithmetic):
    tied = fr.Problem(fr.Network.from_matrix(np.ones((15, 15, 1)) * [0.1, 0.2, 0.3, 0.7]))
    assert fr.solve(tied, solver="exhaustive", arithmetic=arithmetic, iteration_limit=3).optimal


def test_exhaustive_enumerates_fewer_stops_when_nothing_is_declared():
    with pytest.raises(fr.UnsupportedError, match="at most 11 stops"):
        fr.solve(random_problem(12, 0), solver="exhaustive", ranking=STRANGERS["variance"])


@pytest.mark.parametrize("symmetric", [True, False])
def test_neighbours_have_the_channels_of_their_orders(symmetric):
    from fuzzyroute.solvers.tsp.surrogate.three_opt import moved, moves_for, neighbour_totals

    rng = np.random.default_rng(0)
    legs, order, moves = rng.random((2, 7, 7)), np.append(0, rng.permutation(6) + 1), moves_for(7)
    legs = legs + legs.swapaxes(1, 2) if symmetric else legs
    totals = np.empty((2, 1, len(moves)))
    neighbour_totals(legs, np.array([True, False]), order[None], moves, np.empty((2, 8, 8)), totals)
    orders = np.array([moved(order, move) for move in moves])
    used = legs[:, orders, np.roll(orders, -1, axis=1)]
    assert (orders[0] == order).all()
    assert (np.sort(orders) == np.arange(7)).all()
    assert totals[:, 0] == pytest.approx(np.array([used[0].sum(axis=1), used[1].max(axis=1)]))
