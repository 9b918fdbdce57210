"""The instances of Dabia et al. (2013) and Arigliano et al. (2019) as problems."""

import json
from pathlib import Path

import numpy as np

import fuzzyroute as fr


def read_instance(path: Path) -> fr.Problem:
    """The score is the sum of finish less departure. Dabia's vehicles choose when to leave."""
    given = json.loads(path.read_text())
    distances, end = np.array(given["distances"], dtype=float), given["end_depot"]
    speeds = np.array(given["cluster_speeds"])[np.array(given["clusters"])]
    times = np.where(
        np.array(given["digraph"]["arcs"])[..., None], distances[..., None] / speeds, np.inf
    )
    network = fr.Network.from_periods(
        {
            start: fr.Network.from_matrix(times[..., zone])
            for zone, (start, _) in enumerate(given["speed_zones"])
        }
    )
    services, demands = (given.get(key, [0] * end) for key in ("service_times", "demands"))
    windows = given["time_windows"]
    stops = [
        fr.Stop(node, service=services[node], window=windows[node], demand=demands[node])
        for node in range(1, end)
    ]
    vehicle = fr.Vehicle(
        0,
        end=end,
        depart=fr.BEST if "capacity" in given else 0,
        shift=(0, windows[end][1]),
        capacity=given.get("capacity"),
        waiting_cost=1,
    )
    return fr.Problem(network, stops, [vehicle] * given["vehicle_count"])
