import json
from itertools import pairwise

import numpy as np
import pytest

import fuzzyroute as fr


@pytest.fixture
def drawn(tmp_path):
    """Return the geometries of a round trip through (longitude, latitude) points, in order."""

    def draw(*points):
        network = fr.Network.from_coordinates([point[::-1] for point in points])
        plan = fr.evaluate(fr.Problem(network), [[*range(len(points)), 0]])
        fr.write_plan(plan, tmp_path / "map.geojson", network)
        features = json.loads((tmp_path / "map.geojson").read_text())["features"]
        return [feature["geometry"] for feature in features]

    return draw


@pytest.mark.parametrize("east", [-179.97, 180.03])
def test_a_line_is_cut_at_the_antimeridian(drawn, east):
    line, *_ = drawn((179.98, -16), (east, -17))
    assert line["type"] == "MultiLineString"
    expected = [
        [[179.98, -16], [180, -16.4]],
        [[-180, -16.4], [-179.97, -17], [-180, -16.4]],
        [[180, -16.4], [179.98, -16]],
    ]
    for part, wanted in zip(line["coordinates"], expected, strict=True):
        assert np.allclose(part, wanted, rtol=0)


def test_longitudes_run_from_minus_180_to_180(drawn):
    line, *points = drawn((286, 40), (286.1, 41))
    assert line == {"type": "LineString", "coordinates": [[-74, 40], [-73.9, 41], [-74, 40]]}
    assert [point["coordinates"] for point in points] == line["coordinates"]


def test_no_part_goes_round_the_world(drawn):
    rng = np.random.default_rng(0)
    for _ in range(40):
        longitudes = rng.choice([179, 180, -180, -179, 181, -181], 4).tolist()
        line, *_ = drawn(*zip(longitudes, range(4), strict=True))
        parts = [line["coordinates"]] if line["type"] == "LineString" else line["coordinates"]
        assert all(len(part) > 1 and np.abs(part).max() <= 180 for part in parts)
        width = sum(abs(a[0] - b[0]) for part in parts for a, b in pairwise(part))
        assert width == np.abs(np.diff(np.mod([*longitudes, longitudes[0]], 360))).sum()
