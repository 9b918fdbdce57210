"""Small inputs that break routing libraries, put to every registered solver."""

import networkx as nx
import numpy as np
import pytest

import fuzzyroute as fr
from tests.networks import LINE, RING, STAR, network, random_times


@pytest.fixture(params=list(fr.Engine().registry.solvers))
def solve(request):
    def run(roads, stops=None, start=None, end=None, **settings):
        built = roads if isinstance(roads, fr.Network) else network(roads)
        vehicles = None if start is None else [fr.Vehicle(start, end=end)]
        return fr.solve(fr.Problem(built, stops, vehicles), solver=request.param, **settings)

    run.solver = request.param
    return run


@pytest.mark.parametrize(("stops", "score"), [("A", 0), ("AB", 2), ("ABC", 6), ("AC", 6)])
def test_tiny(solve, stops, score):
    assert solve(LINE, list(stops)).score == score


def test_two_places_with_unequal_directions(solve):
    assert solve(network([("A", "B", 2), ("B", "A", 7)], nx.DiGraph)).score == 9


def test_ends(solve):
    fixed = solve(LINE, start="B", end="C")
    assert (fixed.score, fixed.routes[0].stops) == (10, tuple("BADC"))
    assert solve(LINE, start="B", end=fr.ANYWHERE).score == 7
    assert solve(LINE, start=fr.ANYWHERE, end="C").score == 9
    assert solve(LINE, start=fr.ANYWHERE, end=fr.ANYWHERE).score == 6
    closed = solve(LINE, start="C")
    assert (closed.score, closed.routes[0].stops[::4]) == (12, ("C", "C"))


def test_ends_with_nothing_between(solve):
    assert solve(LINE, [], start="A", end="D").routes[0].path == tuple("ABCD")
    assert solve(LINE, ["A"], start="A", end=fr.ANYWHERE).routes[0].stops == ("A",)
    assert solve(LINE, ["C"], start=fr.ANYWHERE, end=fr.ANYWHERE).score == 0


def test_one_way(solve):
    ring = fr.Network.from_matrix(RING, "ABC")
    assert solve(ring).score == 3
    assert solve(ring, start="A", end=fr.ANYWHERE).score == 2


def test_passing_through(solve):
    roads = [("A", "B", 2), ("B", "C", 2), ("A", "C", 9)]
    assert solve(roads).score == 8
    assert solve(roads, legs="direct").score == 13
    assert solve(fr.Network.from_matrix([[0, 2, 9], [2, 0, 2], [9, 2, 0]]), legs="paths").score == 8


def test_a_star_has_no_direct_tour(solve):
    assert solve(STAR).score == 12
    with pytest.raises(fr.NoRouteError, match=r"no such tour.*paths") as caught:
        solve(STAR, legs="direct")
    assert caught.value.proven


def test_only_a_proof_says_that_there_is_no_tour(solve):
    petersen = [(a, b, 1) for a, b in nx.petersen_graph().edges]
    with pytest.raises(fr.NoRouteError, match="paths") as caught:
        solve(petersen, legs="direct")
    assert caught.value.proven == (solve.solver in ("auto", "exhaustive"))
    assert ("may exist" in str(caught.value)) != caught.value.proven


def test_a_lone_cycle_is_found(solve):
    cycle = (
        np.random.default_rng(0).permutation(14 if solve.solver == "exhaustive" else 40).tolist()
    )
    roads = [(a, b, 1) for a, b in zip(cycle, cycle[1:] + cycle[:1], strict=True)]
    plan = solve(network(sorted(roads), nx.DiGraph), start=cycle[0], legs="direct")
    assert plan.routes[0].stops == (*cycle, cycle[0])


def test_a_subset_drives_through_other_places(solve):
    assert solve(LINE, ["A", "C"]).routes[0].path == tuple("ABCBA")


def test_unreachable_stops_are_all_named(solve):
    town = network(LINE, lone="QR")
    assert solve(town, list("ABCD")).score == 12
    with pytest.raises(fr.NoRouteError, match="Q, R cannot be reached from A"):
        solve(town)


def test_a_dead_end_can_only_end_a_route(solve):
    town = network([("A", "B", 1), ("B", "A", 1), ("B", "Z", 1)], nx.DiGraph)
    with pytest.raises(fr.NoRouteError, match="Z cannot be left"):
        solve(town)
    assert solve(town, start="A", end=fr.ANYWHERE).routes[0].stops == tuple("ABZ")


def test_two_dead_ends_exclude_each_other(solve):
    with pytest.raises(fr.NoRouteError, match="Y and Z"):
        solve(network([("A", "Y", 1), ("A", "Z", 1)], nx.DiGraph), start="A", end=fr.ANYWHERE)


@pytest.mark.parametrize("scale", [1e-9, 1e12])
def test_scale(solve, scale):
    assert solve([(a, b, time * scale) for a, b, time in LINE]).score / scale == pytest.approx(12)


@pytest.mark.parametrize(("dtype", "huge"), [(np.int32, 2**31 - 1), (float, np.inf)])
def test_huge_reverse_arcs(solve, dtype, huge):
    matrix = np.where(np.array(RING) == 5, huge, RING).astype(dtype)
    assert solve(fr.Network.from_matrix(matrix)).score == 3


def test_an_offset_on_every_leg_changes_nothing(solve):
    if solve.solver == "aco-classic":
        pytest.skip("the paper's visibility, 1/D, depends on an offset by definition")
    matrix = random_times(9, seed=1, symmetric=False)[..., 1]
    plain, offset = (solve(fr.Network.from_matrix(matrix + extra)) for extra in (0, 1e10))
    assert plain.routes[0].stops == offset.routes[0].stops


def test_rounding_does_not_keep_a_search_going(solve):
    grid = [(0.1 * x, 0.1 * y) for x in range(3) for y in range(4)]
    assert solve(fr.Network.from_coordinates(grid, metric="euclidean")).score == pytest.approx(1.2)


def test_a_road_of_no_time(solve):
    plan = solve([*LINE, ("B", "E", 0)])
    assert (plan.score, sorted(plan.routes[0].stops[1:])) == (12, list("ABCDE"))


def test_several_orders_at_one_place(solve):
    orders = [fr.Stop("C", id=1), fr.Stop("C", id=2), fr.Stop("A", id=3), "B", "D"]
    plan = solve(LINE, orders, start="A")
    assert plan.score == 12
    assert {visit.stop.name for visit in plan.routes[0].visits} == {1, 2, 3, "A", "B", "D"}


@pytest.mark.parametrize("legs", ["direct", "paths"])
def test_parallel_roads(solve, legs):
    crisp = network([("A", "B", 8), ("A", "B", 3), ("B", "B", 1)], nx.MultiGraph)
    assert solve(crisp, legs=legs).score == 6
    both = network([("A", "B", (10, 11, 25)), ("A", "B", (12, 13, 15))], nx.MultiGraph)
    for ranking, key in (("mean-of-maxima", 0), ("centroid", 1)):
        roads = solve(both, ranking=ranking, legs=legs).routes[0].roads
        assert roads == (("A", "B", key), ("B", "A", key))


def test_labels_come_back_as_given(solve):
    labels = [9000000001, "x", (1, 2), 0]
    plan = solve([(a, b, 1) for a, b in zip(labels, labels[1:] + labels[:1], strict=True)])
    assert sorted(map(repr, plan.routes[0].stops[1:])) == sorted(map(repr, labels))
