"""Why a stop cannot be served, and whether that is certain.

A stop is impossible if a bound rules out every vehicle. The bound takes the safest roads, and
may pass through other stops, as that can be quicker than a direct leg.
"""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import attrs
import numpy as np

from fuzzyroute.errors import listing
from fuzzyroute.evaluation.day import Day
from fuzzyroute.evaluation.objective import Objective
from fuzzyroute.evaluation.timetable import exceeds
from fuzzyroute.fuzzy.arrays import Bools, Floats
from fuzzyroute.fuzzy.measures import quantile
from fuzzyroute.model.moments import chance_text, moment_format
from fuzzyroute.model.plan import Unserved
from fuzzyroute.model.quantities import as_load, load_text


class _Reach(NamedTuple):
    """How early one vehicle could be at each node, and at its end after serving that node."""

    arrival: Floats
    finish: Floats


@attrs.frozen(eq=False)
class Obstacles:
    day: Day
    #: Makes the objective on the roads whose quantile at a level is least.
    _safest: Callable[[float], Objective]
    _reaches: dict[int, _Reach] = attrs.field(factory=dict, init=False)

    @cached_property
    def servable(self) -> tuple[int, ...]:
        """The calls that are not impossible."""
        day = self.day
        possible = np.zeros(day.legs.size, dtype=bool)
        for vehicle in self._kinds:
            possible |= self._allows(vehicle, self._straight(vehicle))
        for vehicle in self._kinds:  # the bound is dear, and seldom needed
            if (self._carries(vehicle) & ~possible)[day.calls].any():
                possible |= self._allows(vehicle, self._bound(vehicle))
        return tuple(day.calls[possible[day.calls]].tolist())

    def explain(self, node: int, otherwise: str) -> Unserved:
        """Give `otherwise` as the reason if some vehicle could serve the stop by itself."""
        day, stop = self.day, self.day.problem.calls[node - 1]
        able = [vehicle for vehicle in self._kinds if not day.overloads(vehicle, [node])]
        if not able:
            return Unserved(stop, self._too_heavy(node), impossible=True)
        if node not in self.servable:
            aside = "" if len(able) == len(self._kinds) else " (of vehicles with room for it)"
            return Unserved(stop, self._too_far(node, able) + aside, impossible=True)
        if any(day.fits(vehicle, [node]) for vehicle in able):
            return Unserved(stop, otherwise)
        return Unserved(stop, self._too_risky(node, able) or otherwise)

    @cached_property
    def _kinds(self) -> list[int]:
        return sorted(set(self.day.kinds))

    @cached_property
    def _safe_day(self) -> Day:
        return attrs.evolve(self.day, objective=self._safest(self.day.sure_level))

    @cached_property
    def _safe_times(self) -> Floats:
        legs = self._safe_day.legs
        level = self.day.sure_level
        return np.concatenate([legs.quantiles(rows, legs.nodes, level) for rows in legs.blocks()])

    def _carries(self, vehicle: int) -> Bools:
        return np.asarray(~exceeds(self.day.demands, self.day.capacities[vehicle]).any(axis=1))

    def _allows(self, vehicle: int, reach: _Reach) -> Bools:
        _, ends = self.day.problem.vehicles[vehicle].hours
        late = exceeds(reach.arrival, self.day.windows[:, 1]) | exceeds(reach.finish, ends)
        return self._carries(vehicle) & np.isfinite(reach.finish) & ~late

    def _straight(self, vehicle: int) -> _Reach:
        day, level = self.day, self.day.sure_level
        depot, nodes = np.array(day.depots[vehicle]), day.legs.nodes
        arrival = day.problem.vehicles[vehicle].hours[0] + day.legs.quantiles(depot, nodes, level)
        done = np.maximum(arrival, day.windows[:, 0]) + quantile(day.services, level)
        return _Reach(arrival, done + day.legs.quantiles(nodes, depot, level))

    def _bound(self, vehicle: int) -> _Reach:
        if vehicle not in self._reaches:
            day, times = self.day, self._safe_times
            depot, (opens, closes) = day.depots[vehicle], day.windows.T
            services = quantile(day.services, day.sure_level)
            stops = np.isin(day.legs.nodes, day.calls) & self._carries(vehicle)
            first = day.problem.vehicles[vehicle].hours[0] + times[depot]
            arrival = _earliest(first, times, stops, opens, closes, services)
            free = np.full(len(times), np.inf)
            home = _earliest(times[:, depot], times.T, stops, -free, free, services)
            self._reaches[vehicle] = _Reach(arrival, np.maximum(arrival, opens) + services + home)
        return self._reaches[vehicle]

    def _too_heavy(self, node: int) -> str:
        demand, capacities = self.day.demands[node], self.day.capacities[self._kinds]
        told = f"demand {load_text(as_load(demand))}"
        if exceeds(demand, largest := capacities.max(axis=0)).any():
            return f"{told}, largest capacity {load_text(as_load(largest))}"
        each = dict.fromkeys(load_text(as_load(capacity)) for capacity in capacities)
        return f"{told} fits none of the capacities {listing(each, 5)}"

    def _too_far(self, node: int, able: list[int]) -> str:
        day, closes = self.day, self.day.windows[node, 1]
        if in_time := [v for v in able if not exceeds(self._bound(v).arrival[node], closes)]:
            finish = {v: self._bound(v).finish[node] for v in in_time}
            reached = [v for v in in_time if np.isfinite(finish[v])]
            if not reached:
                return "no vehicle that can carry it has a way there and on to its end"
            vehicle = min(reached, key=lambda v: finish[v] - day.problem.vehicles[v].hours[1])
            row, moment = 1, finish[vehicle]
        else:
            vehicle = min(able, key=lambda v: self._bound(v).arrival[node])
            row, moment = 0, self._bound(vehicle).arrival[node]
        if np.isinf(moment):
            return "no vehicle that can carry it has a way there in time"
        return "earliest " + self._miss(self._safe_day, vehicle, node, row, moment, day.sure_level)

    def _too_risky(self, node: int, able: list[int]) -> str | None:
        """Say how a drive straight there fails, though the bound has not ruled the stop out."""
        day = self.day
        tables = {v: table for v in able if (table := day.timetable(v, [node])) is not None}
        if not tables:
            return None
        vehicle = max(tables, key=lambda v: (tables[v].on_time.min(), -tables[v].by[0]))
        row = int(tables[vehicle].late.argmax())
        miss = self._miss(day, vehicle, node, row, tables[vehicle].by[row], day.level)
        reason = f"no way in time was found; driving straight there, the {miss}"
        if any(self._safe_day.fits(v, [node]) for v in able):
            ranking = f"credibility:level={day.sure_level:g}"
            return f'{reason}; the ranking "{ranking}" takes safer roads, which are in time'
        return reason

    def _miss(
        self, day: Day, vehicle: int, node: int, row: int, moment: float, level: float
    ) -> str:
        """Word a late arrival (row 0) or a late finish (row 1)."""
        problem = day.problem
        due = problem.vehicles[vehicle].hours[1] if row else day.windows[node, 1]
        clock = moment_format(problem.network.unit, problem.vehicles, problem.calls, moment)
        text = clock.missed(row == 0, moment, due, level or None)
        if clock.on_clock and due < problem.vehicles[vehicle].hours[0]:
            text += ", before the vehicle leaves (a time on the next day is written 01:00+1d)"
        table = day.timetable(vehicle, [node])
        chance = chance_text(0 if table is None else table.on_time.min())
        return text if chance == "0" else f"{text}; on time at {chance}"


def _earliest(
    first: Floats, times: Floats, stops: Bools, opens: Floats, closes: Floats, services: Floats
) -> Floats:
    """Dijkstra's search from first arrivals, going on only from stops that are reached in time."""
    arrival, waiting = first.copy(), stops.copy()
    while waiting.any():
        node = int(np.flatnonzero(waiting)[arrival[waiting].argmin()])
        waiting[node] = False
        if not exceeds(arrival[node], closes[node]):
            leaves = max(arrival[node], opens[node]) + services[node]
            np.minimum(arrival, leaves + times[node], out=arrival)
    return arrival
