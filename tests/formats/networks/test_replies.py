"""Made-up replies in each service's layout, and real ones from the public data."""

import json

import pytest

import fuzzyroute as fr

TIMES = [[0, 60, None], [90, 0, 30], [45, 20, 0]]
ENDS = [{"location": [8 + i / 10, 50]} for i in range(3)]
CELLS = [(a, b, time) for a, row in enumerate(TIMES) for b, time in enumerate(row)]


def google_cell(time):
    return (
        {"status": "ZERO_RESULTS"}
        if time is None
        else {"status": "OK", "duration": {"value": time}}
    )


def routes_cell(a, b, time):
    found = {"condition": "ROUTE_NOT_FOUND"} if time is None else {"duration": f"{time}s"}
    return {
        key: index for key, index in (("originIndex", a), ("destinationIndex", b)) if index
    } | found


@pytest.fixture
def read(saved):
    def run(*replies, **options):
        files = [saved(json.dumps(reply), f"reply{n}.json") for n, reply in enumerate(replies)]
        return fr.read_network(files, **options)

    return run


@pytest.mark.parametrize(
    "reply",
    [
        {"code": "Ok", "durations": TIMES, "sources": ENDS, "destinations": ENDS},
        {
            "durations": TIMES,
            "sources": ENDS,
            "destinations": ENDS,
            "metadata": {"service": "matrix"},
        },
        {"sources_to_targets": {"durations": TIMES}},
        {"sources_to_targets": [[{"time": time} for time in row] for row in TIMES]},
        {"status": "OK", "rows": [{"elements": list(map(google_cell, row))} for row in TIMES]},
        [routes_cell(*cell) for cell in reversed(CELLS)],
    ],
)
def test_each_layout_and_a_null_is_no_road(read, reply):
    network = read(reply)
    roads = [(int(a), int(b), time.a1) for a, b, time in network.graph.edges(data="time")]
    assert roads == [cell for cell in CELLS if cell[2]]
    assert network.unit == "s"


@pytest.mark.parametrize(
    ("reply", "message"),
    [
        ({"code": "TooBig", "message": "Too many coordinates"}, "TooBig: Too many coordinates"),
        ({"message": "Not Authorized"}, "Not Authorized"),
        ({"error": {"code": 6004, "message": "Over the limit"}}, "Over the limit"),
        ({"error_code": 171, "error": "No suitable edges", "status": "Bad Request"}, "No suitable"),
        ({"status": "REQUEST_DENIED", "error_message": "Bad key", "rows": []}, "DENIED: Bad key"),
        ([{"error": {"code": 400, "message": "Bad mask", "status": "INVALID"}}], "Bad mask"),
        ({"code": "Ok", "durations": TIMES[:2]}, "2 origins by 3 destinations"),
        ({"durations": TIMES, "sources": ENDS, "destinations": ENDS[::-1]}, "differ"),
        ({"code": "Ok", "distances": TIMES}, "durations"),
        ([{"originIndex": 10**9, "duration": "1s"}], "1 elements"),
    ],
)
def test_a_reply_that_cannot_be_used_says_why(read, reply, message):
    with pytest.raises(fr.InputError, match=rf"reply0\.json.*{message}"):
        read(reply)


def test_matrices_combine_in_ascending_order(read, caplog):
    night, midday, rush = ([[0, a], [b, 0]] for a, b in ((60, 120), (90, 60), (180, 300)))
    edges = read(*({"durations": m} for m in (night, midday, rush)), unit="min").graph.edges
    assert [tuple(time) for *_, time in edges(data="time")] == [(1, 1.5, 1.5, 3), (1, 2, 2, 5)]
    assert ("1", "0") not in read(
        {"durations": night}, {"durations": [[0, 5], [None, 0]]}
    ).graph.edges
    assert "1 → 0" in caplog.text
    with pytest.raises(fr.InputError, match="same places"):
        read({"durations": night}, {"durations": TIMES})


@pytest.mark.parametrize(
    ("name", "score"),
    [
        ("osrm_table_docs", 382.8 + 222.3 + 199),
        ("mapbox_3x3", 5225.5),
        ("valhalla_concise_docs", 213),
    ],
)
def test_real_replies(data, name, score):
    plan = fr.solve(fr.Problem(fr.read_network(data / "matrices" / f"{name}.json")))
    assert plan.score == pytest.approx(score)


@pytest.mark.parametrize("name", ["mapbox_2x3", "google_dm_java_client", "google_dm_traffic_2x2"])
def test_real_replies_between_different_places_are_refused(data, name):
    with pytest.raises(fr.InputError, match="ask again with the same places"):
        fr.read_network(data / "matrices" / f"{name}.json")
