"""Errors, slow replies and cut-off ones, from a stand-in for OSRM on loopback."""

import json
import sys
import threading
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from typer.testing import CliRunner

import fuzzyroute as fr
from fuzzyroute.cli import app
from fuzzyroute.formats.servers import connection

POINTS = [(43.73, 7.42), (43.74, 7.43)]
TABLE = {"code": "Ok", "durations": [[0, 60], [70, 0]], "distances": [[0, 900], [950, 0]]}


def reply(status=200, body=TABLE, **headers):
    def send(handler):
        content = body if isinstance(body, bytes) else json.dumps(body).encode()
        handler.send_response(status)
        for name, value in ({"Content_Length": len(content)} | headers).items():
            handler.send_header(name.replace("_", "-"), value)
        handler.end_headers()
        handler.wfile.write(content)

    return send


def silence(handler):
    handler.server.is_done.wait()


def trickle(handler):
    reply(body=b"", Content_Length=10**6)(handler)
    while not handler.server.is_done.wait(0.02):
        handler.wfile.write(b" ")


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        asked, replies = self.server.asked, self.server.replies
        asked.append(self.path)
        with suppress(ConnectionError):
            replies[min(len(asked), len(replies)) - 1](self)

    def log_message(self, *_):
        pass


@pytest.fixture
def server(monkeypatch):
    """Gives its `replies` in turn, and then the last of them again."""
    monkeypatch.setattr(connection, "PAUSES", (0, 0))
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as own:
        own.asked, own.replies, own.is_done = [], [reply()], threading.Event()
        own.url = f"http://127.0.0.1:{own.server_port}"
        threading.Thread(target=own.serve_forever, args=(0.01,)).start()
        yield own
        own.is_done.set()
        own.shutdown()


FAULTS = {
    "answered 503": reply(503, b"busy"),
    "broke off its reply": reply(body=b'{"code": "Ok", "dur', Content_Length=500),
    "cut off, or not JSON": reply(body=b'{"code": "Ok", "dur'),
    "timed out": silence,
    "timed out after 0.3 s": trickle,
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_lasting_fault_is_named_after_three_tries(server, fault):
    server.replies = [FAULTS[fault]]
    with pytest.raises(fr.FuzzyRouteError, match=f"{server.url} .*{fault}"):
        fr.fetch_network(POINTS, server.url, timeout=0.3)
    assert len(server.asked) == 3


def test_a_passing_fault_costs_nothing(server):
    server.replies = [FAULTS["answered 503"], FAULTS["broke off its reply"], reply()]
    network = fr.fetch_network(POINTS, server.url, labels="AB")
    assert tuple(network.graph.edges["B", "A"]["time"]) == (70,) * 4


@pytest.mark.parametrize(
    ("given", "fault"),
    [
        (reply(400, {"code": "InvalidQuery", "message": "Query string malformed"}), "malformed"),
        (reply(404, b"<html>"), "status 404"),
        (reply(302, b"", Location="/elsewhere"), "not followed"),
        (reply(body=TABLE | {"durations": [[0]]}), "table of 2 by 2"),
        (reply(body=[1, 2]), "OSRM at"),
    ],
)
def test_a_refusal_or_a_wrong_table_is_not_asked_for_again(server, given, fault):
    server.replies = [given]
    with pytest.raises(fr.InputError, match=fault):
        fr.fetch_network(POINTS, server.url)
    assert len(server.asked) == 1


def test_a_point_with_no_way_back_is_named(server, caplog):
    server.replies = [reply(body=TABLE | {"durations": [[0, 60], [None, 0]]})]
    fr.fetch_network(POINTS, server.url, labels=["Depot", "Island"])
    assert "no way back: Island" in caplog.text


def test_a_key_in_the_address_is_sent_and_never_shown(server):
    server.replies = [reply(503, b"")]
    with pytest.raises(fr.FuzzyRouteError) as caught:
        fr.fetch_network(POINTS, f"{server.url}/osrm?key=made-up")
    assert server.asked[0].startswith("/osrm/table/v1/driving/7.420000,43.730000;")
    assert server.asked[0].endswith("&key=made-up")
    assert "made-up" not in str(caught.value)


@pytest.mark.parametrize("address", [None, "", "http://", "osrm"])
def test_there_is_no_default_host(address):
    with pytest.raises(fr.InputError, match="There is no default"):
        fr.fetch_network(POINTS, address)


def test_the_missing_package_is_named(server, monkeypatch):
    monkeypatch.setitem(sys.modules, "httpx", None)
    with pytest.raises(fr.UnsupportedError, match="pip install httpx"):
        fr.fetch_network(POINTS, server.url)


def test_only_a_flag_names_a_server(server, saved):
    router, network = f"osrm:{server.url}", {"places": ["A", "B"], "coordinates": POINTS}
    plain = {"format": 1, "network": network}
    documents = [
        plain | {"router": router},
        plain | {"settings": {"router": router}},
        plain | {"network": network | {"router": router}},
        plain | {"network": server.url},
        {
            "router": router,
            "vehicles": [{"id": 1, "start": POINTS[0][::-1]}],
            "jobs": [{"id": 1, "location": POINTS[1][::-1]}],
        },
    ]

    def run(*arguments):
        return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)

    for document in documents:
        assert run("solve", saved(json.dumps(document), "day.json")).exit_code == 2
    lines = saved("\n".join(map(json.dumps, documents)), "days.jsonl")
    run("batch", lines, "-o", plans := lines.with_name("plans.jsonl"))
    assert ["error" in json.loads(line) for line in plans.read_text().splitlines()] == [True] * 5
    assert not server.asked
    assert run("solve", saved(json.dumps(plain), "day.json"), "--router", router).exit_code == 0
    assert len(server.asked) == 1
