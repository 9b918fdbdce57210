"""`evaluate` names each broken rule, and by how much. Places lie ten minutes apart along a road."""

import pytest

import fuzzyroute as fr
from fuzzyroute import Break, Shipment, Stop
from tests.networks import ROAD

PARCEL = Shipment(Stop("A"), Stop("B"), load=3)


@pytest.mark.parametrize(
    ("stops", "rules", "route", "broken", "words"),
    [
        ([Stop("B", windows=[(0, 5), (9, 12)])], {}, "HBH", ("window", "B", 8), "closes at"),
        (["B"], {"shift": (0, 45), "speed_factor": 0.8}, "HBH", ("shift", "Blue", 5), "shift ends"),
        (
            [Stop("A", pickup=4), Stop("B", demand=3)],
            {"capacity": 5},
            "HABH",
            ("capacity", "Blue", 2),
            "it carries 7",
        ),
        ([PARCEL], {"capacity": 2}, "HABH", ("capacity", "Blue", 1), "it carries 3"),
        ([PARCEL], {}, "HBAH", ("shipments", "B", 1), "without having collected at A"),
        ([PARCEL], {}, "HAH", ("shipments", "A", 1), "does not go on to deliver at B"),
        (
            [Stop("A", skills={"cold", "lift", "tall"})],
            {"skills": {"lift"}},
            "HAH",
            ("skills", "A", 2),
            "which Blue lacks",
        ),
        ([Stop("A", vehicle="Red")], {}, "HAH", ("vehicle", "A", 1), "by Red, and not by Blue"),
        (
            ["C"],
            {"depart": 1, "breaks": [Break(20, window=(0, 5)), Break(5, window=(6, 9))]},
            "HCH",
            ("breaks", "Blue", 1 + 20 - 9),
            "Blue's break is",
        ),
        (
            [Stop("B", window=(30, 40))],
            {"max_duration": 44},
            "HBH",
            ("max_duration", "Blue", 6),
            "over its max_duration",
        ),
        (
            [Stop("B", service=99)],
            {"max_driving": 33},
            "HBH",
            ("max_driving", "Blue", 7),
            "over its max_driving",
        ),
        (["B"], {"max_distance": 16}, "HBH", ("max_distance", "Blue", 4), "4 over"),
        (list("ABC"), {"max_stops": 1}, "HABCH", ("max_stops", "Blue", 2), "2 over"),
        (["A"], {"reload": 5}, "HAHH", ("reload", "Blue", 1), "not between two stops"),
    ],
)
def test_a_broken_rule_has_a_name_and_an_amount(stops, rules, route, broken, words):
    vans = [fr.Vehicle("H", id="Blue", **rules), fr.Vehicle("H", id="Red")]
    (found,) = fr.evaluate(fr.Problem(ROAD, stops, vans), {"Blue": list(route)}).violations
    assert (found.kind, found.name, found.amount) == broken
    assert words in found.message


def test_lateness_at_a_price_is_no_violation():
    problem = fr.Problem(ROAD, [Stop("B", window=(0, 12), late_cost=2)], [fr.Vehicle("H")])
    plan = fr.evaluate(problem, [list("HBH")])
    assert (plan.violations, plan.routes[0].visits[0].late, plan.score) == ((), 8, 40 + 2 * 8)
