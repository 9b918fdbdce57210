from itertools import pairwise

import networkx as nx
import numpy as np
import pytest

import fuzzyroute as fr
from tests.networks import LINE, network


def random_streets(seed, directed):
    rng = np.random.default_rng(seed)
    streets = nx.grid_2d_graph(5, 5)
    streets = streets.to_directed() if directed else streets
    for *_, data in streets.edges(data=True):
        data["time"] = np.cumsum(rng.random(4) ** 3 * 10) * (rng.random() > 0.1)
    return streets


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_networkx_confirms_every_leg(directed, seed):
    streets = random_streets(seed, directed)
    problem = fr.Problem(fr.Network.from_graph(streets), list(streets)[::3])
    plan = fr.solve(problem, ranking="median-average")
    route = plan.routes[0]
    legs = (
        nx.dijkstra_path_length(streets, *leg, weight=lambda a, b, data: data["time"].mean())
        for leg in pairwise(route.stops)
    )
    assert plan.optimal
    assert plan.score == pytest.approx(sum(legs))
    assert tuple(route.duration) == pytest.approx(nx.path_weight(streets, route.path, "time"))


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("ranking", ["centroid", "deadline:time=20", "credibility"])
def test_evaluating_a_plan_gives_it_again(directed, ranking):
    streets = random_streets(0, directed)
    problem = fr.Problem(fr.Network.from_graph(streets), list(streets)[::-3])
    settings = {"ranking": ranking, "arithmetic": "lattice"}
    plan = fr.solve(problem, **settings)
    assert fr.evaluate(problem, [plan.routes[0].stops], **settings).routes == plan.routes
    assert plan.score == pytest.approx(plan.stats.history[-1].score)


@pytest.mark.parametrize("arithmetic", ["standard", "lattice", "weakest"])
def test_cutting_a_road_into_pieces_changes_nothing(arithmetic):
    whole = network([("A", "B", (4, 6, 8, 14))])
    cut = network([("A", "x", (1, 2, 3, 9)), ("x", "B", (3, 4, 5, 5))])
    plans = [fr.solve(fr.Problem(town, ["A", "B"]), arithmetic=arithmetic) for town in (whole, cut)]
    assert plans[0].duration == plans[1].duration


def test_optimal_covers_the_choice_of_roads():
    """Under the lattice rule the risk is paid once, so the road that loses alone wins twice."""
    roads = [("A", "B", (10, 10, 10, 22)), ("A", "B", (12.5,) * 4)]
    problem = fr.Problem(network(roads, nx.MultiGraph))
    plan = fr.solve(problem, arithmetic="lattice", ranking="median-average")
    assert (plan.score, plan.optimal) == (25, False)  # the other road would score 23
    assert fr.solve(problem, ranking="median-average").optimal


def test_optimal_holds_where_no_other_roads_could_help():
    fuzzy_line = [(a, b, (time, 2 * time, 5 * time)) for a, b, time in LINE]
    assert fr.solve(fr.Problem(network(fuzzy_line)), arithmetic="lattice").optimal
    assert fr.solve(fr.Problem(network([*fuzzy_line, ("A", "D", (50, 60, 90))]))).optimal


def test_too_many_stops_on_a_graph_are_refused():
    with pytest.raises(fr.UnsupportedError, match="5,000 places"):
        fr.solve(fr.Problem(network([(n, n + 1, 1) for n in range(6_000)])))
