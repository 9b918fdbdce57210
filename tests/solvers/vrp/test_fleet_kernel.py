"""The kernel's own rules beside the exact evaluation, and the parts that `ga` and `aco` add."""

import attrs
import numpy as np
import pytest

import fuzzyroute as fr
from fuzzyroute.model.problem import RULES
from fuzzyroute.solvers.runtime.workers import WorkerPool
from fuzzyroute.solvers.vrp.annealing import anneal
from fuzzyroute.solvers.vrp.colony import Colony
from fuzzyroute.solvers.vrp.evolution import Evolution
from fuzzyroute.solvers.vrp.search import WORK_PER_RUN, FleetSearch
from tests.random_days import random_periods_day, random_rules_day
from tests.solvers.vrp.test_fleet_search import town


@attrs.define
class Recorder:
    supports = frozenset({*RULES, "one-way", "sparse", "open"})
    request: object = None

    def search(self, request):
        self.request = request
        yield None


def fleet_search(problem, **settings):
    recorder = Recorder()
    fr.solve(problem, solver=recorder, **settings)
    return FleetSearch(recorder.request, WorkerPool(1))


def annealed(search, work, temperature=1.0):
    annealer = search.annealer(search.packing.successors({}))
    annealer.run(work, temperature)
    return annealer


def routes_of(search, annealer):
    return set(map(tuple, search.packing.rounds(annealer.current).values()))


def test_where_the_kernel_claims_to_be_exact_its_totals_are():
    exact = 0
    for seed in range(50):
        day = random_rules_day(seed, stops=16)
        linear = {"arithmetic": "standard", "ranking": "median-average"}
        search = fleet_search(day.problem, **day.settings | linear)
        annealer = annealed(search, WORK_PER_RUN / 4)
        if search.packing.is_exact:
            rounds = search.packing.rounds(annealer.current)
            solution = search.request.evaluator.solution(rounds)
            assert solution.rounds == {vehicle: tuple(nodes) for vehicle, nodes in rounds.items()}
            lost = set(solution.unserved) - set(search.packing.calls.tolist())
            penalties = search.request.instance.penalties[list(lost)]
            score = annealer.total.score + penalties[penalties < np.inf].sum()
            assert score == pytest.approx(solution.cost.scores.score), seed
            exact += 1
    assert exact >= 10


@pytest.mark.parametrize("solver", ["local", "aco", "ga"])
def test_no_solver_or_rule_compiles_a_second_kernel(solver):
    for day in random_rules_day(1, stops=14), random_periods_day(2, stops=14):
        fr.solve(day.problem, solver=solver, iteration_limit=12, **day.settings)
    assert len(anneal.signatures) == 1


def test_crossover_takes_over_the_routes_of_a_better_mate():
    search = fleet_search(town())
    mate, child = annealed(search, 10 * WORK_PER_RUN), annealed(search, 0)
    assert len(routes_of(search, mate) & routes_of(search, child)) < 2
    child.mate_with(mate, 10_000)
    child.run(WORK_PER_RUN, 0.0)
    assert child.status.crossovers  # so there was no other move
    assert len(routes_of(search, mate) & routes_of(search, child)) >= 6


def test_members_of_a_population_are_crossed():
    search = fleet_search(town(), seed=1)
    ancestor = annealed(search, 0)
    sizes = {len(best.state.mate) for best in Evolution(3, 5).anneal(search, ancestor, 0.3)}
    assert sizes == {0, len(ancestor.state.nodes)}


def test_trails_follow_the_colony_and_draw_ants_to_their_legs():
    search = fleet_search(town())
    colony = annealed(search, 0)
    for _ in Colony(8, 1.0, 0.5, 6).anneal(search, colony, 0.2):
        pass
    neighbours, trails = search.data.neighbours, colony.state.trails

    def strength(annealer):
        is_driven = annealer.current[: len(neighbours), None] == neighbours
        return trails[is_driven].mean()

    assert strength(colony) > 0.7 > 0.1 > trails.mean()
    # Lay the trails of a poor plan. Ants that follow them closely keep its legs.
    poor = annealed(search, 0)
    poor.state = poor.state._replace(trails=trails)
    Colony(1, 1.0, 1.0, 1).update_trails(poor)
    free = poor.clone(search.rng)
    poor.status.trail_weight = 100 * poor.mean_leg()
    for ants in poor, free:
        ants.run(WORK_PER_RUN / 20, 1e9)  # so hot that all they build is accepted
    assert strength(poor) > strength(free) + 0.15
