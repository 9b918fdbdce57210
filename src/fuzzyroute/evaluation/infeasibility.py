"""Why a stop cannot be served, and whether that is certain.

A stop is impossible if a bound rules out every vehicle. The bound takes the safest roads at the
best time of day, and may pass through other stops, as that can be quicker than a direct leg.
"""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple

import attrs
import numpy as np

from fuzzyroute.errors import listing
from fuzzyroute.evaluation.instance import NONE, Instance
from fuzzyroute.evaluation.schedule import Schedule, schedule
from fuzzyroute.evaluation.solution import Evaluator
from fuzzyroute.evaluation.steps import Routes
from fuzzyroute.evaluation.timetable import exceeds, timetable
from fuzzyroute.evaluation.violations import skills_text, violations
from fuzzyroute.fuzzy.arrays import Bools, Floats, Ints
from fuzzyroute.fuzzy.measures import quantile
from fuzzyroute.model.moments import chance_text, moment_format
from fuzzyroute.model.plan import Unserved
from fuzzyroute.model.quantities import as_load, load_text
from fuzzyroute.model.vehicle import positions_by_name, vehicle_name


class _Reach(NamedTuple):
    """How early one vehicle could be at each node, and at its end after serving that node."""

    arrival: Floats
    finish: Floats


@attrs.frozen(eq=False)
class Infeasibility:
    _evaluator: Evaluator
    #: Makes the instance on the roads whose quantile at a level is least.
    _safest: Callable[[float], Instance]
    _bounds: dict[int, _Reach] = attrs.field(factory=dict, init=False)

    @cached_property
    def servable(self) -> Sequence[int]:
        """The calls that are not impossible, by themselves or as half of a shipment."""
        instance = self._instance
        if not instance.rules:
            return range(1, len(instance.calls) + 1)
        possible = self._possible & (
            self._possible[instance.partners] | (instance.partners == NONE)
        )
        return tuple(instance.calls[possible[instance.calls]].tolist())

    def explain(self, nodes: Sequence[int], otherwise: str) -> tuple[Unserved, ...]:
        """Give `otherwise` as the reason where some vehicle could serve a stop by itself."""
        instance = self._instance
        lone = [(v, self._alone(v, node)) for node in nodes for v in self._eligible(node)]
        self._evaluator.prices(lone)  # all in one batch
        return tuple(Unserved(instance.stop_at(n), *self._reason(n, otherwise)) for n in nodes)

    def _reason(self, node: int, otherwise: str) -> tuple[str, bool]:
        """Return why a call is left out, and whether it is impossible."""
        instance, eligible = self._instance, self._eligible(node)
        partner = instance.partners[node]
        suited = self._kinds[instance.suits(self._kinds, node)]
        if not len(suited):
            return self._unsuited(node), True
        if not any(self._carries(vehicle)[node] for vehicle in suited):
            return self._too_heavy(node, suited), True
        if not eligible and partner == NONE:
            why = "each vehicle that could take it has left without its goods, and may not reload"
            return why, True
        if not eligible:
            other = instance.stop_at(partner).name
            return f"no vehicle may serve both it and {other}, the other half of its shipment", True
        if not self._possible[node]:
            for_room = len(suited) == len(self._kinds) and "underway" not in instance.rules
            limited = "with room for it" if for_room else "that may serve it"
            aside = "" if len(eligible) == len(self._kinds) else f" (of vehicles {limited})"
            return self._too_far(node, eligible) + aside, True
        if partner != NONE and not self._possible[partner]:
            other = instance.stop_at(partner).name
            return f"{other}, the other half of its shipment, is impossible", True
        if not any(self._evaluator.fits(v, self._alone(v, node)) for v in eligible):
            return self._fails_alone(node, eligible) or otherwise, False
        if (penalty := instance.penalties[node]) < np.inf:
            return f"optional, and left out for its penalty of {penalty:.12g}", False
        if len(suited) < len(self._kinds):
            return f"{otherwise}; only {listing(self._names(suited), 5)} may serve it", False
        return otherwise, False

    @property
    def _instance(self) -> Instance:
        return self._evaluator.instance

    @cached_property
    def _kinds(self) -> Ints:
        return np.unique(self._instance.kinds)

    @cached_property
    def _possible(self) -> Bools:
        possible = self._instance.aboard.copy()
        for vehicle in self._kinds:
            possible |= self._allows(vehicle, self._straight(vehicle))
        for vehicle in self._kinds:  # the bound is costly, and seldom needed
            if (self._eligibility[vehicle] & ~possible)[self._instance.calls].any():
                possible |= self._allows(vehicle, self._bound(vehicle))
        return possible

    @cached_property
    def _eligibility(self) -> dict[int, Bools]:
        """For each kind of vehicle, the nodes that suit it and fit it, shipments as a whole."""
        instance, nodes = self._instance, np.arange(self._instance.size)
        halves = np.where(instance.partners == NONE, nodes, instance.partners)
        own = {
            v: self._carries(v) & instance.suits(v, nodes) & self._can_load(v)
            for v in self._kinds.tolist()
        }
        return {vehicle: takes & takes[halves] for vehicle, takes in own.items()}

    @cached_property
    def _safe(self) -> Instance:
        return self._safest(self._instance.sure_level)

    @cached_property
    def _safe_times(self) -> Floats:
        legs, level = self._safe.legs, self._instance.sure_level
        return np.concatenate([legs.quantiles(rows, legs.nodes, level) for rows in legs.blocks()])

    def _eligible(self, node: int) -> list[int]:
        return [vehicle for vehicle, takes in self._eligibility.items() if takes[node]]

    def _alone(self, vehicle: int, node: int) -> list[int]:
        """Return the shortest round that serves a call."""
        instance, partner = self._instance, int(self._instance.partners[node])
        if instance.fleet.underway[vehicle] and instance.to_load[node]:
            return [int(instance.reloads[vehicle]), node]
        return [node] if partner == NONE else sorted([node, partner])

    def _names(self, kinds: Ints) -> list[object]:
        instance = self._instance
        members = np.flatnonzero(np.isin(instance.kinds, kinds)).tolist()
        return [vehicle_name(instance.problem.vehicles[v], v) for v in members]

    def _carries(self, vehicle: int) -> Bools:
        loads = self._instance.loads
        return np.asarray(~exceeds(loads.sizes, loads.capacities[vehicle]).any(axis=1))

    def _can_load(self, vehicle: int) -> Bools:
        instance = self._instance
        is_cut_off = instance.fleet.underway[vehicle] and instance.reloads[vehicle] == NONE
        return np.asarray(~(instance.to_load & is_cut_off))

    def _allows(self, vehicle: int, reach: _Reach) -> Bools:
        late = exceeds(reach.arrival, self._instance.closes)
        late |= exceeds(reach.finish, self._instance.fleet.latest[vehicle])
        return self._eligibility[vehicle] & np.isfinite(reach.finish) & ~late

    def _services(self, vehicle: int) -> Floats:
        instance = self._instance
        return quantile(instance.work[instance.types[vehicle], :, -1], instance.sure_level)

    def _straight(self, vehicle: int) -> _Reach:
        """Drive to each node and back, with no other stop."""
        instance, legs, fleet = self._instance, self._instance.legs, self._instance.fleet
        depot, level, speed = instance.depots[vehicle], instance.sure_level, fleet.speed[vehicle]
        arrival = fleet.earliest[vehicle] + legs.quantiles(depot, legs.nodes, level) / speed
        done = np.maximum(arrival, instance.opens) + self._services(vehicle)
        return _Reach(arrival, done + legs.quantiles(legs.nodes, depot, level) / speed)

    def _bound(self, vehicle: int) -> _Reach:
        """Take the quickest way, on the safest roads and through any other stops."""
        if vehicle not in self._bounds:
            instance, fleet, nodes = self._instance, self._instance.fleet, self._instance.legs.nodes
            speed = fleet.speed[vehicle]
            times = self._safe_times if speed == 1 else self._safe_times / speed
            depot, opens = instance.depots[vehicle], instance.opens
            services = self._services(vehicle)
            stops = instance.is_call(nodes) & self._eligibility[vehicle]
            stops |= nodes == instance.reloads[vehicle]
            first = fleet.earliest[vehicle] + times[depot]
            arrival = _earliest(first, times, stops, opens, instance.closes, services)
            free = np.full(len(times), np.inf)
            home = _earliest(times[:, depot], times.T, stops, -free, free, services)
            self._bounds[vehicle] = _Reach(arrival, np.maximum(arrival, opens) + services + home)
        return self._bounds[vehicle]

    def _unsuited(self, node: int) -> str:
        stop, vehicles = self._instance.stop_at(node), self._instance.problem.vehicles
        if stop.vehicle is not None:
            own = vehicles[positions_by_name(vehicles)[str(stop.vehicle)]]
            lacking = skills_text(stop.skills - own.skills)
            return f"needs {lacking}, which its vehicle {stop.vehicle} lacks"
        if nowhere := stop.skills.difference(*(vehicle.skills for vehicle in vehicles)):
            pronoun = "it" if len(nowhere) == 1 else "them"
            return f"needs {skills_text(nowhere)}; no vehicle has {pronoun}"
        return f"needs {skills_text(stop.skills)}; no one vehicle has them all"

    def _too_heavy(self, node: int, suited: Ints) -> str:
        loads = self._instance.loads
        size, capacities = loads.sizes[node], loads.capacities[suited]
        kinds = {"demand": loads.demands, "pickup": loads.pickups}
        what = next((name for name in kinds if (kinds[name][node] == size).all()), "load")
        told = f"{what} {load_text(as_load(size))}"
        aside = "" if len(suited) == len(self._kinds) else " (of vehicles that may serve it)"
        if exceeds(size, largest := capacities.max(axis=0)).any():
            return f"{told}, largest capacity {load_text(as_load(largest))}{aside}"
        each = dict.fromkeys(load_text(as_load(capacity)) for capacity in capacities)
        return f"{told} fits none of the capacities {listing(each, 5)}{aside}"

    def _too_far(self, node: int, eligible: list[int]) -> str:
        instance, closes = self._instance, self._instance.closes[node]
        if in_time := [v for v in eligible if not exceeds(self._bound(v).arrival[node], closes)]:
            finish = {v: self._bound(v).finish[node] for v in in_time}
            reached = [v for v in in_time if np.isfinite(finish[v])]
            if not reached:
                return "no vehicle that can carry it has a way there and on to its end"
            vehicle = min(reached, key=lambda v: finish[v] - instance.fleet.latest[v])
            at_stop, moment = False, finish[vehicle]
        else:
            vehicle = min(eligible, key=lambda v: self._bound(v).arrival[node])
            at_stop, moment = True, self._bound(vehicle).arrival[node]
        if np.isinf(moment):
            return "no vehicle that can carry it has a way there in time"
        return "earliest " + self._miss(
            self._safe, vehicle, node, at_stop, moment, instance.sure_level
        )

    def _fails_alone(self, node: int, eligible: list[int]) -> str | None:
        """Say how a drive straight there fails, though the bound has not ruled the stop out."""
        instance, timed = self._instance, self._drive(self._instance, eligible, node)
        drivable = np.flatnonzero(~timed.legs.missing.any(axis=1)).tolist()
        if not drivable:
            return "no road leads straight there and on to a vehicle's end, and no other way fits"
        chances = _chances(instance, timed)
        row = max(
            drivable, key=lambda r: (chances[r], -timed.pricing.violation[r], -timed.table.by[r, 0])
        )
        broken = next(violations(instance, timed, row), None)
        if broken is None:
            return None
        reloads = instance.is_reload(timed.routes.nodes[row]).any()
        detours = ["a reload for its goods"] * bool(reloads)
        detours += ["a break"] * bool((timed.table.steps.breaks[row] != NONE).any())
        aside = f" (with {' and '.join(detours)})" if detours and broken.kind != "breaks" else ""
        if aside or broken.kind not in ("window", "shift") or instance.partners[node] != NONE:
            return f"even with no other stop{aside}, {broken.message}"
        moment = timed.table.by[row, timed.pricing.late[row].astype(bool).argmax()]
        miss = self._miss(
            instance, eligible[row], node, broken.kind == "window", moment, instance.level
        )
        reason = f"no way in time was found; driving straight there, the {miss}"
        if self._drive(self._safe, eligible, node).allowed.any():
            ranking = f"credibility:level={instance.sure_level:g}"
            return f'{reason}; the ranking "{ranking}" takes safer roads, which are in time'
        return reason

    def _miss(
        self,
        instance: Instance,
        vehicle: int,
        node: int,
        at_stop: bool,
        moment: float,
        level: float,
    ) -> str:
        """Word a late arrival, or else a late finish."""
        problem, fleet = instance.problem, instance.fleet
        due = instance.closes[node] if at_stop else fleet.latest[vehicle]
        clock = moment_format(problem.network.unit, problem.vehicles, problem.calls, moment)
        text = clock.missed(at_stop, moment, due, level or None)
        if clock.on_clock and due < fleet.earliest[vehicle]:
            text += ", before the vehicle leaves (a time on the next day is written 01:00+1d)"
        chance = chance_text(_chances(instance, self._drive(instance, [vehicle], node))[0])
        return text if chance == "0" else f"{text}; on time at {chance}"

    def _drive(self, instance: Instance, vehicles: list[int], node: int) -> Schedule:
        rounds = [self._alone(vehicle, node) for vehicle in vehicles]
        return schedule(instance, Routes.of(instance, np.array(vehicles), rounds))


def _chances(instance: Instance, timed: Schedule) -> Floats:
    """Return each route's least credibility of meeting a hard window or its shift."""
    steps = timed.table.steps
    on_time = timetable(instance, steps, timed.legs, detailed=True).on_time
    least = np.where(steps.late_costs < np.inf, 1, on_time).min(axis=1)
    return np.where(timed.legs.missing.any(axis=1), 0, least)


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
