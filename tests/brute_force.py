"""The best plan of a small day, by trying everything.

This is written from the manual's rules, in plain Python. It reads the fields of stops and vehicles
and calls the arithmetic and the ranking, and otherwise shares no code with the engine.
"""

import math
from functools import cache
from itertools import combinations, combinations_with_replacement, pairwise, permutations, product
from typing import NamedTuple

import numpy as np

import fuzzyroute as fr

#: In a route, between the numbers of two calls: back to the start for another trip.
RELOAD = "reload"
ROUNDING = 1e-9
#: How long after a rule's threshold a departure counts as past it.
INSTANT = 1e-6
ZERO = (0.0, 0.0, 0.0, 0.0)


class Trip(NamedTuple):
    """A route that meets every rule. The fields up to `breaks` order the ways to drive it."""

    cost: float
    idle: float
    departure: float
    done_by: float
    #: For each break that is taken: 0 at the start, 2k − 1 before the kth visit's work, 2k after.
    breaks: tuple
    duration: tuple
    ranked: float
    distance: float
    #: `by` at each visit.
    arrivals: tuple


class Outcome(NamedTuple):
    """What orders plans; lower is better."""

    lost_priority: float
    lost_stops: int
    score: float

    def matches(self, other):
        return all(math.isclose(*pair, abs_tol=1e-4) for pair in zip(self, other, strict=True))


def outcome_of(plan):
    lost = [left.stop for left in plan.unserved if left.stop.penalty is None]
    return Outcome(sum(stop.priority for stop in lost), len(lost), plan.score)


def quantile(time, level):
    a1, a2, a3, a4 = time
    return a1 + 2 * level * (a2 - a1) if level <= 0.5 else a3 + (2 * level - 1) * (a4 - a3)


def typical(time):
    return (time[1] + time[2]) / 2


def drive_through(periods, moment):
    """Return how long a crisp leg takes, given as a list of (start of a period, time in it)."""
    now, share = moment, 1.0
    for (_, time), (until, _) in pairwise([*periods, (math.inf, None)]):
        if now < until:
            if now + share * time <= until:
                return now + share * time - moment
            share, now = share - (until - now) / time, until
    raise AssertionError("the last period lasts for ever")


class BrokenRuleError(Exception):
    pass


class Clock:
    """The candidates for the present moment: each is a crisp moment and the times since."""

    def __init__(self, oracle, departure, delays):
        self.oracle, self.candidates = oracle, [(departure, ())]
        #: Collects the delays of the departure at which a comparison would turn.
        self.delays = delays

    def spend(self, time):
        if time != ZERO:
            self.candidates = [(moment, (*parts, time)) for moment, parts in self.candidates]

    def rest(self, length):
        self.candidates = [(moment + length, parts) for moment, parts in self.candidates]

    def latest(self, measure):
        """Return the latest of the candidates by some measure."""
        values = [moment + measure(self.oracle.total(parts)) for moment, parts in self.candidates]
        self.delays.add(max(values) - values[0])
        return max(values), values[0]

    def corner(self, number):
        return self.latest(lambda time: time[number])[0]

    def by(self, *limits):
        latest, first = self.latest(lambda time: quantile(time, self.oracle.level))
        self.delays.update(limit - first for limit in limits)
        return latest

    def has_waited(self):
        latest, first = self.latest(lambda time: quantile(time, self.oracle.level))
        return latest > first + ROUNDING

    def enter(self, windows, may_be_late=False):
        """Wait for the first window whose closing is met. Return `by` and the lateness."""
        windows = windows or [(-math.inf, math.inf)]
        by = self.by(*(closes for _, closes in windows))
        opens, closes = next((w for w in windows if by <= w[1] + ROUNDING), windows[-1])
        if by > closes + ROUNDING and not may_be_late:
            raise BrokenRuleError
        if opens > -math.inf:
            self.candidates.append((opens, ()))
        return by, max(by - closes, 0)


class BruteForce:
    """Answers about a `tests.random_days.Day`. A route is a tuple of positions in `calls`."""

    def __init__(self, day):
        self.day, self.vehicles, settings = day, day.problem.vehicles, day.settings
        self.arithmetic, self.ranking = settings["arithmetic"], settings["ranking"]
        self.level, self.balance = settings["on_time"], settings.get("balance", 0)
        self.total, self.rank = cache(self._total), cache(self._rank)
        self.encode = cache(lambda time: self.arithmetic.encode(np.array([time]))[0].tolist())
        self.times = {start: times.tolist() for start, times in sorted(day.times.items())}

        needless = {vehicle.start for vehicle in self.vehicles}
        needless |= {self.vehicles[0].end} if len(self.vehicles) == 1 else set()
        stops = day.problem.stops
        self.calls = [s for s in stops if not (s == fr.Stop(s.place) and s.place in needless)]
        self.bare = {n for n, stop in enumerate(self.calls) if stop == fr.Stop(stop.place)}
        self.shipments = []
        for shipment in day.problem.shipments:
            self.shipments.append((len(self.calls), len(self.calls) + 1, shipment.load))
            self.calls += [shipment.pickup, shipment.delivery]

    def best(self):
        """Return the `Outcome` of the best plan."""
        plans = [(frozenset(), ())]
        for number in range(len(self.vehicles)):
            choices = self.best_trips(number)
            plans = [
                (visited | calls, (*trips, trip))
                for visited, trips in plans
                for calls, trip in choices
                if not visited & calls
            ]
        return min(self.outcome(visited, trips) for visited, trips in plans)

    def outcome(self, visited, trips):
        """Judge a plan that has a `Trip` or None for each vehicle."""
        ends = {vehicle.end for vehicle, trip in zip(self.vehicles, trips, strict=True) if trip}
        left = [
            stop
            for number, stop in enumerate(self.calls)
            if number not in visited and not (number in self.bare and stop.place in ends)
        ]
        lost, driven = [stop for stop in left if stop.penalty is None], list(filter(None, trips))
        score = sum(trip.cost for trip in driven) + sum(stop.penalty or 0 for stop in left)
        score += self.balance * max((trip.ranked for trip in driven), default=0)
        return Outcome(sum(stop.priority for stop in lost), len(lost), score)

    def best_trips(self, number):
        """For each set of calls, list the trips that none beats in cost and in ranked duration."""
        found = [(frozenset(), self.vehicles[number].underway and self.trip(number, ()))]
        for count in range(1, len(self.calls) + 1):
            for calls in combinations(range(len(self.calls)), count):
                trips = (self.trip(number, route) for route in self.routes(number, calls))
                shortest = math.inf
                for trip in sorted(filter(None, trips)):
                    if trip.ranked < shortest:
                        found.append((frozenset(calls), trip))
                        shortest = trip.ranked if self.balance else -math.inf
        return found

    def routes(self, number, calls):
        """Yield every order of some calls, with every choice of reloads."""
        vehicle = self.vehicles[number]
        if not self._may_serve(number, calls):
            return
        gap = [(), (RELOAD,)] if vehicle.reload is not None else [()]
        gaps = [gap if vehicle.underway else [()], *[gap] * (len(calls) - 1)]
        for order, reloads in product(permutations(calls), product(*gaps)):
            steps = zip(reloads, order, strict=True)
            yield tuple(step for reload, call in steps for step in (*reload, call))

    def trip(self, number, route, departure=None):
        """Return the best way for a vehicle to drive a route, or None if each breaks a rule."""
        vehicle = self.vehicles[number]
        calls = [call for call in route if call != RELOAD]
        if not (self._may_serve(number, calls) and self._can_carry(vehicle, route)):
            return None
        first, last = self._hours(vehicle)
        if departure is not None or vehicle.depart is not fr.BEST:
            first = last = first if departure is None else departure
        trips = [
            trip
            for count in range(len(vehicle.breaks) + 1)
            for taken in combinations(vehicle.breaks, count)
            for places in combinations_with_replacement(range(2 * len(route) + 1), count)
            for trip in self._departures(vehicle, route, first, last, [*zip(places, taken)])  # noqa: B905
        ]
        return min(trips, key=lambda t: ([round(x, 8) for x in t[:4]], t.breaks), default=None)

    def _hours(self, vehicle):
        begins, ends = vehicle.shift or (-math.inf, math.inf)
        if vehicle.depart not in (None, fr.BEST):
            return vehicle.depart, ends
        return (0.0 if begins == -math.inf else begins), ends

    def _may_serve(self, number, calls):
        vehicle, stops = self.vehicles[number], [self.calls[call] for call in calls]
        others = [other.underway for other in self.vehicles if other is not vehicle]
        taken = [stop for underway in others if underway for stop in underway.aboard]
        has_room = vehicle.max_stops is None or len(calls) <= vehicle.max_stops
        return (
            all(stop.skills <= vehicle.skills for stop in stops)
            and all(stop.vehicle in (None, vehicle.id) and stop not in taken for stop in stops)
            and all((first in calls) == (second in calls) for first, second, _ in self.shipments)
            and (has_room or self._has_no_choice(vehicle, calls))
        )

    def _has_no_choice(self, vehicle, route):
        """A vehicle that has left delivers what it has, and goes to its end, past any limit."""
        stops = [self.calls[call] for call in route if call != RELOAD]
        return vehicle.underway and all(stop in vehicle.underway.aboard for stop in stops)

    def _can_carry(self, vehicle, route):
        """List each piece of goods with the first and the last leg on which it is on board."""
        reloads = [at for at, call in enumerate(route) if call == RELOAD]
        ends, underway = [*reloads, len(route)], vehicle.underway
        goods = [(underway.collected, 0, ends[0])] if underway else []
        for first, second, load in self.shipments:
            if first in route:
                if route.index(first) > route.index(second):
                    return False
                goods.append((load, route.index(first) + 1, route.index(second)))
        for at, call in enumerate(route):
            if call != RELOAD:
                stop = self.calls[call]
                loaded = max((reload + 1 for reload in reloads if reload < at), default=0)
                if underway and stop in underway.aboard:
                    loaded = 0
                elif underway and stop.demand and not loaded:
                    return False
                goods.append((stop.demand, loaded, at))
                goods.append((stop.pickup, at + 1, min(end for end in ends if end > at)))
        if vehicle.capacity is None:
            return True
        limits = np.atleast_1d(vehicle.capacity).tolist()
        goods = [(x if isinstance(x, tuple) else (x,), *legs) for x, *legs in goods if x]
        return all(
            sum(load[kind] for load, on, off in goods if on <= leg <= off) <= limit + ROUNDING
            for kind, limit in enumerate(limits)
            for leg in range(len(route) + 1)
        )

    def _departures(self, vehicle, route, departure, last, breaks):
        """Yield the trips at each departure at which cost or idle time may change course.

        Both are linear in between, unless travel times change along the day.
        """
        just_after = False
        while departure <= last + ROUNDING and departure < math.inf:
            delays = {last - departure}
            try:
                yield self._with_breaks(vehicle, route, departure, breaks, delays)
            except BrokenRuleError:
                delays.discard(last - departure)
            delay = min((delay for delay in delays if delay > ROUNDING), default=math.inf)
            departure += delay if just_after else min(delay, INSTANT)
            just_after = not just_after

    def _with_breaks(self, vehicle, route, departure, breaks, delays):
        """Drive with these breaks, if they are just those that are owed."""
        delays.update(pause.window[1] - departure for pause in vehicle.breaks if pause.window)
        limits = not self._has_no_choice(vehicle, route)
        trip = self._timed(vehicle, route, departure, breaks, delays, limits)
        for pause in vehicle.breaks:
            others = [(place, other) for place, other in breaks if other is not pause]
            owed = pause.always or (
                departure < pause.window[1] - ROUNDING
                and self._timed(vehicle, route, departure, others, delays, limits=False).done_by
                > pause.window[1] + ROUNDING
            )
            if owed != (len(others) < len(breaks)):
                raise BrokenRuleError
        return trip

    def _timed(self, vehicle, route, departure, breaks, delays, limits):
        clock, here = Clock(self, departure, delays), vehicle.start
        legs, work, arrivals = [], [], []
        distance = lateness = 0.0

        def rest(place):
            for pause in (pause for at, pause in breaks if at == place):
                clock.enter(pause.windows, may_be_late=not limits)
                clock.rest(pause.duration)

        def drive(there):
            nonlocal here, distance
            if here != there and fr.ANYWHERE not in (here, there):
                legs.append(self._leg(vehicle, here, there, clock))
                clock.spend(legs[-1])
                distance += self._between(self.day.distances, here, there)
            here = there

        rest(0)
        for position, call in enumerate(route, 1):
            home = vehicle.underway.home if vehicle.underway else vehicle.start
            stop = fr.Stop(home, service=vehicle.reload) if call == RELOAD else self.calls[call]
            setup = dict(stop.setup_by_type).get(vehicle.type, stop.setup)
            service = dict(stop.service_by_type).get(vehicle.type, stop.service)
            tasks = [service] if here == stop.place else [setup, service]
            drive(stop.place)
            rest(2 * position - 1)
            by, late = clock.enter(stop.windows, stop.late_cost is not None or not limits)
            arrivals.append(by)
            lateness += late * (stop.late_cost or 0)
            for task in map(tuple, tasks):
                work.append(task)
                clock.spend(task)
            rest(2 * position)
        drive(vehicle.end)

        shift_ends = self._hours(vehicle)[1]
        done_by = clock.by(shift_ends, *(p.window[1] for p in vehicle.breaks if p.window))
        used = [
            (done_by, shift_ends),
            (done_by - departure, vehicle.max_duration),
            (distance, vehicle.max_distance),
        ]
        if vehicle.max_driving is not None:
            used.append((quantile(self.total(tuple(legs)), self.level), vehicle.max_driving))
        if vehicle.max_duration is not None and clock.has_waited():
            delays.add(done_by - departure - vehicle.max_duration)
        if limits and any(most is not None and value > most + ROUNDING for value, most in used):
            raise BrokenRuleError

        duration = self.total(clock.candidates[0][1])
        off = sum(pause.duration for _, pause in breaks)
        finish = (clock.corner(1) + clock.corner(2)) / 2
        idle = max(finish - departure - typical(duration) - off, 0)
        cost = vehicle.fixed_cost + vehicle.time_cost * self.rank(duration) + lateness
        cost += vehicle.waiting_cost * idle + vehicle.distance_cost * distance
        if vehicle.service_cost is not None:
            cost += (vehicle.service_cost - vehicle.time_cost) * sum(map(typical, work))
        places = tuple(place for place, _ in breaks)
        measures = duration, self.rank(duration), distance, tuple(arrivals)
        return Trip(cost, idle, departure, done_by, places, *measures)

    def _leg(self, vehicle, tail, head, clock):
        periods = [
            (start, [corner / vehicle.speed_factor for corner in self._between(times, tail, head)])
            for start, times in self.times.items()
        ]
        if periods[0][1][0] == math.inf:
            raise BrokenRuleError
        if len(periods) == 1:
            return tuple(periods[0][1])
        first, *middle, last = (
            drive_through([(start, time[corner]) for start, time in periods], clock.corner(corner))
            for corner in range(4)
        )
        return min(first, *middle), min(middle), max(middle), max(last, *middle)

    def _between(self, table, tail, head):
        places = self.day.problem.network.places
        return 0.0 if table is None else table[places.index(tail)][places.index(head)]

    def _total(self, parts):
        if not parts:
            return ZERO
        columns = zip(self.arithmetic.reducers, *map(self.encode, parts), strict=True)
        channels = [{"sum": sum, "max": max}[reducer](values) for reducer, *values in columns]
        return tuple(self.arithmetic.decode(np.array([channels]))[0].tolist())

    def _rank(self, duration):
        return float(self.ranking.score(np.array([duration]))[0])
