"""Seeded, made-up days that are small enough for `tests.brute_force`.

Times are whole numbers, so that limits are often met exactly and a failing day is easy to read.
The seed also picks the arithmetic, the ranking and `on_time`.
"""

from typing import NamedTuple

import attrs
import numpy as np

import fuzzyroute as fr
from fuzzyroute import fuzzy
from fuzzyroute.model.vehicle import Underway


@attrs.frozen
class Spread:
    """Neither linear nor monotone."""

    def score(self, times):
        return times[..., 3] - 0.9 * times[..., 0]


@attrs.frozen
class HalfHours:
    """Discontinuous: each half hour that is begun counts in full."""

    monotone = True

    def score(self, times):
        return 30 * np.ceil((times[..., 2] + times[..., 3]) / 60 - 1e-7)


ARITHMETICS = [fuzzy.Standard(), fuzzy.Correlated(), fuzzy.Lattice(), fuzzy.Weakest()]
RANKINGS = [
    *(fuzzy.MedianAverage(), fuzzy.Credibility(0.8), fuzzy.Centroid(), fuzzy.Bisector()),
    *(fuzzy.Deadline(120), Spread(), HalfHours()),
]
STOP_RULES = (
    *("several_windows", "late_cost", "setup", "pickup", "skills", "vehicle", "penalty"),
    *("priority", "service_by_type"),
)
VEHICLE_RULES = (
    *("speed_factor", "reload", "breaks", "max_duration", "max_driving", "max_distance"),
    *("max_stops", "costs", "best_departure", "underway"),
)
RULES = (*STOP_RULES, *VEHICLE_RULES, "shipments", "balance")


class Day(NamedTuple):
    """Plan it with `fr.solve(day.problem, **day.settings)`."""

    problem: fr.Problem
    settings: dict
    #: A matrix of shape (places, places, 4) by the start of its period.
    times: dict
    distances: np.ndarray | None = None


def random_fleet(seed, stops=None):
    """Two or three vehicles and 4 to 7 stops, with windows, shifts and loads only.

    There are several depots, ends of their own, stops at depots, repeated places, ids that look
    like places, and one-way and missing legs.
    """
    dice = _Dice(seed)
    return _day(dice, seed, stops or dice.whole(4, 7), dice.whole(2, 3), ())


def random_rules_day(seed, stops=None, rules=None):
    """One to three vehicles and 3 to 5 calls, with a random mix of `RULES` unless one is given."""
    dice = _Dice(seed)
    rules = dice.mix(RULES) if rules is None else rules
    slow = len({"reload", "breaks", "best_departure"} & set(rules))
    return _day(dice, seed, stops or dice.whole(4, 5) - slow // 2, dice.whole(1, 3), rules)


def random_periods_day(seed, stops=None, rules=None, crisp=False):
    """Like `random_rules_day`, with two to four periods and, unless asked for, no `BEST`."""
    dice = _Dice(seed)
    rules = dice.mix(r for r in RULES if r != "best_departure") if rules is None else rules
    slow = len({"reload", "breaks"} & set(rules))
    count = stops or dice.whole(4, 5) - slow // 2
    return _day(dice, seed, count, dice.whole(1, 3), rules, dice.whole(2, 4), crisp)


class _Dice:
    def __init__(self, seed):
        self.rng = np.random.default_rng(seed)

    def whole(self, low, high):
        return int(self.rng.integers(low, high + 1))

    def chance(self, probability):
        return self.rng.random() < probability

    def one_of(self, *items):
        return items[self.whole(0, len(items) - 1)]

    def mix(self, items):
        share = self.one_of(0.15, 0.3, 0.6)
        return [item for item in items if self.chance(share)]

    def time(self, longest, crisp):
        corners = sorted(self.whole(0, longest) for _ in range(4))
        return corners[2] if crisp else tuple(corners)

    def load(self, low, high, kinds):
        return [self.whole(low, high) for _ in range(kinds)]

    def windows(self, count, earliest=0):
        opens, found = self.whole(earliest, earliest + 200 // count), []
        for _ in range(count):
            found.append((opens, opens + self.whole(10, 120 // count)))
            opens = found[-1][1] + self.whole(1, 60)
        return found


def _day(dice, seed, calls, vehicles, rules, periods=1, crisp=False):
    size, kinds, crisp = calls + 2, dice.whole(1, 2), crisp or dice.chance(0.1)
    times, distances = _roads(dice, size, periods, crisp)
    if not {"costs", "max_distance"} & set(rules):
        distances = None
    networks = {at: fr.Network.from_matrix(times[at], distances=distances) for at in times}
    network = fr.Network.from_periods(networks) if periods > 1 else networks[0]

    fleet = [_vehicle(dice, "Van 1", rules, kinds, crisp, calls / vehicles)]
    for number in range(2, vehicles + 1):
        other = _vehicle(dice, f"Van {number}", rules, kinds, crisp, calls / vehicles)
        fleet.append(attrs.evolve(fleet[-1], id=other.id) if dice.chance(0.35) else other)

    pairs = dice.whole(1, calls // 2) if "shipments" in rules else 0
    ids = dice.rng.permutation(size).tolist() if dice.chance(0.3) else None
    stops = []
    for number in range(calls):
        place = dice.whole(0, size - 1) if dice.chance(0.2) else number + 2
        name = ids[number] if ids else f"order {number}"
        stops.append(_stop(dice, place, name, rules, kinds, crisp, fleet))
    singles, halves = stops[2 * pairs :], stops[: 2 * pairs]
    if singles and dice.chance(0.3):
        singles[0] = fr.Stop(dice.one_of(0, 1, 1, singles[0].place))
    shipments = [_shipment(dice, *halves[2 * n : 2 * n + 2], kinds) for n in range(pairs)]
    if "underway" in rules:
        fleet[0], singles = _underway(dice, fleet[0], singles, size, kinds)

    settings = {
        "arithmetic": ARITHMETICS[seed % len(ARITHMETICS)],
        "ranking": RANKINGS[seed % len(RANKINGS)],
        "on_time": dice.one_of(0.9, 0.9, 0.9, 1, 0.7, 0.5, 0.3),
        "balance": dice.one_of(0.5, 1, 3) if "balance" in rules else 0,
    }
    return Day(fr.Problem(network, singles, fleet, shipments), settings, times, distances)


def _roads(dice, size, periods, crisp):
    """Places on a plane. One leg in four is far riskier, and a way round may be quicker."""
    rng, shape = dice.rng, (size, size)
    points = rng.random((size, 2)) * 50
    straight = 2 + np.linalg.norm(points[:, None] - points, axis=-1)
    width, left, right = rng.random((3, *shape)) * [[[0.15]], [[0.4]], [[0.4]]] * (not crisp)
    right *= np.where(rng.random(shape) < 0.25, 6, 1)
    shares = np.stack([1 - width - left, 1 - width, 1 + width, 1 + width + right], axis=-1)
    base = (straight * rng.uniform(0.7, 1.5, shape))[..., None] * shares

    missing = rng.random(shape) < dice.one_of(0, 0, 0, 0.25)
    missing[:2] = missing[:, :2] = False  # the depots reach every place
    two_way, lower = dice.chance(0.5), np.tri(size, dtype=bool)[..., None]

    def finished(table):
        table = np.where(missing[..., None], np.inf, np.ceil(table))
        table[np.diag_indices(size)] = 0
        return np.where(lower, table, table.swapaxes(0, 1)) if two_way else table

    times, start = {0: finished(base)}, 0
    for _ in range(1, periods):
        start += dice.whole(15, 90)
        factors = dice.one_of(0.4, 1, 2, 3) * rng.uniform(0.7, 1.4, (*shape, 1))
        times[start] = finished(base * factors)
    return times, finished((straight * rng.uniform(1, 1.5, shape))[..., None])[..., 0]


def _given(dice, options, rules, probability):
    """Take the arguments of each rule in use, with some probability."""
    chosen = (
        given for rule, given in options.items() if rule in rules and dice.chance(probability)
    )
    return {name: value for given in chosen for name, value in given.items()}


def _stop(dice, place, name, rules, kinds, crisp, fleet):
    ((opens, closes),) = dice.windows(1)
    plain = {
        "service": dice.time(15, crisp) if dice.chance(0.7) else 0,
        "window": dice.one_of(None, None, (opens, closes), (opens, closes), (None, closes)),
        "demand": dice.load(0, 5, kinds),
    }
    options = {
        "several_windows": {"window": None, "windows": dice.windows(dice.whole(2, 3))},
        "late_cost": {"late_cost": dice.one_of(0, 0.5, 2)},
        "setup": {"setup": dice.time(12, crisp)},
        "pickup": {"pickup": dice.load(0, 6, kinds)},
        "skills": {"skills": dice.one_of({"cold"}, {"cold"}, {"lift"}, {"cold", "lift"})},
        "vehicle": {"vehicle": dice.one_of(*fleet).id},
        "penalty": {"penalty": dice.one_of(0, 0.4, 20, 50, 120)},
        "priority": {"priority": dice.one_of(1, 2, 5)},
        "service_by_type": {
            "service_by_type": {"large": dice.time(30, crisp)},
            "setup_by_type": {dice.one_of("large", "small"): dice.time(12, crisp)},
        },
    }
    return fr.Stop(place, id=name, **plain | _given(dice, options, rules, 0.45))


def _shipment(dice, first, second, kinds):
    halves = (attrs.evolve(h, demand=0, pickup=0, penalty=first.penalty) for h in (first, second))
    return fr.Shipment(*halves, load=dice.load(1, 5, kinds))


def _vehicle(dice, name, rules, kinds, crisp, share):
    begins, room = dice.one_of(0, 0, 10, 40), round(share * (2 if "reload" in rules else 3.5))
    start = dice.one_of(0, 0, 0, 1, *[fr.ANYWHERE] * ("reload" not in rules))
    plain = {
        "end": dice.one_of(0, 1, fr.ANYWHERE) if start is fr.ANYWHERE or dice.chance(0.4) else None,
        "shift": (begins, begins + dice.whole(150, 420)) if dice.chance(0.7) else None,
        "capacity": dice.load(max(room - 1, 4), room + 4, kinds) if dice.chance(0.8) else None,
    }
    first, second = dice.windows(2, earliest=20)
    breaks = dice.one_of(
        [fr.Break(dice.whole(5, 30), *dice.windows(1, earliest=20))],
        [fr.Break(dice.whole(5, 30), (None, dice.whole(30, 150)))],
        [fr.Break(dice.whole(5, 20), first), fr.Break(dice.whole(5, 20), second)],
        [fr.Break(dice.whole(5, 30), windows=[first, second], always=dice.chance(0.7))],
    )
    options = {
        "skills": {"skills": dice.one_of({"cold"}, {"cold", "lift"}, {"cold", "lift"})},
        "service_by_type": {"type": dice.one_of("large", "large", "small")},
        "speed_factor": {"speed_factor": dice.one_of(0.5, 0.8, 1.25, 2)},
        "reload": {"reload": dice.time(15, crisp)},
        "breaks": {"breaks": breaks},
        "max_duration": {"max_duration": dice.whole(90, 260)},
        "max_driving": {"max_driving": dice.whole(70, 200)},
        "max_distance": {"max_distance": dice.whole(70, 170)},
        "max_stops": {"max_stops": dice.whole(1, 4)},
        "best_departure": {"depart": fr.BEST},
        "costs": {
            "fixed_cost": dice.one_of(0, 15, 60),
            "time_cost": dice.one_of(0, 0.5, 1, 1, 2),
            "waiting_cost": dice.one_of(0, 0.5, 1, 3),
            "distance_cost": dice.one_of(0, 0, 0.3, 1),
            "service_cost": dice.one_of(None, None, None, 0, 3),
        },
    }
    return fr.Vehicle(start, id=name, **plain | _given(dice, options, rules, 0.7))


def _underway(dice, vehicle, stops, size, kinds):
    """Put a vehicle in the middle of its day, as `resume` does, with some stops' goods on board."""
    aboard = [stop for stop in stops[:2] if stop.demand and dice.chance(0.6)]
    on_board = {"vehicle": vehicle.id, "demand": [1] * kinds, "penalty": None}
    rates = {s: 10 * vehicle.time_cost if s.late_cost is None else s.late_cost for s in aboard}
    bound = {stop: attrs.evolve(stop, late_cost=rates[stop], **on_board) for stop in aboard}
    collected = tuple(map(float, dice.load(0, 2, kinds)))
    underway = Underway(0, collected if kinds > 1 else collected[0], tuple(bound.values()))
    changes = {"start": dice.whole(0, size - 1), "end": dice.whole(0, 1), "breaks": ()}
    changes |= {"fixed_cost": 0, "depart": vehicle.hours[0], "reload": vehicle.reload or 0}
    return attrs.evolve(vehicle, underway=underway, **changes), [bound.get(s, s) for s in stops]
