"""Made-up days in morning and afternoon slots: what paid hours change, and one more order."""

import json
import statistics
import subprocess
import sys
import time
from pathlib import Path

import attrs
import numpy as np

import fuzzyroute as fr
from benchmarks import tables

EXAMPLES = Path(__file__).parent.parent / "examples"
FLAGS = (
    [],
    ["--paid-hours"],
    ["--paid-hours", "--balance", "1"],
    ["--paid-hours", "--balance", "5"],
)
STOPS, VANS, DAYS = 200, 8, 5
PAID = {"depart": fr.BEST, "waiting_cost": 1}
RULES = {
    "windows and loads": {},
    "and paid hours": PAID,
    "and a break and reloads": PAID | {"breaks": [fr.Break(30, (690, 810))], "reload": 15},
}


def paid_hours() -> None:
    """A van is paid from its departure until its typical finish."""
    tables.header("flags", "paid hours", "of which idle", "km", "stops a van")
    for flags in FLAGS:
        files = [EXAMPLES / "orders.csv", "--vehicles", EXAMPLES / "fleet.csv"]
        command = [sys.executable, "-m", "fuzzyroute", "solve", *files, *flags, "--json"]
        routes = json.loads(subprocess.check_output(command))["routes"]
        paid = sum(sum(r["finish"][1:3]) / 2 - r["departure"] for r in routes)
        stops = sorted((len(route["visits"]) - 1 for route in routes), reverse=True)
        tables.row(
            f"`{' '.join(flags)}`" if flags else "none",
            f"{paid / 60:.1f}",
            f"{sum(route['idle'] for route in routes) / 60:.1f}",
            f"{sum(route['distance'] for route in routes):.0f}",
            ", ".join(map(str, stops + [0] * (5 - len(stops)))),
        )


def made_up_day(seed: int, rules: dict) -> fr.Problem:
    rng = np.random.default_rng(seed)
    points = (52.52, 13.405) + rng.uniform(-1, 1, (STOPS + 2, 2)) * (0.07, 0.11)
    points[0] = 52.52, 13.405
    slots = rng.choice([480, 780], STOPS + 2).tolist()
    stops = [
        fr.Stop(n, service=(3, 5, 8), window=(slots[n], slots[n] + 240), demand=1 + n % 4)
        for n in range(1, STOPS + 2)
    ]
    vans = [fr.Vehicle(0, id=n, shift=(480, 1050), capacity=80, **rules) for n in range(VANS)]
    return fr.Problem(fr.Network.from_coordinates(points), stops, vans)


def one_more_order() -> None:
    titles = "seconds with `keep`", "slowest", "moved", "seconds without", "moved"
    tables.header("rules", *titles, "score with `keep`")
    for name, rules in RULES.items():
        seconds, moved, scores = ({True: [], False: []} for _ in range(3))
        for seed in range(DAYS):
            day = made_up_day(seed, rules)
            earlier = fr.solve(attrs.evolve(day, stops=day.stops[:-1]))
            for keep in True, False:
                began = time.perf_counter()
                plan = fr.solve(day, initial=earlier, keep=keep)
                seconds[keep].append(time.perf_counter() - began)
                moved[keep].append([change.kind for change in plan.changes].count("moved"))
                scores[keep].append(plan.score)
                assert not plan.unserved
        tables.row(
            name,
            f"{statistics.median(seconds[True]):.2f}",
            f"{max(seconds[True]):.2f}",
            f"{np.mean(moved[True]):.0f}",
            f"{statistics.median(seconds[False]):.2f}",
            f"{np.mean(moved[False]):.0f}",
            f"{sum(scores[True]) / sum(scores[False]) - 1:+.1%}",
        )


if __name__ == "__main__":
    fr.warmup()
    paid_hours()
    one_more_order()
