import dataclasses
import sys
import types

import attrs
import numpy as np
import pytest

import fuzzyroute as fr
from tests.networks import LINE, RING, network, random_problem
from tests.plugins import plugin

ONE_ROAD = fr.Problem(network([("A", "B", (1, 2, 4, 8))]), vehicles=[fr.Vehicle("A", end="B")])


@attrs.frozen
class Cautious:
    """Typical time plus a share of the worst overrun."""

    share: float = 0.5

    def score(self, times):
        return times[..., 1:3].mean(axis=-1) + self.share * (times[..., 3] - times[..., 2])


class Ranked:
    def __init__(self, score):
        self.score = score


def test_a_ranking_is_given_by_name_table_class_or_object():
    engine = fr.Engine(plugins=[plugin(rankings={"cautious": Cautious})])
    ways = ["cautious:share=0.75", {"name": "cautious", "share": 0.75}, Cautious(0.75), Cautious]
    assert [engine.solve(ONE_ROAD, ranking=way).score for way in ways] == [6, 6, 6, 5]
    assert engine.registry.rankings.spell(Cautious(0.75)) == ways[0]
    assert "cautious" not in fr.Engine().registry.rankings


def test_options_take_their_declared_types():
    @dataclasses.dataclass
    class Mixed:
        count: int = 0
        flag: bool = True
        label: str = ""
        limit: "float | None" = 1
        shares: tuple[float, ...] = ()
        score = None

    rankings = fr.Engine([plugin(rankings={"mixed": Mixed})]).registry.rankings
    built = rankings.build("mixed:count=2,flag=no,label=007,limit=none,shares=[1, 2]")
    assert built == Mixed(2, False, "007", None, (1.0, 2.0))


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"ranking": "centriod"}, 'Unknown ranking "centriod". Did you mean "centroid"'),
        ({"ranking": "credibility:levl=1"}, 'mean "level"'),
        ({"ranking": "credibility:level=high"}, "must be a number"),
        ({"ranking": "credibility:level=90"}, "from 0 to 1"),
        ({"ranking": "deadline"}, '"time" is needed'),
        ({"ranking": "deadline:time=nan"}, "finite"),
        ({"ranking": object()}, "needs score"),
        ({"arithmetic": "lattice:x=1"}, "takes none"),
        ({"solver": "aco:ants=0"}, "ants must be from 1"),
        ({"solver": "ga:population=2.5"}, "whole number"),
    ],
)
def test_a_bad_component_is_named(settings, message):
    with pytest.raises(fr.InputError, match=message):
        fr.solve(ONE_ROAD, **settings)


@pytest.mark.parametrize("solver", ["aco", "ga", "exhaustive"])
@pytest.mark.parametrize(
    ("score", "message"),
    [
        (lambda times: 1 / 0, "ZeroDivisionError"),
        (lambda times: times[..., 0] * np.nan, "NaN"),
        (lambda times: times, "shape"),
        (lambda times: times.sum(), "shape"),
        (lambda times: times.sort(), "read-only"),
    ],
)
def test_a_faulty_ranking_is_blamed(solver, score, message):
    engine = fr.Engine([plugin(rankings={"shaky": Ranked(score)})])
    with pytest.raises(fr.PluginError, match=rf'"shaky".*{message}') as caught:
        engine.solve(random_problem(9, 0), ranking="shaky", solver=solver)
    assert caught.value.__cause__ is not None


def test_a_free_end_adds_no_leg_to_an_arithmetic():
    class FlatFee:
        reducers = (np.add, "sum")

        def encode(self, times):
            return np.stack([times[..., 1], np.ones(times.shape[:-1])], axis=-1)

        def decode(self, channels):
            return np.repeat(channels @ [[1], [100]], 4, axis=-1)

    problem = fr.Problem(network(LINE), vehicles=[fr.Vehicle(fr.ANYWHERE, end=fr.ANYWHERE)])
    plan = fr.solve(problem, arithmetic=FlatFee())
    assert plan.score == plan.stats.history[-1].score == 306


@pytest.mark.parametrize("step", [[0, 1, 1, 2], [0, 1, 2], [0.0, 1.0, 2.0, 3.0], "ABCD", [[0], []]])
def test_a_solver_cannot_report_an_illegal_route(step):
    class Sloppy:
        def search(self, request):
            yield step

    with pytest.raises(fr.PluginError, match='solver "Sloppy"'):
        fr.solve(fr.Problem(network(LINE)), solver=Sloppy())


def test_a_solver_gets_only_what_it_supports():
    class Plain:
        def search(self, request):
            weights = request.weights()
            assert weights.symmetric
            assert weights.matrix()[0].tolist() == [0, 1, 3, 6]
            assert request.score([[0, 1, 2, 3], [0, 2, 1, 3]]).tolist() == [12, 16]
            yield [2, 3, 0, 1]
            yield fr.PROVEN

    plan = fr.solve(fr.Problem(network(LINE)), solver=Plain())
    assert (plan.routes[0].stops, plan.optimal) == (tuple("ABCDA"), True)
    with pytest.raises(fr.UnsupportedError, match=r'"Plain".*one-way.*aco'):
        fr.solve(fr.Problem(fr.Network.from_matrix(RING)), solver=Plain())


def test_a_reader_is_found_by_its_own_test(saved):
    class Pairs:
        def accepts(self, source):
            return source.suffix == ".pairs"

        def read(self, source):
            return network([(a, b, 1) for a, b in source.text.split()])

    engine = fr.Engine([plugin(readers={"pairs": Pairs})])
    assert engine.read_network(saved("AB BC", "x.pairs")).places == tuple("ABC")


def test_a_misspelt_hook_is_an_error():
    with pytest.raises(fr.PluginError, match="fuzzyroute_ranking"):
        fr.Engine([plugin(ranking={})])


def test_a_name_clash_is_reported_and_the_first_keeps_the_name():
    engine = fr.Engine([plugin(rankings={"median-average": Cautious})])
    assert "already has that name" in engine.registry.faults[0]
    assert engine.solve(ONE_ROAD, ranking="median-average").score == 3.75


def test_installed_plugins_are_found_and_broken_ones_skipped(tmp_path, monkeypatch):
    info = tmp_path / "extra-1.dist-info"
    info.mkdir()
    (info / "METADATA").write_text("Name: extra\nVersion: 1\n")
    (info / "entry_points.txt").write_text("[fuzzyroute]\nbroken = not_there\ngood = extra\n")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setitem(sys.modules, "extra", plugin(rankings={"cautious": Cautious}))
    registry = fr.Engine().registry
    assert registry.rankings["cautious"].origin == "extra"
    assert "not_there" in registry.faults[0]
    with pytest.raises(fr.InputError, match=r"Unknown ranking.*not_there"):
        registry.rankings.build("lost")
    with pytest.raises(fr.InputError, match="switched off"):
        fr.Engine(installed=False).solve(ONE_ROAD, ranking="cautious")


@pytest.mark.parametrize(
    ("package", "reader", "faults"),
    [("fuzzyroute_pyvrp", "solomon", 0), ("fuzzyroute_pyvrp", "osrm", 1), ("other", "solomon", 1)],
)
def test_an_old_plugin_may_still_offer_what_moved_into_the_core(package, reader, faults, caplog):
    plugin = types.ModuleType(package)
    plugin.fuzzyroute_readers = fr.hookimpl(lambda: {reader: object})
    engine = fr.Engine([plugin], installed=False)
    assert len(engine.faults) == len(caplog.records) == faults
    assert engine.registry.readers[reader].origin == "fuzzyroute"
