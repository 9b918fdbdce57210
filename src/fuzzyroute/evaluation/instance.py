"""A problem as read-only arrays over numbered nodes, built once for a request.

Node 0 is the first vehicle's depot: its start when it is left, and its end when it is entered.
Then come `problem.calls`, the depots of vehicles with other ends, and last the nodes at which
vehicles reload. Each array is made when it is first needed, so a tour pays for no rule.
"""

import math
from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import cached_property
from operator import attrgetter
from typing import NamedTuple, TypeVar

import attrs
import numpy as np

from fuzzyroute.evaluation.legs import FREE, LegTable
from fuzzyroute.evaluation.objective import Objective
from fuzzyroute.fuzzy.arrays import Bools, Floats, Ints
from fuzzyroute.fuzzy.criterion import Criterion
from fuzzyroute.fuzzy.trapezoid import NO_TIME
from fuzzyroute.model.config import Config
from fuzzyroute.model.problem import Problem, first_shipment_call
from fuzzyroute.model.quantities import ALWAYS, Period
from fuzzyroute.model.stop import Stop, loads_array
from fuzzyroute.model.vehicle import ANYWHERE, BEST, Vehicle, vehicle_name
from fuzzyroute.network.paths.finders import Tabulation
from fuzzyroute.network.periods import Periods

#: In place of a node: there is none.
NONE = -1
_Key = TypeVar("_Key", bound=Hashable)


class Fleet(NamedTuple):
    """One row per vehicle. A limit that it does not have is infinite."""

    earliest: Floats  # its departure, or with `BEST` the first that it may choose
    latest: Floats  # the end of its shift
    chooses_departure: Bools
    underway: Bools
    speed: Floats
    max_duration: Floats
    max_driving: Floats
    max_distance: Floats
    max_stops: Floats
    fixed_cost: Floats
    time_cost: Floats
    waiting_cost: Floats
    distance_cost: Floats
    service_surcharge: Floats  # `service_cost` less `time_cost`


class Breaks(NamedTuple):
    """Shape (vehicles, most breaks of any vehicle)."""

    given: Bools
    always: Bools
    durations: Floats
    windows: Floats  # two more axes, as in `Instance.windows`


class Loads(NamedTuple):
    """Shape (nodes, kinds of load); for `capacities` and `collected`, a row per vehicle."""

    demands: Floats  # loaded when the trip begins
    pickups: Floats  # unloaded when it ends
    transfers: Floats  # a shipment's load: positive where it is collected, and then negative
    capacities: Floats
    collected: Floats  # pickups that a vehicle under way has on board

    @property
    def sizes(self) -> Floats:
        """The room that each node needs in a vehicle that carries nothing else."""
        return np.maximum(np.maximum(self.demands, self.pickups), np.abs(self.transfers))


@attrs.frozen(eq=False)
class Instance:
    problem: Problem
    config: Config
    criterion: Criterion
    #: Finds the legs among places of the network.
    tabulate: Callable[[Ints], Tabulation]

    @cached_property
    def rules(self) -> frozenset[str]:
        """The features that make this more than a tour."""
        others = {"fleet": len(self.problem.vehicles) > 1, "balance": self.config.balance > 0}
        return self.problem.constraints.union(name for name in others if others[name])

    @property
    def level(self) -> float:
        """The credibility with which windows, shifts and limits are met."""
        return self.config.on_time

    @property
    def sure_level(self) -> float:
        """The level whose quantiles, added up, are never later than a total's at `level`."""
        return self.level if self.criterion.additive else 0.0

    @cached_property
    def calls(self) -> Ints:
        return np.arange(1, len(self.problem.calls) + 1)

    @cached_property
    def depots(self) -> Ints:
        """Each vehicle's node. Vehicles with the same ends share one."""
        numbers, _ = _numbered((vehicle.start, vehicle.end) for vehicle in self.problem.vehicles)
        return np.where(numbers > 0, numbers + len(self.calls), 0)

    @cached_property
    def reloads(self) -> Ints:
        """The node at which each vehicle reloads, or `NONE`."""
        nodes: dict[Stop | None, int] = {stop: node for node, stop in self._reload_stops.items()}
        return np.array([nodes.get(_reload_stop(v), NONE) for v in self.problem.vehicles])

    @property
    def size(self) -> int:
        return self._first_reload + len(self._reload_stops)

    def stop_at(self, node: int) -> Stop:
        """Return a call, or a reload as a stop."""
        return self._reload_stops.get(node) or self.problem.calls[node - 1]

    def is_call(self, nodes: Ints) -> Bools:
        return (nodes > 0) & (nodes <= len(self.calls))

    def is_reload(self, nodes: Ints) -> Bools:
        return nodes >= self._first_reload

    @cached_property
    def places(self) -> Ints:
        """Shape (nodes, 2): where in the network each node is left and entered, or `FREE`."""
        index, places = self.problem.network.index, np.zeros((self.size, 2), dtype=np.int64)
        places[self.calls] = np.reshape([index(s.place) for s in self.problem.calls], (-1, 1))
        for node, vehicle in zip(self.depots.tolist(), self.problem.vehicles, strict=True):
            ends = vehicle.start, vehicle.end
            places[node] = [FREE if place is ANYWHERE else index(place) for place in ends]
        for node, stop in self._reload_stops.items():
            places[node] = index(stop.place)
        return places

    @cached_property
    def legs(self) -> LegTable:
        rows, known = self.places.copy(), self.places != FREE
        distinct, which = np.unique(rows[known], return_inverse=True)
        table = self.tabulate(distinct)
        rows[known] = table.rows[which]
        origins, targets = np.ascontiguousarray(rows.T)
        tariff = None
        if (by_place := self.problem.network.tariff) is not None:
            tariff = np.zeros((table.roads.size, table.roads.size))
            tariff[np.ix_(table.rows, table.rows)] = by_place[np.ix_(distinct, distinct)]
        return LegTable(table.roads, origins, targets, table.periods, tariff)

    @property
    def periods(self) -> Periods | None:
        """None if times are the same all day. Finding that out tabulates no legs."""
        return self.legs.periods if "periods" in self.rules else None

    @cached_property
    def objective(self) -> Objective:
        """The score of tours, for which it needs no timetable."""
        return Objective(self.legs, self.criterion, self.services[self.services[:, 3] > 0])

    @cached_property
    def kinds(self) -> Ints:
        """For each vehicle, the first that can do just the same."""
        suits = map(bytes, self._suitability[0])
        numbers, _ = _numbered(
            zip(map(attrgetter("kind"), self.problem.vehicles), suits, strict=True)
        )
        return np.asarray(np.unique(numbers, return_index=True)[1][numbers])

    @cached_property
    def fleet(self) -> Fleet:
        return Fleet._make(map(np.array, zip(*map(_terms, self.problem.vehicles), strict=True)))

    @cached_property
    def breaks(self) -> Breaks:
        lists = [vehicle.breaks for vehicle in self.problem.vehicles]
        given = np.arange(max(map(len, lists))) < np.array([[len(some)] for some in lists])
        breaks = [each for some in lists for each in some]
        always, durations = np.zeros(given.shape, dtype=bool), np.zeros(given.shape)
        windows = np.full((*given.shape, self._most_windows, 2), ALWAYS)
        always[given] = [each.always for each in breaks]
        durations[given] = [each.duration for each in breaks]
        windows[given] = self._window_rows([each.windows for each in breaks])
        return Breaks(given, always, durations, windows)

    @cached_property
    def windows(self) -> Floats:
        """Shape (nodes, most windows of any stop, 2). A stop with fewer repeats its last."""
        windows = np.full((self.size, self._most_windows, 2), ALWAYS)
        if "windows" in self.rules:
            windows[self.calls] = self._window_rows([stop.windows for stop in self.problem.calls])
        return windows

    @property
    def opens(self) -> Floats:
        return self.windows[:, 0, 0]

    @cached_property
    def closes(self) -> Floats:
        """The closings that may not be missed."""
        return np.where(self.late_costs < np.inf, np.inf, self.windows[:, -1, 1])

    @cached_property
    def late_costs(self) -> Floats:
        """Infinite for a hard window."""
        return self._numbers("late_cost", math.inf)

    @cached_property
    def penalties(self) -> Floats:
        """Infinite for a required stop."""
        return self._numbers("penalty", math.inf)

    @cached_property
    def priorities(self) -> Floats:
        return self._numbers("priority", 0.0)

    @property
    def services(self) -> Floats:
        """Shape (nodes, 4), for the first vehicle's type."""
        return self.work[0, :, -1]

    @cached_property
    def types(self) -> Ints:
        """Each vehicle's row in `work`."""
        matter = "service_by_type" in self.rules
        return _numbered(v.type if matter else None for v in self.problem.vehicles)[0]

    @cached_property
    def work(self) -> Floats:
        """Shape (types of vehicle, nodes, parts, 4): any setup, and then the service."""
        parts = ["setup", "service"] if self.rules & {"setup", "service_by_type"} else ["service"]
        types = [self.problem.vehicles[v].type for v in np.unique(self.types, return_index=True)[1]]
        work = np.zeros((len(types), self.size, len(parts), 4))
        stops = [*enumerate(self.problem.calls, 1), *self._reload_stops.items()]
        for part, name in enumerate(parts):
            for node, stop in stops:
                if (time := getattr(stop, name)) is not NO_TIME:
                    work[:, node, part] = time
            for node, stop in stops if "service_by_type" in self.rules else ():
                for kind, time in getattr(stop, f"{name}_by_type"):
                    work[[str(kind) == str(each) for each in types], node, part] = time
        return work

    @cached_property
    def partners(self) -> Ints:
        """The other half of each half of a shipment, or `NONE`. The pickup has the lower number."""
        partners = np.full(self.size, NONE)
        pickups = self.calls[first_shipment_call(self.problem) :: 2]
        partners[pickups], partners[pickups + 1] = pickups + 1, pickups
        return partners

    @cached_property
    def loads(self) -> Loads:
        problem, count = self.problem, len(self.calls)
        given = loads_array(
            [
                *map(attrgetter("demand"), problem.calls),
                *map(attrgetter("pickup"), problem.calls),
                *map(attrgetter("load"), problem.shipments),
                *(v.underway.collected if v.underway else 0.0 for v in problem.vehicles),
            ]
        )
        by_node = np.zeros((3, self.size, given.shape[1]))
        by_node[:2, self.calls] = given[: 2 * count].reshape(2, count, given.shape[1])
        shipped, collected = np.split(given[2 * count :], [len(problem.shipments)])
        pickups = np.flatnonzero(self.partners > np.arange(self.size))
        by_node[2, pickups], by_node[2, pickups + 1] = shipped, -shipped
        capacities = np.full(collected.shape, np.inf)
        for number, vehicle in enumerate(problem.vehicles if "capacity" in self.rules else ()):
            capacities[number] = math.inf if vehicle.capacity is None else vehicle.capacity
        return Loads(by_node[0], by_node[1], by_node[2], capacities, collected)

    @cached_property
    def aboard(self) -> Bools:
        """The calls whose demands a vehicle under way has on board."""
        loaded = {stop for v in self.problem.vehicles if v.underway for stop in v.underway.aboard}
        aboard = np.zeros(self.size, dtype=bool)
        aboard[self.calls] = [stop in loaded for stop in self.problem.calls] if loaded else False
        return aboard

    @cached_property
    def to_load(self) -> Bools:
        """The calls whose demands lie at the vehicles' starts."""
        return np.asarray(self.loads.demands.any(axis=1) & ~self.aboard)

    @cached_property
    def end_calls(self) -> Ints:
        """For each vehicle, the bare stop that it serves by ending there, or `NONE`."""
        singles = self.problem.calls[: first_shipment_call(self.problem)]
        ends = {vehicle.end for vehicle in self.problem.vehicles}
        nodes = {s.place: node for node, s in enumerate(singles, 1) if s.place in ends and s.bare}
        return np.array([nodes.get(vehicle.end, NONE) for vehicle in self.problem.vehicles])

    def suits(self, vehicles: Ints | int, nodes: Ints | int) -> Bools:
        """Tell where a vehicle has a stop's skills, and the stop names no other. They broadcast."""
        table, requirements = self._suitability
        return np.asarray(table[vehicles, requirements[nodes]])

    @cached_property
    def _suitability(self) -> tuple[Bools, Ints]:
        """Which of the distinct requirements each vehicle meets, and which each node has."""
        vehicles, requirements = self.problem.vehicles, np.zeros(self.size, dtype=np.int64)
        if not self.rules & {"skills", "vehicle"}:
            return np.ones((len(vehicles), 1), dtype=bool), requirements
        stops = (Stop(None), *self.problem.calls)
        requirements[: len(stops)], distinct = _numbered((s.skills, s.vehicle) for s in stops)
        names = [str(vehicle_name(vehicle, n)) for n, vehicle in enumerate(vehicles)]
        table = [
            [
                skills <= v.skills and (only is None or str(only) == name)
                for skills, only in distinct
            ]
            for v, name in zip(vehicles, names, strict=True)
        ]
        return np.array(table), requirements

    @cached_property
    def _first_reload(self) -> int:
        return max(len(self.calls), int(self.depots.max())) + 1

    @cached_property
    def _reload_stops(self) -> dict[int, Stop]:
        stops = dict.fromkeys(filter(None, map(_reload_stop, self.problem.vehicles)))
        return dict(enumerate(stops, self._first_reload))

    @cached_property
    def _most_windows(self) -> int:
        stops = self.problem.calls if "several_windows" in self.rules else ()
        breaks = [each for vehicle in self.problem.vehicles for each in vehicle.breaks]
        return max([1, *(len(s.windows) for s in stops), *(len(b.windows) for b in breaks)])

    def _window_rows(self, lists: Sequence[tuple[Period, ...]]) -> Floats:
        width = self._most_windows
        rows = [(some + (some[-1:] or (ALWAYS,)) * width)[:width] for some in lists]
        return np.reshape(rows, (len(rows), width, 2))

    def _numbers(self, rule: str, default: float) -> Floats:
        numbers = np.full(self.size, default)
        if rule in self.rules:
            given = map(attrgetter(rule), self.problem.calls)
            numbers[self.calls] = [default if number is None else number for number in given]
        return numbers


def _numbered(keys: Iterable[_Key]) -> tuple[Ints, list[_Key]]:
    """Number keys as they first appear. Return each key's number, and the distinct keys."""
    numbers: dict[_Key, int] = {}
    return np.array([numbers.setdefault(key, len(numbers)) for key in keys]), list(numbers)


def _reload_stop(vehicle: Vehicle) -> Stop | None:
    if vehicle.reload is None:
        return None
    return Stop(
        vehicle.underway.home if vehicle.underway else vehicle.start, service=vehicle.reload
    )


def _terms(vehicle: Vehicle) -> tuple[float, ...]:
    """Return a vehicle's row of a `Fleet`."""
    limits = vehicle.max_duration, vehicle.max_driving, vehicle.max_distance, vehicle.max_stops
    return (
        *vehicle.hours,
        vehicle.depart is BEST,
        vehicle.underway is not None,
        vehicle.speed_factor,
        *(math.inf if limit is None else float(limit) for limit in limits),
        vehicle.fixed_cost,
        vehicle.time_cost,
        vehicle.waiting_cost,
        vehicle.distance_cost,
        0.0 if vehicle.service_cost is None else vehicle.service_cost - vehicle.time_cost,
    )
