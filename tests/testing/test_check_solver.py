import threading
import time
from functools import cache
from itertools import permutations

import numpy as np
import pytest

import fuzzyroute as fr
from fuzzyroute.testing import check_solver, harness
from fuzzyroute.testing.trials import COMPANIONS, FEATURES, Trial

pytestmark = pytest.mark.slow


def solver(search, **members):
    methods = {name: staticmethod(x) if callable(x) else x for name, x in members.items()}
    return type("Trial", (), {"search": staticmethod(search), **methods})


def in_order(request):
    yield np.arange(request.size)


def single_calls(request):
    yield from ({0: [node]} for node in request.servable)


def shuffles(request):
    for _ in range(100):
        yield request.rng.permutation(request.size)


@cache
def orders_of(size):
    return np.array([(0, *rest) for rest in permutations(range(1, size))])


def all_orders(request):
    return orders_of(request.size)


def only_small(request):
    return "takes at most 8 stops" if request.size > 8 else None


@pytest.mark.parametrize("name", fr.Engine().registry.solvers)
def test_every_registered_solver_passes(name):
    check_solver(name, max_pause=0.2)


def test_a_plain_solver_passes():
    check_solver(solver(shuffles, supports={"one-way", "sparse", "open"}))


def test_a_true_proof_passes_and_refused_problems_are_kept_away():
    def search(request):
        assert request.size <= 8
        yield all_orders(request)
        yield fr.PROVEN

    check_solver(solver(search, refusal=only_small))


@pytest.mark.parametrize(
    "feature",
    [
        *("sparse", "windows", "shifts", "capacity", "skills"),
        *("max_duration", "max_driving", "max_distance", "max_stops"),
    ],
)
def test_a_feature_that_is_listed_and_ignored_is_caught(feature):
    with pytest.raises(AssertionError, match=f"lists {feature} in supports, but yields nothing"):
        check_solver(solver(in_order, supports={feature}))


@pytest.mark.parametrize("feature", ["windows", "shifts", "capacity"])
def test_the_quickest_tour_does_not_pass_for_a_day(feature):
    def search(request):
        orders = all_orders(request)
        yield orders[request.weights().between(orders, np.roll(orders, -1, 1)).sum(1).argmin()]

    with pytest.raises(AssertionError, match=f"lists {feature} in supports"):
        check_solver(solver(search, supports={feature}, refusal=only_small))


@pytest.mark.parametrize("feature", FEATURES)
def test_each_feature_is_tried_by_itself(feature):
    features = {feature, COMPANIONS.get(feature, feature)}

    def search(request):
        if request.features == features:
            raise KeyError(feature)
        yield from single_calls(request) if request.features else in_order(request)

    with pytest.raises(AssertionError, match=f"with .*{feature}.*raised KeyError"):
        check_solver(solver(search, supports=features))


@pytest.mark.parametrize("seed", range(20))
def test_a_trial_with_any_mix_of_features_can_be_served_in_part(seed):
    rng = np.random.default_rng(seed)
    trial = Trial({name for name in FEATURES if rng.random() < 0.7}, calls=5)
    plan = fr.solve(trial.problem(), trial.config(solver(single_calls, supports=FEATURES)))
    assert len(plan.unserved) < 5


@pytest.mark.parametrize("feature", ["reload", "late_cost", "penalty"])
def test_a_proof_that_overlooks_what_a_rule_allows_is_caught(feature):
    """It never reloads, is never late, and leaves out no stop that fits."""

    def search(request):
        if feature in request.features:
            stops = request.problem.calls
            calls = [node for node in request.servable if stops[node - 1].late_cost is None]
            rounds = [(0, order) for size in range(1, 6) for order in permutations(calls, size)]
            costs = [price.cost for price in request.evaluator.prices(rounds)]
            ranked = zip(rounds, costs, strict=True)
            yield {0: min((-len(r), cost, r) for (_, r), cost in ranked if cost < np.inf)[2]}
            yield fr.PROVEN
        elif request.features:
            yield from single_calls(request)
        else:
            yield from [all_orders(request), fr.PROVEN]

    supports = {feature, COMPANIONS.get(feature, feature)}
    with pytest.raises(AssertionError, match=rf"PROVEN.*\n.*{feature}"):
        check_solver(solver(search, supports=supports, refusal=only_small))


@pytest.mark.parametrize(
    ("faulty", "message"),
    [
        (solver(lambda request: [range(1, request.size)]), "does not hold each of the nodes"),
        (solver(in_order, supports={"fleet"}), "does not map vehicles to their calls"),
        (solver(lambda request: None), "raised TypeError"),
        (solver(lambda request: [None]), "it gave no route"),
        (solver(in_order, supports={"oneway"}), "known features"),
        (solver(in_order, supports="open"), "known features"),
        (solver(in_order, refusal=lambda request: False), "a reason or None"),
        (solver(in_order, refusal=lambda request: "is shy"), "refused every problem"),
        (solver(in_order, warmup=lambda: 1 / 0), "ZeroDivisionError"),
        (type("Chooser", (), {"choose": lambda *_: "nobody"}), 'chose "nobody"'),
        (solver(lambda request: [fr.PROVEN]), "PROVEN.*\n.*stopped at no route"),
        (solver(lambda request: [*in_order(request), fr.PROVEN]), "PROVEN, but a better"),
    ],
)
def test_a_fault_is_named(faulty, message):
    with pytest.raises(AssertionError, match=message):
        check_solver(faulty)


def test_a_proof_on_weights_alone_is_caught():
    def search(request):
        orders = all_orders(request)
        yield orders[request.weights().between(orders, np.roll(orders, -1, 1)).sum(1).argmin()]
        yield fr.PROVEN

    with pytest.raises(AssertionError, match=r"PROVEN.*\n.*(lattice|weakest)"):
        check_solver(solver(search, refusal=only_small))


def test_a_proof_that_holds_only_on_few_stops_is_caught():
    def search(request):
        yield from in_order(request) if only_small(request) else [all_orders(request)]
        yield fr.PROVEN

    with pytest.raises(AssertionError, match=r"PROVEN.*\n.*300 stops"):
        check_solver(solver(search))


@pytest.mark.parametrize("feature", ["fleet", "capacity"])
def test_a_proof_that_leaves_too_much_out_is_caught(feature):
    def search(request):
        yield from [{0: [1]}, fr.PROVEN] if request.features else in_order(request)

    with pytest.raises(AssertionError, match=rf"PROVEN.*\n.*{feature}.*4 left out"):
        check_solver(solver(search, supports={feature}))


def test_chance_from_elsewhere_is_caught_even_if_it_finds_the_same_optimum():
    def search(request):
        yield all_orders(request)
        yield np.random.default_rng().permutation(request.size)

    with pytest.raises(AssertionError, match=r"same seed.\n.*step 2"):
        check_solver(solver(search, refusal=only_small))


def test_chance_that_shows_only_on_more_stops_is_caught():
    def search(request):
        rng = np.random.default_rng() if only_small(request) else request.rng
        yield rng.permutation(request.size)

    with pytest.raises(AssertionError, match=r"same seed.*\n.*40 stops"):
        check_solver(solver(search))


@pytest.fixture
def idle_machine(monkeypatch):
    """A busy machine would excuse the pauses that these tests mean to be caught."""
    monkeypatch.setattr(harness, "_slowdown", lambda: 1.0)


def slow_on_many_stops(request):
    time.sleep(0.1 if request.size > 100 else 0)
    yield from in_order(request)


def slow_after_its_last_step(request):
    yield from in_order(request)
    time.sleep(0.1)


def slow_to_stop(request):
    try:
        yield from [np.arange(request.size), fr.PROVEN]
    finally:
        time.sleep(0.1)


def spends_the_limit_in_one_step(request):
    while 0 < request.seconds_left < np.inf:
        pass
    return in_order(request)


@pytest.mark.usefixtures("idle_machine")
@pytest.mark.parametrize(
    "search",
    [slow_on_many_stops, slow_after_its_last_step, slow_to_stop, spends_the_limit_in_one_step],
)
def test_a_long_pause_is_caught(search):
    with pytest.raises(AssertionError, match=r"ignores the time limit.*\n.*without yielding"):
        check_solver(solver(search), max_pause=0.06)


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(harness, "_GRACE", 0)


@pytest.mark.usefixtures("impatient")
def test_a_solver_that_never_yields_is_abandoned_and_stopped():
    def search(request):
        while True:
            pass

    with pytest.raises(AssertionError, match=r"ignores the time limit.*\n.*abandoned"):
        check_solver(solver(search), max_pause=0.01)
    while any(thread.name == "fuzzyroute-check" for thread in threading.enumerate()):
        time.sleep(0.01)  # the test's timeout ends this if the thread stays


@pytest.mark.usefixtures("impatient")
def test_a_solver_that_yields_nothing_but_none_does_not_hang_the_check():
    def search(request):
        while True:
            yield None

    with pytest.raises(AssertionError, match="it gave no route"):
        check_solver(solver(search), max_pause=0.06)


@pytest.mark.usefixtures("idle_machine")
def test_warming_up_and_one_stray_pause_are_forgiven():
    warmups, pauses = [0.2], [0.2]

    def search(request):
        assert not warmups
        time.sleep(pauses.pop() if pauses else 0)
        yield from in_order(request)

    warm = solver(search, warmup=lambda: time.sleep(warmups.pop() if warmups else 0))
    check_solver(warm, max_pause=0.1)


def test_a_busy_machine_is_given_longer(monkeypatch):
    monkeypatch.setattr(harness, "_slowdown", lambda: 20.0)
    check_solver(solver(slow_on_many_stops), max_pause=0.06)


@pytest.mark.parametrize("seconds", [0, np.nan, np.inf])
def test_the_pause_must_be_a_positive_number(seconds):
    with pytest.raises(fr.InputError, match="max_pause"):
        check_solver("local", max_pause=seconds)
