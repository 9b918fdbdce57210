"""Whatever a file holds, reading it gives a network or an error that is meant for users."""

import io
import json
import os
import random
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

import fuzzyroute as fr

READERS = [None, *fr.Engine().registry.readers]
ENDS = [{"name": "a", "location": [8, 50], "lat": 50, "lon": 8}] * 2
EDGE = {"from": "A", "to": "B", "time": [1, 2], "class": "x", "key": 0, "shape": [[50, 8]] * 3}
MAPPED = {
    "places": ["A", "B"],
    "coordinates": [[50, 8], [51, 8]],
    "metric": "haversine",
    "unit": "s",
}
PROBLEM = {
    "format": 1,
    "stops": ["A", {"lat": 50, "lon": 8, "id": 1, "service": 2}],
    "vehicles": [{"start": "A", "end": {"anywhere": True}, "depart": "08:00"}],
    "settings": {"ranking": {"name": "centroid"}, "seed": 1, "legs": "paths"},
}
SPREAD = {"under": 0.1, "over": 0.2, "by_class": {"x": [0, 1]}}
DOCUMENTS = [
    {"code": "Ok", "durations": [[0, 1], [2, 0]], "sources": ENDS, "destinations": ENDS},
    {"sources_to_targets": [[{"time": 0}] * 2] * 2, "sources": ENDS, "targets": ENDS},
    {
        "status": "OK",
        "origin_addresses": ["a"],
        "rows": [{"elements": [{"status": "OK", "duration": {"value": 1}}]}],
    },
    [{"originIndex": 0, "destinationIndex": 0, "duration": "1s", "status": {}}],
    PROBLEM
    | {
        "network": MAPPED
        | {"directed": True, "edges": [EDGE, EDGE | {"time": 1}], "spread": SPREAD}
    },
    PROBLEM | {"network": MAPPED | {"matrix": [[0, [1, 2]], [None, 0]]}},
    PROBLEM | {"network": MAPPED | {"speed": [1, 2]}},
]
TEXTS = [
    "from,to,min,max,oneway,class\nA,B,1,2,yes,x\nB,C,0.5,2,no,\n",
    "from;to;time (s)\nA;B;0:01:30\nA;B;1,5\n",
    ",A,B\nA,0,1\nB,2,0\n",
    "name,lat,lon,service\nA,50,8,1\nB,51,8,0:02:00\n",
    "DIMENSION: 2\nEDGE_WEIGHT_TYPE: GEO\nNODE_COORD_SECTION\n1 0 0\n2 1 1\nEOF",
    "DIMENSION: 3\nEDGE_WEIGHT_TYPE: EXPLICIT\n"
    "EDGE_WEIGHT_FORMAT: UPPER_ROW\nEDGE_WEIGHT_SECTION\n1 2 3",
]
ODD_VALUES = [
    None,
    True,
    -1,
    0,
    1e308,
    10**400,
    float("nan"),
    float("inf"),
    "",
    "x",
    [],
    [[]],
    [1, [2]],
    {},
    {"a": 1},
]
ODD_WORDS = [
    "",
    ",",
    ";",
    "\n",
    '"',
    "-1",
    "0",
    "nan",
    "inf",
    "1e999",
    "9" * 400,
    "é",
    "²",
    "A",
    "<",
    ":",
]
ROUNDS = int(os.environ.get("FUZZYROUTE_FUZZ_ROUNDS", 200))


def read(data, **options):
    try:
        result = fr.read_network(io.BytesIO(data), **options)
    except fr.PluginError as error:  # the engine's wrapping of a crash in a reader
        raise AssertionError(data) from error
    except fr.FuzzyRouteError as error:
        return error
    return result


def damaged(value, rng):
    if not isinstance(value, dict | list) or not value or rng.random() < 0.12:
        return rng.choice(ODD_VALUES)
    copy = value.copy()
    key = rng.choice(list(copy) if isinstance(copy, dict) else range(len(copy)))
    copy[key] = damaged(copy[key], rng)
    if rng.random() < 0.1:
        del copy[key]
    return copy


def garbled(text, rng):
    words = re.findall(r"[\w.]+|.|\n", text)
    for _ in range(rng.randint(1, 3)):
        words[rng.randrange(len(words))] = rng.choice(ODD_WORDS)
    return "".join(words).encode()


@given(st.binary() | st.text().map(str.encode), st.sampled_from(READERS))
def test_noise(data, reader):
    assert isinstance(read(data, format=reader), fr.Network | fr.FuzzyRouteError)


@pytest.mark.parametrize("number", range(len(DOCUMENTS)))
def test_damaged_documents(number):
    rng, document = random.Random(number), DOCUMENTS[number]
    assert isinstance(read(json.dumps(document).encode()), fr.Network)
    for _ in range(ROUNDS):
        read(json.dumps(damaged(document, rng)).encode())


@pytest.mark.parametrize("number", range(len(TEXTS) + 1))
def test_garbled_text(number, streets_file):
    rng, text = random.Random(number), [*TEXTS, streets_file.read_text()][number]
    assert isinstance(read(text.encode()), fr.Network)
    for _ in range(ROUNDS):
        read(garbled(text, rng))
