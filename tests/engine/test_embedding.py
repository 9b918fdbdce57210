"""What a program that hosts the engine relies on."""

import gc
import pickle
import subprocess
import sys
import tracemalloc
import weakref
from concurrent.futures import ThreadPoolExecutor

import networkx as nx
import numpy as np
import pytest
import scipy.sparse.csgraph

import fuzzyroute as fr
from fuzzyroute.network.paths import trees
from tests.days import random_day
from tests.networks import LINE, network, random_problem, scattered

pytestmark = pytest.mark.slow


def grid(side=12):
    graph, rng = nx.grid_2d_graph(side, side), np.random.default_rng(0)
    for _, _, data in graph.edges(data=True):
        data["time"] = np.sort(rng.uniform(1, 9, 4))
    return fr.Network.from_graph(graph)


def errand(town, seed, stops=6):
    chosen = np.random.default_rng(seed).choice(len(town.places), stops, replace=False)
    return fr.Problem(town, [town.places[number] for number in chosen])


@pytest.fixture
def roots(monkeypatch):
    """The places from which shortest paths have been searched."""
    searched, dijkstra = [], scipy.sparse.csgraph.dijkstra

    def counting(graph, indices, **options):
        searched.extend(indices)
        return dijkstra(graph, indices=indices, **options)

    monkeypatch.setattr(scipy.sparse.csgraph, "dijkstra", counting)
    return searched


def test_paths_from_a_place_are_searched_once(roots):
    engine, town = fr.Engine(), grid()
    for stops in (town.places[:5], town.places[2:7], town.places[:5]):
        engine.solve(fr.Problem(town, stops), ranking="median-average")
    assert sorted(roots) == list(range(7))


def test_a_ranking_that_may_have_changed_gets_fresh_paths():
    class Corner:
        corner = 0

        def score(self, times):
            return times[..., self.corner]

    town = network([("A", "B", (1, 1, 9)), ("A", "C", 2), ("C", "B", 2)])
    problem, engine, ranking = fr.Problem(town, ["A", "B"]), fr.Engine(), Corner()
    assert engine.solve(problem, ranking=ranking).routes[0].path == tuple("ABA")
    ranking.corner = 3
    assert engine.solve(problem, ranking=ranking).routes[0].path == tuple("ACBCA")


def test_threads_on_one_network_get_what_each_would_alone(monkeypatch):
    monkeypatch.setattr(trees, "_MAX_BYTES_KEPT", 200_000)  # so that they evict each other's
    engine, town = fr.Engine(), grid()
    rankings = [f"credibility:level=0.{n}" for n in range(5, 10)] + ["centroid"]
    jobs = [(errand(town, n), {"ranking": rankings[n % 6]}) for n in range(48)]
    with ThreadPoolExecutor(8) as pool:
        together = list(pool.map(lambda job: engine.solve(*job), jobs))
    assert together == [fr.Engine().solve(*job) for job in jobs]


def test_an_engine_keeps_no_network_alive():
    engine, town = fr.Engine(), grid()
    engine.solve(errand(town, 0))
    roads = weakref.ref(town.roads)
    del town
    gc.collect()
    assert roads() is None


def test_memory_stays_flat_however_many_rankings_are_asked_for():
    engine, town = fr.Engine(), grid(5)

    def held_after(seeds):
        for seed in seeds:
            engine.solve(errand(town, seed, 4), ranking=f"credibility:level={seed / 1000}")
        gc.collect()
        return tracemalloc.get_traced_memory()[0]

    tracemalloc.start()
    try:
        assert -held_after(range(40)) + held_after(range(40, 200)) < 100_000
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    "problem",
    [
        fr.Problem(network(LINE, nx.MultiDiGraph), ["B", "C"], [fr.Vehicle("A", end=fr.ANYWHERE)]),
        fr.Problem(scattered(30)),
        random_problem(15, 0),
        random_day(8, 0, vehicles=2)[0],
    ],
    ids=["graph", "coordinates", "matrix", "fleet"],
)
def test_problems_configs_and_plans_pickle(problem):
    config = fr.Config(ranking=fr.fuzzy.Credibility(0.8), seed=3)
    plan = fr.solve(problem, config)
    assert plan.routes[0].visits
    problem_again, config_again, plan_again = pickle.loads(pickle.dumps((problem, config, plan)))
    assert (config_again, plan_again, plan_again.stats) == (config, plan, plan.stats)
    assert fr.solve(problem_again, config_again) == plan


def test_an_engine_pickles_with_its_plugins():
    import fuzzyroute_pyvrp

    engine = pickle.loads(pickle.dumps(fr.Engine([fuzzyroute_pyvrp], installed=False)))
    assert engine.solve(fr.Problem(network(LINE)), solver="pyvrp").score == 12
    with pytest.raises(fr.InputError, match="Unknown ranking"):
        engine.solve(fr.Problem(network(LINE)), ranking="cvar")


def test_the_environment_switches_installed_plugins_off(monkeypatch):
    monkeypatch.setenv("FUZZYROUTE_PLUGINS", "off")
    assert "pyvrp" not in fr.Engine().registry.solvers
    monkeypatch.setenv("FUZZYROUTE_PLUGINS", "of")
    with pytest.raises(fr.InputError, match="FUZZYROUTE_PLUGINS"):
        fr.Engine()


def test_the_library_is_a_quiet_guest_where_no_cache_can_be_written(examples):
    program = f"""
import gc, logging, signal, tempfile, warnings
def state():
    handlers = [signal.getsignal(number) for number in signal.valid_signals()]
    return handlers, gc.get_threshold(), logging.root.handlers[:], logging.root.level
def refuse(*args, **kwargs):  # how numba tries whether a folder is writable
    raise PermissionError
tempfile.TemporaryFile = refuse
before = state()
import fuzzyroute as fr
town = fr.read_network({str(examples / "eleven-cities.csv")!r}, speed=3)  # logs a warning
assert fr.solve(fr.Problem(town), solver="ga-classic").routes
assert fr.solve(fr.Problem(town, vehicles=[fr.Vehicle(town.places[0], shift=(0, 60))] * 2)).routes
assert state() == before
from fuzzyroute.solvers.runtime.jit import kernel
assert kernel(fr.fuzzy.total).stats.cache_path is None
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, check=False)
    assert (done.returncode, done.stdout, done.stderr) == (0, b"", b"")
