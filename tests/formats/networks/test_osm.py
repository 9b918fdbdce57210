import gzip
import json
import pickle
import sys

import osmium
import pytest

import fuzzyroute as fr
from benchmarks.maps import agreement
from fuzzyroute.formats.networks import map_cache, osm
from tests.maps import drive, osm_xml, point

NODES = {1: (0, 0), 2: (30, 20), 3: (60, 0), 4: (60, 500), 5: (0, 500)}
WAYS = [([1, 2, 3], {}), ([3, 4, 5, 1], {"oneway": "yes"})]
TOWN = osm_xml(NODES, WAYS)


def times(network):
    return {(a, b): time.a2 for a, b, time in network.graph.edges(data="time")}


@pytest.fixture
def town(saved):
    return saved(TOWN, "town.osm")


@pytest.fixture
def pbf(town):
    with osmium.SimpleWriter(str(path := town.with_suffix(".osm.pbf"))) as writer:
        osmium.apply(str(town), writer)
    return path


def test_a_map_is_the_same_however_it_was_saved(town, pbf, saved):
    files = [
        pbf,
        saved(pbf.read_bytes(), "download"),
        saved(f"\n {TOWN}", "export.xml"),
        saved(TOWN.encode("utf-8-sig"), "marked.osm"),
        saved(gzip.compress(TOWN.encode()), "town.osm.gz"),
        saved(osm_xml(dict(reversed(NODES.items())), WAYS, order=("way", "node")), "overpass.osm"),
    ]
    for file in files:
        assert times(fr.read_network(file)) == times(fr.read_network(town))


def test_an_editors_new_nodes_count(town, saved):
    ways = [([-node for node in nodes], tags) for nodes, tags in WAYS]
    drawn = saved(osm_xml({-node: at for node, at in NODES.items()}, ways), "drawn.osm")
    ours, theirs = (sorted(times(fr.read_network(file)).values()) for file in (drawn, town))
    assert ours == theirs


def test_a_way_ends_where_the_extract_was_cut(saved):
    network = fr.read_network(saved(osm_xml(NODES, [([1, 2, 99, 4, 5, 1], {})]), "cut.osm"))
    assert drive(network, (30, 20), (60, 500)).distance == pytest.approx(0.596, abs=0.001)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (TOWN[:-40], "town.osm: This is not a whole OpenStreetMap extract"),
        (TOWN.replace('lat="0.0000000"', 'lat="north"'), "not a whole OpenStreetMap extract"),
        ('<!DOCTYPE osm [<!ENTITY a "b">]><osm version="0.6"/>', "entities"),
        (osm_xml(NODES, [([1, 2], {"highway": "footway"})]), "no road that a car may use"),
        (osm_xml({}, WAYS), "not the nodes"),
        (osm_xml(NODES, [([1, 2, 3], {"route": "ferry"})]), "both reach and leave"),
    ],
)
def test_bad_maps(saved, content, message):
    with pytest.raises(fr.InputError, match=message):
        fr.read_network(saved(content, "town.osm"))


def test_a_download_that_was_cut_short(pbf, saved):
    with pytest.raises(fr.InputError, match="cut short"):
        fr.read_network(saved(pbf.read_bytes()[:-20], "half.osm.pbf"))


def test_the_missing_package_is_named(town, monkeypatch):
    monkeypatch.setitem(sys.modules, "osmium", None)
    with pytest.raises(fr.UnsupportedError, match="pip install osmium"):
        fr.read_network(town)


def test_routes_follow_the_bends(town, tmp_path):
    network = pickle.loads(pickle.dumps(fr.read_network(town)))
    problem = fr.Problem(network, network.nearest([point(0, 0), point(60, 0)]))
    fr.write_plan(fr.solve(problem), tmp_path / "plan.geojson", network)
    line = json.loads((tmp_path / "plan.geojson").read_text())["features"][0]["geometry"]
    assert line["coordinates"] == [list(point(*NODES[node]))[::-1] for node in (1, 2, 3, 2, 1)]


class TestCache:
    @pytest.fixture(autouse=True)
    def folder(self, tmp_path, monkeypatch):
        monkeypatch.setenv("FUZZYROUTE_CACHE", str(tmp_path / "cache"))
        monkeypatch.setattr(map_cache, "_LEAST_BYTES", 0)
        return tmp_path / "cache"

    def test_a_map_is_read_once(self, town, monkeypatch):
        first = fr.read_network(town)
        monkeypatch.delattr(osm, "read_extract")
        again = fr.read_network(town)
        assert times(again) == times(first)
        assert again.nearest([point(70, 300)]) == first.nearest([point(70, 300)])

    def test_a_changed_map_is_read_again_and_few_are_kept(self, saved, folder):
        for limit in range(10, 110, 10):
            network = fr.read_network(saved(TOWN.replace('"45"', f'"{limit}"'), "town.osm"))
            assert times(network)[1, 3] * limit == pytest.approx(324.5, abs=0.5)
        assert len(list(folder.iterdir())) == 8

    def test_a_broken_cache_costs_only_time(self, town, folder, monkeypatch):
        expected = times(fr.read_network(town))
        (stored,) = folder.iterdir()
        stored.write_bytes(stored.read_bytes()[:500])
        assert times(fr.read_network(town)) == expected
        monkeypatch.setenv("FUZZYROUTE_CACHE", str(town / "not a folder"))
        assert times(fr.read_network(town)) == expected


@pytest.mark.parametrize("region", ["monaco", pytest.param("heidelberg", marks=pytest.mark.slow)])
def test_times_and_distances_agree_with_osrm(data, region):
    network = fr.read_network(data / "maps" / f"{region}.osm.pbf")
    table = json.loads((data / "maps" / f"{region}-osrm-table.json").read_text())
    shares = agreement(network, table)
    assert shares["seconds"] >= 0.9
    assert shares["metres"] >= 0.9
