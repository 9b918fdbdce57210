"""How far a plan's routes have got at some moment: what is done, on board and used up."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from functools import cached_property

import attrs
import numpy as np

from fuzzyroute.errors import InputError, did_you_mean
from fuzzyroute.evaluation.instance import Instance
from fuzzyroute.evaluation.schedule import schedule
from fuzzyroute.evaluation.steps import Routes
from fuzzyroute.fuzzy import measures
from fuzzyroute.model.plan import Plan
from fuzzyroute.model.problem import Problem
from fuzzyroute.model.quantities import goods_of, is_past, typical
from fuzzyroute.model.route import Rest, Route, Visit, visits_before_end
from fuzzyroute.model.stop import Stop, loads_array
from fuzzyroute.model.vehicle import ANYWHERE, Underway, Vehicle, typical_work
from fuzzyroute.network.network import Network


def done_visits(plan: Plan, now: float, done: Iterable[Hashable] | None) -> list[set[int]]:
    """Return, for each route, the positions of its visits to stops that are done."""
    visits = [
        (typical(visit.start), number, position, visit.stop)
        for number, route in enumerate(plan.routes)
        for position, visit in enumerate(visits_before_end(route))
        if not visit.reload
    ]
    found: list[set[int]] = [set() for _ in plan.routes]
    if done is None:
        for start, number, position, _ in visits:
            if not is_past(start, now):
                found[number].add(position)
        return found
    if isinstance(done, str | bytes) or not isinstance(done, Iterable):
        raise InputError(f"done must be a list of stops' ids or places, not {done!r:.60}.")
    by_name = defaultdict(list)
    # An id comes before a place of the same name, and an earlier visit before a later one.
    for _, number, position, stop in sorted(visits, key=lambda v: (v[3].id is None, v[:3])):
        by_name[str(stop.name)].append((number, position))
    earlier = [str(stop.name) for route in plan.routes for stop in route.done]
    for given in done:
        name = str(given.name if isinstance(given, Stop) else given)
        if name in earlier:
            earlier.remove(name)
        elif name not in by_name:
            raise InputError(
                f'done: The plan serves no stop "{name}".{did_you_mean(name, by_name)}'
            )
        elif by_name[name]:
            number, position = by_name[name].pop(0)
            found[number].add(position)
    return found


@attrs.frozen(eq=False)
class RouteProgress:
    """One route at the moment `now`."""

    route: Route
    #: The positions of the visits that are done.
    _done: set[int]
    _now: float
    #: Where the vehicle is, if that was stated.
    _at: Hashable = None

    @property
    def has_left(self) -> bool:
        route = self.route
        is_due = route.departure < self._now and route.vehicle.start is not ANYWHERE
        return bool(self._done or self._at is not None or route.vehicle.underway or is_due)

    @property
    def place(self) -> Hashable:
        if self._at is not None:
            return self._at
        return self._past[-1].stop.place if self._past else self.route.vehicle.start

    @property
    def stops_done(self) -> tuple[Stop, ...]:
        return (*self.route.done, *(visit.stop for visit in self._past if not visit.reload))

    @property
    def free_at(self) -> float:
        """When any service or break that is under way typically ends."""
        route, now = self.route, self._now
        ends = [now, *(typical(rest.start) + rest.duration for rest in self._breaks)]
        if not self._past:
            ends += [route.departure] * bool(route.vehicle.underway and self._at is None)
        elif (last := self._past[-1]).stop.place == self.place:
            before = (route.vehicle.start, *(v.stop.place for v in route.visits))[self._passed - 1]
            setup, service = typical_work(route.vehicle, last.stop)
            work = service if before == last.stop.place else setup + service
            ends += [] if is_past(typical(last.start), now) else [typical(last.start) + work]
        return max(ends)

    @property
    def aboard(self) -> list[Stop]:
        """The stops still to do whose goods were loaded for the present trip, or were on board."""
        calls, carried = visits_before_end(self.route), list(self._before.aboard)
        is_loaded = bool(self._trip_begins) or self.route.vehicle.underway is None
        reloads = (n for n in range(self._passed, len(calls)) if calls[n].reload)
        trip, stops = range(self._trip_begins, next(reloads, len(calls))), []
        for position, visit in enumerate(calls):
            if was_aboard := visit.stop in carried:
                carried.remove(visit.stop)
            is_aboard = was_aboard or (is_loaded and position in trip and visit.stop.demand)
            if is_aboard and position not in self._done:
                stops.append(visit.stop)
        return stops + carried

    def underway(self) -> Underway:
        """Return the state, but for what is on board to deliver and what was driven since."""
        before, route = self._before, self.route
        trip = (n for n in self._done if n >= self._trip_begins)
        pickups = [route.visits[position].stop.pickup for position in trip]
        collected = loads_array([0.0 if self._trip_begins else before.collected, *pickups])
        passed = (Stop(v.stop.place) if v.reload else v.stop for v in self._past)
        return attrs.evolve(
            before,
            collected=goods_of(collected.sum(axis=0), "What is collected"),
            aboard=(),
            done=(*before.done, *passed),
            breaks=before.breaks + self._breaks_behind(),
        )

    def driven(
        self, network: Network, instance_of: Callable[[Problem], Instance]
    ) -> tuple[float, float]:
        """Return the typical driving, and the distance, from the route's start to here."""
        old, known = self.route.vehicle, (v for v in self._past if v.stop.place in network)
        stops = [
            Stop(v.stop.place, id=n, service=typical_work(old, v.stop)[1], window=v.window)
            for n, v in enumerate(known)
        ]
        van = Vehicle(
            old.start, end=self.place, depart=self.route.departure, speed_factor=old.speed_factor
        )
        instance = instance_of(Problem(network, stops, [van]))
        timed = schedule(instance, Routes.of(instance, np.array([0]), [instance.calls.tolist()]))
        return float(measures.typical(timed.table.legs).sum()), float(timed.pricing.distance[0])

    @property
    def _before(self) -> Underway:
        vehicle, departure = self.route.vehicle, min(self.route.departure, self._now)
        return vehicle.underway or Underway(vehicle.start, departure=departure)

    @property
    def _passed(self) -> int:
        """How many visits there are up to the last that is done."""
        return max(self._done, default=-1) + 1

    @cached_property
    def _past(self) -> list[Visit]:
        visits = enumerate(self.route.visits[: self._passed])
        return [visit for position, visit in visits if visit.reload or position in self._done]

    @property
    def _trip_begins(self) -> int:
        visits = self.route.visits
        return max((n + 1 for n in range(self._passed) if visits[n].reload), default=0)

    @property
    def _breaks(self) -> list[Rest]:
        """A break has begun if its time has come, and the stops before it are done."""
        reached = self._passed
        reached += any(visit.reload for visit in self.route.visits[reached : reached + 1])
        begun = (rest for rest in self.route.breaks if not is_past(typical(rest.start), self._now))
        return [rest for rest in begun if rest.after <= reached]

    def _breaks_behind(self) -> int:
        """Count the vehicle's breaks up to the last that it has begun. It may have skipped some."""
        owed, count = self.route.vehicle.breaks, 0
        for rest in self._breaks:
            alike = (
                number + 1
                for number, each in enumerate(owed[count:], count)
                if each.duration == rest.duration and rest.window in (each.windows or (None,))
            )
            count = next(alike, count + 1)
        return count
