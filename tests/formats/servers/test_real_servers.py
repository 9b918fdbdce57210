"""OSRM and Valhalla themselves, built on Monaco and listening on loopback."""

import json

import httpx
import numpy as np
import pytest
from typer.testing import CliRunner

import fuzzyroute as fr
from benchmarks import servers
from fuzzyroute.cli import app

pytestmark = pytest.mark.skipif(
    not servers.are_installed(), reason="osrm-bindings and pyvalhalla need Python 3.12 or later"
)

PARIS = (48.857, 2.352)


@pytest.fixture(scope="module")
def monaco(data):
    return data / "maps" / "monaco.osm.pbf"


@pytest.fixture(scope="module")
def points(data):
    """250 points, each a few metres from one of 25 on Monaco's streets."""
    known = json.loads((data / "maps" / "monaco-osrm-table.json").read_text())["points"]
    return (np.tile(known, (10, 1)) + np.random.default_rng(0).normal(0, 1e-4, (250, 2))).round(6)


@pytest.fixture(scope="module")
def prepared(monaco, tmp_path_factory):
    return servers.build_osrm(monaco, tmp_path_factory.mktemp("osrm"))


@pytest.fixture(scope="module")
def osrm(prepared):
    with servers.osrm(prepared) as url:
        yield url


@pytest.fixture(scope="module")
def tiles(monaco, tmp_path_factory):
    return servers.build_valhalla(monaco, tmp_path_factory.mktemp("valhalla"))


@pytest.fixture(scope="module")
def valhalla(tiles):
    with servers.valhalla(tiles) as url:
        yield url


def one_osrm_table(url, points):
    listed = ";".join(f"{lon},{lat}" for lat, lon in points)
    address = f"{url}/table/v1/driving/{listed}?annotations=duration,distance"
    return httpx.get(address, trust_env=False, timeout=60).json()


def seconds(network):
    return network.roads.times[..., 0]


def command(*arguments):
    result = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return json.loads(result.stdout)


def test_tiles_from_osrm_equal_one_large_table(prepared, osrm, points):
    assert one_osrm_table(osrm, points)["code"] == "TooBig"
    with servers.osrm(prepared, "--max-table-size", 1000) as unlimited:
        whole = one_osrm_table(unlimited, points)
    told = []
    network = fr.fetch_network(points, osrm, progress=lambda *counts: told.append(counts))
    assert np.array_equal(seconds(network), np.maximum(whole["durations"], 0))
    assert np.allclose(1000 * network.roads.distances, np.maximum(whole["distances"], 0))
    assert told == sorted(told)
    assert told[-1] == (250**2, 250**2)


def test_a_lower_limit_is_found(prepared, osrm, points):
    with servers.osrm(prepared, "--max-table-size", 10) as strict:
        network = fr.fetch_network(points[:30], strict)
    assert np.array_equal(seconds(network), seconds(fr.fetch_network(points[:30], osrm)))


def test_osrms_far_snap_is_named(osrm, points, caplog):
    network = fr.fetch_network([*points[:2], PARIS], osrm, labels=["A", "B", "Paris"])
    assert "Paris" in caplog.text
    assert "Paris" in network.notes[1]


def test_tiles_from_valhalla_equal_one_large_table(tiles, valhalla, points):
    places = [{"lat": lat, "lon": lon} for lat, lon in points[:60].tolist()]
    body = {"sources": places, "targets": places, "costing": "auto", "verbose": True}
    with servers.valhalla(tiles, max_matrix_location_pairs=10_000) as unlimited:
        reply = httpx.post(
            f"{unlimited}/sources_to_targets", json=body, trust_env=False, timeout=60
        )
    whole = np.array([[cell["time"] for cell in row] for row in reply.json()["sources_to_targets"]])
    # Valhalla's search among many points depends a little on which they are.
    ours = seconds(fr.fetch_network(points[:60], valhalla, "valhalla"))
    assert np.isclose(ours, whole, rtol=0.02, atol=1).mean() > 0.98


@pytest.mark.parametrize("stray", [PARIS, (44.5, 7.4)], ids=["too far", "off the map"])
def test_a_point_that_valhalla_refuses_costs_no_other_leg(valhalla, points, stray, caplog):
    network = fr.fetch_network([*points[:3], stray], valhalla, "valhalla", [*"ABC", "Stray"])
    assert np.isfinite(seconds(network)[:3, :3]).all()
    assert np.isinf(seconds(network)[3, :3]).all()
    assert "Stray" in caplog.text


@pytest.mark.parametrize("service", ["osrm", "valhalla"])
def test_a_fetched_network_takes_a_spread_and_can_be_used_again(service, request, points, saved):
    rows = "".join(f"P{n},{lat},{lon}\n" for n, (lat, lon) in enumerate(points[:6]))
    orders = saved(f"name,lat,lon\n{rows}")
    router, kept = f"{service}:{request.getfixturevalue(service)}", orders.with_name("kept.json")
    flags = "--spread", "10%,40%", "--json"
    plan = command("solve", orders, "--router", router, "--save-network", kept, *flags)
    a1, a2, _, a4 = plan["duration"]
    assert (a1, a4) == pytest.approx((0.9 * a2, 1.4 * a2))
    assert command("solve", kept, *flags)["duration"] == pytest.approx(plan["duration"])


def test_a_vroom_request_gets_its_times_from_the_router(osrm, points, saved):
    depot, job = points[:2, ::-1].tolist()
    request = {"vehicles": [{"id": 1, "start": depot}], "jobs": [{"id": 1, "location": job}]}
    path = saved(json.dumps(request), "request.json")
    answer = command("solve", path, "--router", f"osrm:{osrm}", "--output-format", "vroom")
    table = one_osrm_table(osrm, points[:2])
    assert answer["summary"]["duration"] == pytest.approx(table["durations"][0][1], abs=1)
    assert answer["summary"]["distance"] == pytest.approx(table["distances"][0][1], abs=1)
