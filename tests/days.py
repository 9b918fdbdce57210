"""Made-up days, and plain, slow answers about them that share no code with the engine."""

import math
from itertools import permutations

import numpy as np

import fuzzyroute as fr
from tests.networks import random_times
from tests.oracles import add_up


def random_day(stops, seed, vehicles=1, ends=(0, 0), missing=0.0):
    """Return a problem in which some stops are usually left out, and its matrix."""
    rng = np.random.default_rng(seed)
    times = random_times(stops + 2, seed, symmetric=seed % 2 == 0, missing=missing)
    day = 150 * stops / vehicles
    calls = []
    for place in range(2, stops + 2):
        opens = rng.uniform(0, day)
        window = [None, (opens, opens + rng.uniform(0, day / 2)), (None, opens + 50)][place % 3]
        service = np.sort(rng.uniform(0, 30, 4)) * (rng.random() < 0.7)
        calls.append(fr.Stop(place, service=service, window=window, demand=rng.integers(0, 5, 2)))
    start, end = (fr.ANYWHERE if place is None else place for place in ends)
    room = rng.uniform(1.6, 4, (vehicles, 2)) * stops / vehicles
    fleet = [
        fr.Vehicle(start, end=end, shift=(10, day * rng.uniform(0.9, 1.8)), capacity=capacity)
        for capacity in room
    ]
    return fr.Problem(fr.Network.from_matrix(times), calls, fleet), times


def quantile(time, level):
    a1, a2, a3, a4 = time
    return a1 + 2 * level * (a2 - a1) if level <= 0.5 else a3 + (2 * level - 1) * (a4 - a3)


def drive(times, vehicle, stops, arithmetic):
    """Return the candidates for each arrival and for the finish, and the duration."""
    origins, parts, arrivals = [(vehicle.shift[0], 0)], [], []
    here = vehicle.start

    def total(first):
        return add_up(parts[first:], arithmetic) if parts[first:] else np.zeros(4)

    for stop in [*stops, fr.Stop(vehicle.end)]:
        if fr.ANYWHERE not in (here, stop.place):
            parts.append(times[here, stop.place])
            if np.isinf(parts[-1]).any():
                return None, None
        arrivals.append([moment + total(first) for moment, first in origins])
        if stop.window and stop.window[0] > -math.inf:
            origins.append((stop.window[0], len(parts)))
        parts += [tuple(stop.service)] * (stop.service.a4 > 0)
        here = stop.place
    return arrivals, total(0)


def allowed_duration(times, vehicle, stops, arithmetic, level):
    """Return the route's duration, or None if it breaks a rule."""
    if np.any(sum(np.array(stop.demand) for stop in stops) > np.array(vehicle.capacity)):
        return None
    arrivals, duration = drive(times, vehicle, stops, arithmetic)
    if arrivals is None:
        return None
    dues = [*(stop.window[1] if stop.window else math.inf for stop in stops), vehicle.shift[1]]
    pairs = zip(arrivals, dues, strict=True)
    in_time = all(quantile(time, level) <= due for candidates, due in pairs for time in candidates)
    return duration if in_time else None


def brute_force(problem, times, arithmetic, score, level):
    """Return how many stops the one vehicle must leave out, and the best score."""
    for count in range(len(problem.stops), 0, -1):
        durations = [
            allowed_duration(times, problem.vehicles[0], order, arithmetic, level)
            for order in permutations(problem.stops, count)
        ]
        if scores := [float(score(time)) for time in durations if time is not None]:
            return len(problem.stops) - count, min(scores)
    return len(problem.stops), 0


def assert_sound(plan, problem, times, arithmetic="standard", *, served):
    """At least `served` stops are served, each once; the rest are listed; no rule is broken."""
    assert len(problem.stops) - len(plan.unserved) >= served
    named = [left.stop.name for left in plan.unserved]
    for route in plan.routes:
        stops = [visit.stop for visit in route.visits if visit.stop in problem.stops]
        duration = allowed_duration(times, route.vehicle, stops, arithmetic, plan.config.on_time)
        assert duration is not None
        assert np.allclose(duration, route.duration)
        named += [stop.name for stop in stops]
    assert sorted(named) == sorted(stop.name for stop in problem.stops)
