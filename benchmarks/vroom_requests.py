"""Answers to VROOM's requests beside VROOM's own, both priced and checked by its check mode.

The random requests are made up. `--quick` takes only the smallest.
"""

import json
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np

import fuzzyroute as fr
from benchmarks import data, tables

#: Tasks, a seed, and the tasks for each vehicle. At 32 not all tasks fit, so priorities decide.
CASES = ((100, 1, 12), (100, 2, 12), (100, 3, 32), (200, 1, 12), (200, 2, 32), (500, 1, 12))
HOUR = 3600


class Standing(NamedTuple):
    """VROOM's order of answers: less is better."""

    priority_missed: int
    unassigned: int
    cost: int

    def __str__(self) -> str:
        return f"{self.cost:,}" + f", {self.unassigned} left out" * bool(self.unassigned)


def vroom_input(request: dict):
    import vroom

    # Without both matrices, VROOM would ask a routing server.
    assert all({"durations", "distances"} <= m.keys() for m in request["matrices"].values())
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "request.json").write_text(json.dumps(request))
        return vroom.Input.from_json(path)


def solved_by_vroom(request: dict) -> tuple[dict, float]:
    """Return its answer at exploration level 5 on one thread, and the seconds of its search."""
    given, began = vroom_input(request), time.perf_counter()
    solution = given.solve(exploration_level=5, nb_threads=1)
    return solution.to_dict(), time.perf_counter() - began


def checked_by_vroom(request: dict, answer: dict, at_its_times: bool = False) -> dict:
    """Have VROOM time an answer's routes, or hold them to the answer's own times."""

    def step(given: dict) -> dict:
        times = {"service_at": given["arrival"] + given["waiting_time"]} if at_its_times else {}
        return {key: given[key] for key in ("type", "id") if key in given} | times

    steps = {route["vehicle"]: list(map(step, route["steps"])) for route in answer["routes"]}
    fleet = [vehicle | {"steps": steps.get(vehicle["id"], [])} for vehicle in request["vehicles"]]
    return vroom_input(request | {"vehicles": fleet}).check().to_dict()


def standing(request: dict, answer: dict) -> tuple[Standing, list]:
    """Return how good an answer is by VROOM's check, and its violations."""
    summary = checked_by_vroom(request, answer)["summary"]
    priority = sum(job.get("priority", 0) for job in request.get("jobs", ()))
    priority += sum(2 * shipment.get("priority", 0) for shipment in request.get("shipments", ()))
    found = Standing(priority - summary["priority"], summary["unassigned"], summary["cost"])
    return found, summary["violations"]


def random_request(tasks: int, seed: int, breaks: bool = False, per_vehicle: int = 12) -> dict:
    """A day in a town of 20 km, with one-way times, two depots and every rule."""
    rng = np.random.default_rng([tasks, seed])

    def whole(low: float, high: float) -> int:
        return int(rng.integers(low, high + 1))

    def some(chance: float, **keys: object) -> dict:
        return keys if rng.random() < chance else {}

    points = rng.random((size := 2 + tasks * 9 // 10, 2)) * 20_000
    metres = np.linalg.norm(points[:, None] - points, axis=2) * rng.uniform(1.2, 1.4, (size, size))

    def task(number: int, first: int, last: int) -> dict:
        opens = whole(first * HOUR, last * HOUR)
        windows = [[opens, opens + whole(HOUR, 2 * HOUR)], [opens + 3 * HOUR, opens + 4 * HOUR]]
        return {
            "id": number,
            "location_index": whole(2, size - 1),
            "service": whole(60, 480),
            **some(0.3, setup=whole(30, 180)),
            **some(0.1, service_per_type={"lorry": whole(300, 600)}),
            **some(0.6, time_windows=windows[: whole(1, 2)]),
        }

    def demands() -> dict:
        return some(0.2, skills=[whole(1, 2)]) | some(0.3, priority=whole(1, 10))

    def load() -> list[int]:
        return [whole(1, 10), whole(0, 5)]

    def vehicle(number: int) -> dict:
        is_lorry, depot, begins = number % 3 == 0, number % 2, whole(7, 8) * HOUR
        lunch = {"id": 1, "service": 1800, "time_windows": [[11 * HOUR, 13 * HOUR]]}
        return {
            "id": number,
            "start_index": depot,
            **some(0.85, end_index=depot),
            "type": "lorry" if is_lorry else "van",
            "speed_factor": 0.8 if is_lorry else 1,
            "capacity": [120, 60] if is_lorry else [70, 35],
            "skills": [[1, 2], [1], [2], []][number % 4],
            "time_window": [begins, begins + 9 * HOUR],
            "costs": {
                "fixed": 4000 if is_lorry else 2500,
                "per_hour": 4200 if is_lorry else 3000,
                "per_task_hour": 1800,
                "per_km": 40 if is_lorry else 25,
            },
            **some(0.3, max_tasks=whole(12, 25)),
            **some(0.3, max_travel_time=whole(2 * HOUR, 4 * HOUR)),
            **some(0.3, max_distance=whole(80_000, 140_000)),
            **({"breaks": [lunch]} if breaks else {}),
        }

    pairs = tasks // 8
    return {
        "vehicles": [vehicle(number) for number in range(max(2, tasks // per_vehicle))],
        "jobs": [
            task(n, 8, 13) | demands() | some(0.8, delivery=load()) | some(0.3, pickup=load())
            for n in range(tasks - 2 * pairs)
        ],
        "shipments": [
            {"pickup": task(n, 8, 10), "delivery": task(n, 11, 13), "amount": load()} | demands()
            for n in range(pairs)
        ],
        "matrices": {
            "car": {
                "durations": (metres / 10).round().astype(int).tolist(),
                "distances": metres.round().astype(int).tolist(),
            }
        },
    }


def saved() -> None:
    tables.header("request", "VROOM's cost", "ours", "violations")
    for path in sorted((data.folder() / "vroom").glob("*.answer.json")):
        request = json.loads(path.with_name(path.name.replace(".answer", "")).read_text())
        theirs, _ = standing(request, json.loads(path.read_text()))
        ours, violations = standing(request, fr.solve_vroom(request))
        tables.row(path.name.partition(".")[0], theirs, ours, len(violations))


def race(cases: tuple[tuple[int, int, int], ...], breaks: bool) -> None:
    """We get VROOM's time as our limit. Our seconds also count reading and answering."""
    first = f"tasks, {'with' if breaks else 'no'} breaks"
    tables.header(first, "VROOM", "its cost", "we", "our cost", "gap", "no worse", "violations")
    for size, seed, per_vehicle in cases:
        request = random_request(size, seed, breaks, per_vehicle)
        answer, seconds = solved_by_vroom(request)
        began = time.perf_counter()
        answered = fr.solve_vroom(request, time_limit=seconds)
        spent = time.perf_counter() - began
        (theirs, _), (ours, violations) = (standing(request, a) for a in (answer, answered))
        tables.row(
            size,
            f"{seconds:.1f} s",
            theirs,
            f"{spent:.1f} s",
            ours,
            f"{ours.cost / theirs.cost - 1:+.1%}" if ours[:2] == theirs[:2] else "",
            "yes" if ours <= theirs else "no",
            len(violations),
        )


if __name__ == "__main__":
    fr.warmup()
    saved()
    for with_breaks in (False, True):
        race(CASES[:3] if "--quick" in sys.argv else CASES, with_breaks)
