"""Damage good benchmarks and replies at random: each is read, or refused with an InputError."""

import io
import json
import random

import pytest

import fuzzyroute as fr
from tests.formats.networks.test_replies import ENDS, LAYOUTS, TIMES, osrm
from tests.formats.problems.test_vrplib import LI_LIM, MIXED, SITES, SOLOMON, VRPLIB
from tests.formats.test_any_input import ROUNDS, damaged, garbled

ENGINE = fr.Engine(installed=False)
WEIGHTS = "EXPLICIT\nEDGE_WEIGHT_FORMAT: LOWER_DIAG_ROW\nEDGE_WEIGHT_SECTION\n0 1 0\n2 3 0"
TOUR = "TYPE: TSP\nDIMENSION: 3\nEDGE_WEIGHT_TYPE: {}\nNODE_COORD_SECTION\n1 0 0\n2 1 1\n3 2.5 0\n"
FLEET = """SERVICE_TIME : 2
VEHICLES : 2
TIME_WINDOW_SECTION
1 0 99
2 5 20
3 0 50
VEHICLES_DEPOT_SECTION
1 1
2 1
"""
TEXTS = [
    *(("tsplib", TOUR.format(kind)) for kind in ("EUC_2D", "GEO", "MAN_2D", WEIGHTS)),
    ("vrplib", VRPLIB.replace("EOF", FLEET)),
    ("vrplib", VRPLIB.replace("EUC_2D", WEIGHTS)),
    ("vrplib", MIXED),
    ("vrplib", SITES),
    ("solomon", SOLOMON),
    ("li-lim", LI_LIM),
]
POINTS = [{"lat": 50, "lon": 8 + n} for n in range(3)]
REPLIES = [
    ("osrm", osrm([end | {"distance": 9} for end in ENDS], fallback_speed_cells=[[0, 1]])),
    ("valhalla", LAYOUTS["concise"](TIMES) | {"warnings": [{"text": "No date"}]}),
    ("valhalla", LAYOUTS["verbose"](TIMES) | {"sources": POINTS, "targets": POINTS}),
    ("google", LAYOUTS["distance matrix"](TIMES) | {"origin_addresses": list("abc")}),
    ("google", [cell | {"status": {}} for cell in LAYOUTS["routes"](TIMES)]),
]


def is_read(data, reader, **options):
    try:
        ENGINE.read_problem(io.BytesIO(data), format=reader, **options)
    except fr.InputError:
        return False
    except Exception as error:
        raise AssertionError(data) from error
    return True


def rearranged(text, rng):
    """Drop, repeat or move a line, and perhaps cut the text short."""
    lines = text.split("\n")
    line = lines.pop(rng.randrange(len(lines)))
    for _ in range(rng.randrange(3)):
        lines.insert(rng.randrange(len(lines)), line)
    return "\n".join(lines)[: rng.randrange(2 * len(text))].encode()


@pytest.mark.parametrize("number", range(len(TEXTS)))
def test_benchmarks(number):
    rng, (reader, text) = random.Random(number), TEXTS[number]
    assert is_read(text.encode(), reader)
    files = (rng.choice([garbled, rearranged])(text, rng) for _ in range(ROUNDS))
    outcomes = {is_read(data, reader, rounding=rng.choice([None, "tenth"])) for data in files}
    assert outcomes == {True, False}


@pytest.mark.parametrize("number", range(len(REPLIES)))
def test_replies(number):
    rng, (reader, reply) = random.Random(number), REPLIES[number]
    assert is_read(json.dumps(reply).encode(), reader)
    files = (json.dumps(damaged(reply, rng)).encode() for _ in range(ROUNDS))
    assert {is_read(data, reader) for data in files} == {True, False}
