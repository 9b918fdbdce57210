import pytest

import fuzzyroute as fr
from tests.networks import LINE, network
from tests.oracles import add_up


def test_arrivals_along_a_given_route():
    plan = fr.evaluate(fr.Problem(network(LINE)), [list("ACBDA")])
    assert [visit.arrival.a2 for visit in plan.routes[0].visits] == [3, 5, 10, 16]
    assert (plan.score, plan.done_by(0.9), plan.optimal) == (16, 16, False)


@pytest.mark.parametrize(
    ("routes", "message"),
    [
        ([list("ABBDA")], "repeats B and misses C"),
        ([list("ABACDA")], "repeats A"),
        ([list("ABCDEA")], "no stop, at E"),
        ([list("BACDB")], "begin.*at A"),
        ([list("ABCD")], "end.*at A"),
        ([list("ABQDA")], 'no place "Q"'),
        (list("ABCDA"), "list of routes"),
        ([list("ABA"), list("ACDA")], "2 routes"),
    ],
)
def test_what_is_wrong_with_a_route_is_named(routes, message):
    with pytest.raises(fr.InputError, match=message):
        fr.evaluate(fr.Problem(network([*LINE, ("D", "E", 1)]), list("ABCD")), routes)


def test_a_missing_road_never_reaches_a_result():
    with pytest.raises(fr.NoRouteError, match="A → C, B → D, D → A"):
        fr.evaluate(fr.Problem(network(LINE)), [list("ACBDA")], legs="direct")


def test_stops_are_named_by_id_or_by_place():
    stops = [fr.Stop("C", id="first"), fr.Stop("C", id="second"), "B"]
    problem = fr.Problem(network(LINE), stops, [fr.Vehicle("A")])
    plan = fr.evaluate(problem, [["A", "C", "B", "first", "A"]])
    assert [visit.stop.name for visit in plan.routes[0].visits] == ["second", "B", "first", "A"]
    assert fr.evaluate(problem, plan) == plan


@pytest.mark.parametrize("arithmetic", ["standard", "lattice", "weakest"])
def test_legs_and_service_combine_all_at_once(arithmetic):
    out, service, on = (1, 2, 4, 7), (3, 5, 5, 10), (2, 5, 6, 8)
    town = network([("A", "B", out), ("B", "C", on)])
    problem = fr.Problem(town, [fr.Stop("B", service=service)], [fr.Vehicle("A", end="C")])
    route = fr.evaluate(problem, [list("ABC")], arithmetic=arithmetic).routes[0]
    assert tuple(route.visits[0].arrival) == out
    assert list(route.duration) == add_up([out, service, on], arithmetic).tolist()
