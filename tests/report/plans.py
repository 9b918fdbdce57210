"""Made-up plans for pictures. Each comes with its network."""

from pathlib import Path

import networkx as nx
import numpy as np

import fuzzyroute as fr
from tests.networks import LINE, STAR, network

EVERY_RULE = Path(__file__).parents[1] / "formats" / "stored" / "rules-problem-1.json"
ODD_NAMES = [
    "Depot",
    "東京駅 🚚",
    r"$5 \frac{ or $6",
    "<script>document.title='run'</script>",
    "</svg><img src=x>&amp;",
    "bell\x07\x00\nnul\ud800",
    "long " * 200 + "end",
    (3, "a"),
    7,
    "",
]


def evaluated(town, routes, stops=None, vehicles=None):
    given = {"stops": stops, "vehicles": vehicles}
    problem = fr.Problem(town, **{key: value for key, value in given.items() if value})
    return fr.evaluate(problem, routes), town


def oddly_named():
    ring = [*ODD_NAMES, "Depot"]
    town = network([(a, b, (1, 2, 4)) for a, b in zip(ODD_NAMES, ring[1:], strict=True)])
    return evaluated(town, [ring])


def two_vans():
    """Early waits at X until 09:00 and is back at (550, 560, 570, 590). Late misses Y's window."""
    times = [("H", "X", (10, 20, 30, 50)), ("H", "Y", (5, 10, 10, 15)), ("H", "Z", 90)]
    stops = [fr.Stop("X", window=(540, 600)), fr.Stop("Y", window=(480, 500))]
    vans = [fr.Vehicle("H", id="Early", shift=(480, 720)), fr.Vehicle("H", id="Late", depart=510)]
    return evaluated(network(times).in_unit("min"), [list("HXH"), list("HYH")], stops, vans)


def every_rule():
    """Blue reloads, rests, waits for Farm's second window and is late at Inn. Tower is optional."""
    problem, config = fr.read_problem(EVERY_RULE)
    routes = {
        "Blue": ["Depot", "order 1", "Depot", "Farm", "Inn", "Depot"],
        "Red": ["Depot", "collect 7", "drop 7", "Depot"],
        "Green": ["Quay", "Yard", "Depot"],
    }
    return fr.evaluate(problem, routes, config), problem.network


def many_vans():
    """Thirty vans with two stops each, whose details are long or look like markup."""
    town = fr.Network.from_coordinates(50 + np.random.default_rng(0).random((61, 2)) / 9)
    details = {"<b>": "<img src=x>", "Notes": "x" * 200}
    stops = [fr.Stop(place, window=(480, 490), details=details) for place in range(1, 61)]
    vans = [fr.Vehicle(0, id=f"Van {number}", depart=480) for number in range(30)]
    return evaluated(town, [[0, n, n + 30, 0] for n in range(1, 31)], stops, vans)


def left_out(*served):
    town = network(STAR)
    stops = [*served, fr.Stop("Z", window=(0, 1))]
    return fr.solve(fr.Problem(town, stops, [fr.Vehicle("H")])), town


def in_order(town):
    return evaluated(town, [[*town.places, town.places[0]]])


def free_ends():
    van = fr.Vehicle(fr.ANYWHERE, end=fr.ANYWHERE)
    return evaluated(network(LINE), [list("ABCD")], vehicles=[van])


def islands():
    town = network([*LINE, ("P", "Q", 0)], nx.MultiDiGraph, lone=["R"])
    return evaluated(town, [list("AD")], ["D"], [fr.Vehicle("A", end="D")])


AWKWARD = {
    "odd names": oddly_named,
    "violations": two_vans,
    "unserved": lambda: left_out("X"),
    "no routes": left_out,
    "one place": lambda: in_order(fr.Network.from_matrix([[0]])),
    "no time": lambda: in_order(fr.Network.from_matrix(np.zeros((3, 3)))),
    "one point": lambda: in_order(fr.Network.from_coordinates([(52, 13)] * 2)),
    "free ends": free_ends,
    "islands": islands,
}
