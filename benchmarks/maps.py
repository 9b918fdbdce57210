"""Times from maps beside OSRM's, and a plan of 300 stops from the extract.

With OSRM installed (see servers.py) it also tries random points in every region. `--fit` fits the
delays at junctions to Heidelberg's, and to no other region's.
"""

import json
import os
import sys
import tempfile
from pathlib import Path

import numpy as np

import fuzzyroute as fr
from benchmarks import data, servers, tables
from benchmarks.processes import command
from fuzzyroute.formats.networks.osm import read_extract
from fuzzyroute.network.maps.building import JUNCTION_DELAYS, build
from fuzzyroute.network.maps.car import CLASSES

#: Where customers are.
LOCAL = ("tertiary", "unclassified", "residential", "living_street")


def legs(network: fr.Network, points: list) -> dict[str, np.ndarray]:
    """Time and measure the leg from each point to each, as a plan does."""
    places = network.nearest(points)

    def leg(start: object, end: object) -> tuple[float, float]:
        problem = fr.Problem(network, [], [fr.Vehicle(start, end=end)])
        route = fr.evaluate(problem, [[start, end]]).routes[0]
        return route.duration.a2, 1000 * route.distance

    table = np.array([[leg(a, b) if a != b else (0, 0) for b in places] for a in places])
    return {"seconds": table[..., 0], "metres": table[..., 1]}


def agreement(network: fr.Network, table: dict) -> dict[str, float]:
    """Return the shares of the legs over two minutes that are within 20% of the table's."""
    is_long = np.array(table["seconds"], dtype=float) > 120
    return {
        key: np.mean(np.abs(ours[is_long] / np.array(table[key], dtype=float)[is_long] - 1) <= 0.2)
        for key, ours in legs(network, table["points"]).items()
    }


def random_points(path: Path, count: int, kinds: tuple[str, ...] = LOCAL) -> list:
    """Draw nodes of the map's ways, whether or not they can be reached."""
    extract = read_extract(fr.Source.open(path))
    is_wanted = np.array([CLASSES[street.road_class] in kinds for street in extract.streets])
    points = extract.points[is_wanted[extract.ways] & np.isfinite(extract.points[:, 0])]
    return np.random.default_rng(0).choice(np.unique(points, axis=0), count, False).tolist()


def osrm_table(path: Path, points: list) -> dict:
    with (
        tempfile.TemporaryDirectory() as folder,
        servers.osrm(servers.build_osrm(path, Path(folder))) as url,
    ):
        roads = fr.fetch_network(points, url).roads
    seconds = np.where(np.isfinite(roads.times[..., 0]), roads.times[..., 0], np.nan)
    return {"points": points, "seconds": seconds, "metres": 1000 * roads.distances}


def compare(folder: Path) -> None:
    tables.header("region", "points", "times within 20%", "distances within 20%")
    for path in sorted(folder.glob("*.osm.pbf")):
        region, network, known = path.name.partition(".")[0], fr.read_network(path), {}
        if (saved := folder / f"{region}-osrm-table.json").exists():
            known["the saved 25"] = json.loads(saved.read_text())
        if servers.are_installed():
            known["80 at random"] = osrm_table(path, random_points(path, 80))
        for name, table in known.items():
            tables.row(region, name, *(f"{s:.1%}" for s in agreement(network, table).values()))


def fit(path: Path) -> None:
    from scipy.optimize import least_squares

    extract, table = read_extract(fr.Source.open(path)), osrm_table(path, random_points(path, 40))
    is_long = table["seconds"] > 120

    def errors(delays: np.ndarray) -> np.ndarray:
        ours = legs(build(extract, tuple(delays)).network(), table["points"])["seconds"]
        return np.log(ours[is_long] / table["seconds"][is_long])

    robust = {"loss": "soft_l1", "f_scale": 0.03, "diff_step": 0.05, "max_nfev": 5}
    print(least_squares(errors, JUNCTION_DELAYS, bounds=(0, 20), **robust).x.round(1))


def plan(path: Path, scratch: Path) -> None:
    rows = (f"{lat + 5e-5},{lon}" for lat, lon in random_points(path, 300))
    (scratch / "stops.csv").write_text("\n".join(["lat,lon", *rows]))
    os.environ["FUZZYROUTE_CACHE"] = str(scratch / "cache")
    command("warmup")
    tables.header("300 stops in Heidelberg with a spread, whole command", "seconds", "MB")
    for name in ("from the extract", "again, with the map in the cache"):
        done = command("solve", path, "--stops", scratch / "stops.csv", "--spread", "10%,40%")
        tables.row(name, f"{done.seconds:.1f}", f"{done.megabytes:.0f}")


if __name__ == "__main__":
    os.environ["FUZZYROUTE_CACHE"] = "off"
    heidelberg = data.folder() / "maps" / "heidelberg.osm.pbf"
    if "--fit" in sys.argv:
        fit(heidelberg)
    else:
        with tempfile.TemporaryDirectory() as scratch:
            plan(heidelberg, Path(scratch))
        compare(heidelberg.parent)
