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


def routes(times):
    return [routes_cell(a, b, time) for a, row in enumerate(times) for b, time in enumerate(row)]


def distance_matrix(*rows):
    return {"status": "OK", "rows": [{"elements": list(row)} for row in rows]}


def osrm(ends, times=TIMES, **more):
    return {"code": "Ok", "durations": times, "sources": ends, "destinations": ends} | more


def legs(network):
    return {(a, b): time.a1 for a, b, time in network.graph.edges(data="time")}


LAYOUTS = {
    "routes": routes,
    "concise": lambda times: {"sources_to_targets": {"durations": times}},
    "verbose": lambda times: {"sources_to_targets": [[{"time": t} for t in r] for r in times]},
    "osrm": lambda times: {"code": "Ok", "durations": times},
    "sources alone": lambda times: {"durations": times, "sources": ENDS[:2]},
    "distance matrix": lambda times: distance_matrix(*(map(google_cell, row) for row in times)),
}


@pytest.mark.parametrize("layout", LAYOUTS.values(), ids=LAYOUTS)
def test_the_diagonal_shows_that_origins_are_not_destinations(read, layout):
    with pytest.raises(fr.InputError, match=r"diagonal holds 160 s, 402 s.*the same places"):
        read(layout([[160, 700], [650, 402]]))
    assert legs(read(layout([[1, 700], [650, 0]]))) == {("0", "1"): 700, ("1", "0"): 650}


def test_a_diagonal_between_the_same_points_is_only_pointed_out(read, caplog):
    assert legs(read(osrm(ENDS[:2], [[0, 7], [6, 95]]))) == {("0", "1"): 7, ("1", "0"): 6}
    assert "to itself: 1 (95 s)" in caplog.text


@pytest.mark.parametrize("key", ["distance", "snapped_distance"])
def test_far_snaps_are_named(read, caplog, key):
    ends = [end | {key: 30.5} for end in ENDS]
    read(osrm(ends))
    assert not caplog.text
    ends[1] |= {key: 250_000, "name": "Quay"}
    notes = read(osrm(ends, [[0] * 3] * 3)).notes
    assert "there: Quay (250.0 km). " in caplog.text
    assert "Are latitude and longitude swapped?" in notes[-1]


POINTS = [{"lat": 50, "lon": 8}, None]
APART = [[0, None], [None, None]]


@pytest.mark.parametrize(
    ("reply", "warning"),
    [
        (osrm(ENDS, fallback_speed_cells=[[0, 1], [2, 0]]), "found no road: 0 → 1, 2 → 0."),
        ([*routes(TIMES)[:7], routes_cell(2, 1, 9) | {"fallbackInfo": {"reason": "SERVER_ERROR"}},
          routes_cell(2, 2, 0)], "the one asked for: 2 → 1."),
        (osrm([ENDS[0], None], APART), "no road near these points: 1."),
        (LAYOUTS["verbose"](APART) | {"sources": POINTS, "targets": POINTS}, "these points: 1."),
        (LAYOUTS["concise"](TIMES) | {"warnings": [{"code": 1, "text": "No date"}]}, "No date"),
    ],
)  # fmt: skip
def test_what_the_service_could_not_do_is_passed_on(read, caplog, reply, warning):
    read(reply)
    assert warning in caplog.text


def test_a_time_just_under_zero_is_zero(read, caplog):
    assert legs(read(osrm(ENDS[:2], [[0, -0.1], [4, 0]]))) == {("0", "1"): 0, ("1", "0"): 4}
    assert "read as 0: 0 → 1" in caplog.text
    for time in (-1, -157):
        with pytest.raises(fr.InputError, match=f"0 → 1 has the time {time}"):
            read(osrm(ENDS[:2], [[0, time], [4, 0]]))


@pytest.mark.parametrize(
    ("names", "places"),
    [
        (["Route", "Route", "Route 1"], ("Route 0", "Route 1 (1)", "Route 1")),
        (["2", "Lane", ""], ("2", "Lane", "2 (2)")),
        (["Lane", "", "Lane"], ("Lane 0", "1", "Lane 2")),
    ],
)
def test_each_place_gets_a_name_of_its_own(read, names, places):
    ends = [end | {"name": name} for end, name in zip(ENDS, names, strict=True)]
    assert read(osrm(ends)).places == places


def test_valhallas_elements_go_by_their_indices(read):
    cells = [{"from_index": a, "to_index": b, "time": time} for a, b, time in reversed(CELLS)]
    network = read({"sources_to_targets": [cells[:3], cells[3:6], cells[6:]]})
    assert legs(network) == legs(read({"durations": TIMES}))


def test_a_route_matrix_may_have_static_durations_and_a_bare_diagonal(read):
    reply = [
        {"originIndex": a, "destinationIndex": b}
        | ({"staticDuration": f"{a + 3.5}s"} if a != b else {})
        for a in (0, 1)
        for b in (0, 1)
    ]
    assert legs(read(reply)) == {("0", "1"): 3.5, ("1", "0"): 4.5}


GOOD, LOST = google_cell(0), {"status": "NOT_FOUND"}


@pytest.mark.parametrize(
    ("reply", "message"),
    [
        ({"code": "Ok", "distances": TIMES}, "distances but no durations.*annotations=duration"),
        ({"code": "Ok", "routes": [], "waypoints": []}, '"durations" is missing.*routes'),
        ({"message": "Forbidden", "error_detail": "No scope"}, "error: Forbidden: No scope"),
        ({"error": "Quota exceeded"}, "error: Quota exceeded"),
        ([*routes(TIMES)[:4], {"error": {"code": 429, "message": "Slow down"}}], "Slow down"),
        ([{}, {"originIndex": 1, "status": {"code": 5, "message": "No id"}}], "origin 1.*No id"),
        (routes(TIMES)[:-1], "8 elements for 3 by 3 places.*cut short"),
        ([{"distanceMeters": 5, "duration": "1s"}] * 4, "has originIndex.*FieldMask"),
        ([{"originIndex": a, "destinationIndex": b} for a, b, _ in CELLS], "has duration.*Mask"),
        ([*routes(TIMES)[:7], {"originIndex": 2, "destinationIndex": 1}], "no duration from"),
        (distance_matrix([GOOD, LOST], [LOST, LOST]), "geocode .* origin 1, destination 1"),
        (distance_matrix([{"status": "MAX_ROUTE_LENGTH_EXCEEDED"}]), "destination 0: MAX_ROUTE"),
        (distance_matrix([{"status": "OK"}]), '"duration" is missing'),
        ({"sources_to_targets": {"distances": TIMES}}, '"durations" is missing.*only distances'),
        ({"sources_to_targets": [[{"distance": 0}]]}, 'has a "time"'),
        ({"durations": []}, "is empty"),
        ({"durations": [[0, 1], [1]]}, "differ in length"),
    ],
)  # fmt: skip
def test_an_error_names_its_cause(read, reply, message):
    with pytest.raises(fr.InputError, match=rf"reply0\.json: .*{message}"):
        read(reply)
