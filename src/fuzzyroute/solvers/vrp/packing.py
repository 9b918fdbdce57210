"""An `Instance` as the kernels' arrays, and solutions in their numbering and in its."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from fuzzyroute.evaluation.instance import Instance
from fuzzyroute.evaluation.legs import FREE
from fuzzyroute.evaluation.solution import Rounds
from fuzzyroute.fuzzy.arrays import Bools, Floats, Ints
from fuzzyroute.fuzzy.measures import median_average
from fuzzyroute.fuzzy.rankings import TOLERANCE
from fuzzyroute.solvers.vrp import arrays
from fuzzyroute.solvers.vrp.arrays import NEVER, NONE, Data, Nodes, Records, records
from fuzzyroute.solvers.vrp.proximity import embed, nearest, spatial_order
from fuzzyroute.solvers.vrp.surrogate import TIE_BREAK, Surrogate, fit_surrogate
from fuzzyroute.solvers.vrp.tables import TYPICAL_WEIGHTS, Tables

#: Up to this many stops, the search also tries insertions that its own rules advise against.
MOST_SMALL = 12
#: The rules whose effect on an insertion shows at its gap alone.
_PLAIN_RULES = frozenset(
    {"fleet", "windows", "shifts", "capacity", "skills", "vehicle", "penalty", "priority"}
    | {"max_stops", "costs", "best_departure", "speed_factor"}
)
_TIMED_RULES = frozenset(
    {"windows", "shifts", "breaks", "periods", "max_duration", "max_driving", "max_distance"}
)
#: Under these, an insertion costs more than its legs, or less.
_UNEVEN_RULES = frozenset({"late_cost", "balance", "periods", "setup", "service_by_type"})
_PROBES, _MOST_RELOADS = 48, 100


class Packing:
    """The kernels' view of the servable stops of an instance."""

    def __init__(self, instance: Instance, servable: Sequence[int]) -> None:
        self.instance = instance
        calls = np.intersect1d(servable, instance.calls)
        partners = instance.partners[calls]
        calls = calls[(partners == NONE) | np.isin(partners, calls)]
        points = embed(instance.legs, calls)
        order = spatial_order(points)
        #: The instance's node and a point in the plane for each stop.
        self.calls, self.points = calls[order], points[order]
        #: The problem's vehicle for each of the kernels'.
        self.vehicles = np.argsort(instance.kinds, kind="stable")
        reloads = np.where(instance.reloads[self.vehicles] == NONE, 0, self._most_reloads())
        self.ends = len(calls) + np.cumsum(reloads + 2) - 1
        self.starts = self.ends - reloads - 1
        #: The instance's node for each of the kernels' but the breaks.
        self.nodes = np.append(self.calls, np.repeat(instance.reloads[self.vehicles], reloads + 2))
        self.nodes[self.starts] = self.nodes[self.ends] = instance.depots[self.vehicles]

    @property
    def is_small(self) -> bool:
        return len(self.calls) <= MOST_SMALL

    @cached_property
    def data(self) -> Data:
        return self._pack(self._tables)

    def relaxed(self) -> Data:
        """Return data in which a missing leg is only dear, so that a search can pass through it."""
        vehicles, index = self.data.vehicles, self._tables.values[0]
        longest = index.max(where=index < NEVER, initial=1e-9)
        fixed = np.minimum(vehicles.fixed_cost / vehicles.time_cost, 1e4 * longest)
        dear = 10 * (longest + fixed.max())
        return self._pack(self._tabulate(dear))

    @property
    def is_exact(self) -> bool:
        """Whether the kernels' rules give every route its exact price."""
        rules, criterion, fleet = self.instance.rules, self.instance.criterion, self.instance.fleet
        is_fuzzy = self.data.settings[0].fuzzy
        has_choices = rules & {"periods", "several_windows", "late_cost"}
        return bool(
            self._tables.is_exact
            and criterion.linear
            and not rules & {"breaks", "underway"}
            and not (has_choices and self.data.vehicles.chooses_departure.any())
            and not (is_fuzzy and ("periods" in rules or fleet.waiting_cost.any()))
            and (self.instance.end_calls == NONE).all()
        )

    def successors(self, rounds: Rounds) -> Nodes:
        """Return each node's successor, or `NONE` if it is in no route."""
        successors = np.full(len(self.data.stops), NONE, dtype=np.int32)
        numbers = dict(zip(self.calls.tolist(), range(len(self.calls)), strict=True))
        for route, vehicle in enumerate(self.vehicles.tolist()):
            reload = int(self.instance.reloads[vehicle])
            reloads = iter(range(self.starts[route] + 1, self.ends[route]))
            path = [
                next(reloads, NONE) if node == reload else numbers.get(node, NONE)
                for node in rounds.get(vehicle, ())
            ]
            path = [self.starts[route], *(node for node in path if node != NONE)]
            successors[path] = [*path[1:], self.ends[route]]
        return successors

    def rounds(self, successors: Nodes) -> dict[int, list[int]]:
        following, nodes = successors.tolist(), self.nodes.tolist()
        rounds: dict[int, list[int]] = {}
        for route in np.flatnonzero(successors[self.starts] != self.ends).tolist():
            node, end = following[self.starts[route]], int(self.ends[route])
            rounds[int(self.vehicles[route])] = visited = []
            while node != end:
                visited.append(nodes[node])
                node = following[node]
        return rounds

    def _most_reloads(self) -> int:
        """Trips are at least half full, except where windows make them shorter."""
        loads = self.instance.loads
        with np.errstate(invalid="ignore", divide="ignore"):
            trips = np.nan_to_num(loads.sizes.sum(axis=0) / loads.capacities.min(axis=0)).max()
        return int(min(2 * min(trips, _MOST_RELOADS) + 4, _MOST_RELOADS, len(self.calls)))

    @cached_property
    def _rows(self) -> tuple[Ints, Ints]:
        """Each node's row in the tables, and each row's in the roads. A free end comes last."""
        sides = np.zeros(len(self.nodes), dtype=np.int64)
        sides[self.ends] = 1
        places, legs = self.instance.places[self.nodes, sides], self.instance.legs
        in_roads = np.column_stack([legs.origins, legs.targets])[self.nodes, sides]
        _, first, numbers = np.unique(places, return_index=True, return_inverse=True)
        order = np.lexsort((first, places[first] == FREE))
        return np.argsort(order)[numbers], in_roads[first[order]]

    @cached_property
    def _model(self) -> Surrogate:
        instance, rng = self.instance, np.random.default_rng(0)
        fleet, loads = instance.fleet, instance.loads
        # Routes are made of short legs, with work after each, and of one from the depot.
        tails = rng.choice(self.calls, _PROBES * 4)
        heads = self.calls[:: 1 + len(self.calls) // 500]
        legs, missing = instance.legs.least_times(tails[:, None], heads)
        lengths = np.where(missing, np.inf, median_average(legs))
        ranks = rng.integers(1, 2 + min(lengths.shape[1] // 2, 8), len(tails)) % lengths.shape[1]
        legs = legs[np.arange(len(tails)), np.argsort(lengths)[np.arange(len(tails)), ranks]]
        work = instance.work[0, tails].sum(axis=1)
        with np.errstate(invalid="ignore", divide="ignore"):
            by_load = np.nan_to_num(loads.sizes.sum(axis=0) / loads.capacities.mean(axis=0)).max()
            by_time = (fleet.latest - fleet.earliest).mean() / median_average(legs + work).mean()
        stops = min(len(self.calls) / max(by_load, 1), 0.7 * np.nan_to_num(by_time, nan=np.inf))
        stops = int(np.clip(max(stops, len(self.calls) / len(self.vehicles)), 2, 60))
        picks = rng.integers(len(tails), size=(_PROBES, 2 * stops))
        probes = np.stack([legs[picks], work[picks]], axis=2) if work.any() else legs[picks]
        probes = probes.reshape(_PROBES, -1, 4)
        probes[::2, 0] = instance.legs.least_times(instance.depots[0], tails[: _PROBES // 2])[0]
        return fit_surrogate(instance.criterion, instance.level, probes, probes.shape[1] // 2)

    @cached_property
    def _chooses_departure(self) -> Bools:
        """Where the departure can change a route's cost, or make it allowed."""
        fleet, rules = self.instance.fleet, self.instance.rules
        matters = (fleet.waiting_cost > 0) | (fleet.max_duration < math.inf) | ("periods" in rules)
        return np.asarray(fleet.chooses_departure & matters)

    @cached_property
    def _is_even(self) -> bool:
        """Whether a route's cost is a sum over its legs and stops."""
        fleet, is_timed = self.instance.fleet, self.instance.rules & _TIMED_RULES
        return not (
            self.instance.rules & _UNEVEN_RULES
            or len(self._model.link)
            or (is_timed and fleet.waiting_cost.any())
            or fleet.service_surcharge.any()
        )

    @cached_property
    def _is_plain(self) -> bool:
        rules = self.instance.rules
        return bool(
            rules <= _PLAIN_RULES
            and self._is_even
            and self.instance.legs.complete
            and not (rules & _TIMED_RULES and self._model.spread.any())
            and not self.is_small
        )

    @cached_property
    def _tables(self) -> Tables:
        return self._tabulate(None)

    def _tabulate(self, missing_index: float | None) -> Tables:
        instance, quantities = self.instance, {arrays.INDEX, arrays.LEAST}
        if not self._is_plain:
            quantities |= {arrays.TIME, arrays.TYPICAL}
            quantities |= {arrays.SPREAD} if self._model.spread.any() else set()
        if "max_distance" in instance.rules:
            quantities.add(arrays.DISTANCE)
        if instance.fleet.distance_cost.any():
            quantities.add(arrays.DISTANCE if instance.legs.tariff is None else arrays.TARIFF)
        return Tables(instance.legs, self._rows[1], self._model, quantities, missing_index)

    def _pack(self, tables: Tables) -> Data:
        instance, count = self.instance, len(self.calls)
        windows, work, loads = self._windows(), self._work(), self._loads()
        suits, requirements = self._suitability()
        stops = self._stops(windows, work, loads, tables)
        stops.requirement[:count] = requirements
        kinds = np.unique(instance.kinds[self.vehicles], return_index=True)[1]
        return Data(
            settings=self._settings(loads, tables),
            stops=stops,
            vehicles=self._vehicles(loads, tables.layers[0]),
            kinds=np.append(kinds, len(self.vehicles)).astype(np.int32),
            neighbours=nearest(stops[:count], tables),
            tables=tables.values,
            layers=tables.layers,
            periods=self._periods(),
            windows=windows,
            work=work,
            loads=loads,
            suits=suits,
            link=self._model.link,
        )

    def _settings(self, loads: Floats, tables: Tables) -> Records:
        instance, model, rules = self.instance, self._model, self.instance.rules
        late_costs = instance.late_costs[instance.late_costs < math.inf]
        heads = self.nodes[:: 1 + len(self.nodes) // 40]
        some = instance.legs.look_up(self.calls[:40, None], heads)[0]
        varying = rules & {"pickup", "shipments", "reload", "underway"}
        return records(
            arrays.SETTINGS,
            1,
            stops=len(self.calls),
            plain=self._is_plain,
            timed=bool(rules & _TIMED_RULES) or not self._is_plain,
            pooled=model.spread.any(),
            fuzzy=(some[..., 0] < some[..., 3]).any() or np.ptp(instance.work, axis=3).any(),
            restricted=bool(rules & {"skills", "vehicle", "max_stops"}) or loads.shape[2] > 1,
            loads_vary=bool(varying),
            paired="shipments" in rules,
            trials=1 if self._is_even else 3,
            rho=model.rho,
            blend=model.blend,
            link_step=model.link_step,
            balance=instance.config.balance,
            late_cost=late_costs.mean() if len(late_costs) else 0.0,
            cycle=math.inf if instance.legs.periods is None else instance.legs.periods.cycle,
        )

    def _stops(self, windows: Floats, work: Records, loads: Floats, tables: Tables) -> Records:
        instance, count, calls = self.instance, len(self.calls), self.calls
        stops = records(arrays.STOP, len(windows), partner=NONE)
        stops.opens, stops.closes = windows[:, 0, 0], windows[:, -1, 1]
        real, breaks = stops[: len(self.nodes)], stops[len(self.nodes) :]
        real.node, real.row = self.nodes, self._rows[0]
        real.least_work = work.least[:, :, arrays.SERVICE].min(axis=0)
        real["index"] = work["index"][:, :, arrays.SERVICE].min(axis=0)
        given = instance.breaks.given[self.vehicles]
        breaks.least_work = instance.breaks.durations[self.vehicles][given]
        breaks.always = instance.breaks.always[self.vehicles][given]

        served, partners = stops[:count], instance.partners[calls]
        is_half, is_soft = partners != NONE, instance.late_costs[calls] < math.inf
        numbers = np.full(instance.size, NONE)
        numbers[calls] = np.arange(count)
        served.partner = np.where(is_half, numbers[partners], NONE)
        served.is_delivery, served.calls = is_half & (partners < calls), 1 + is_half
        for name, values in ("penalty", instance.penalties), ("priority", instance.priorities):
            served[name] = values[calls] + np.where(is_half, values[partners], 0)
        served.closes[is_soft] = NEVER
        served.late_cost = np.where(is_soft, instance.late_costs[calls], 0)
        served.aboard = instance.aboard[calls]
        served.from_home = loads[:count, arrays.DEMAND].any(axis=1) & ~served.aboard
        served["size"] = loads[:count, :, 0].clip(0).sum(axis=1)
        starts = np.unique(self._rows[0][self.starts])
        remoteness = np.abs(tables.values[0][np.ix_(starts, served.row)]).min(axis=0)
        usual = np.median(remoteness[remoteness < NEVER]) if (remoteness < NEVER).any() else 0.0
        served.remoteness = np.minimum(remoteness / (usual or 1.0), 10)
        return stops

    def _vehicles(self, loads: Floats, layers: Records) -> Records:
        instance, order = self.instance, self.vehicles
        fleet, breaks = instance.fleet, instance.breaks.given[order].sum(axis=1)
        time_cost, slowness = fleet.time_cost[order] + TIE_BREAK, 1 / fleet.speed[order]
        limits = "max_duration", "max_driving", "max_distance", "max_stops"
        return records(
            arrays.VEHICLE,
            len(order),
            start=self.starts,
            end=self.ends,
            kind=np.unique(instance.kinds[order], return_inverse=True)[1],
            type=instance.types[order],
            index_cost=time_cost * slowness * layers.scale[arrays.INDEX],
            distance_cost=fleet.distance_cost[order] * layers.scale[arrays.TARIFF],
            least_time=slowness * layers.scale[arrays.LEAST],
            time_cost=time_cost,
            fixed_cost=fleet.fixed_cost[order] + time_cost * self._model.intercept,
            capacity=loads[self.starts, arrays.CAPACITY, 0],
            slowness=slowness,
            stretch=1.0,
            earliest=fleet.earliest[order],
            waiting_cost=fleet.waiting_cost[order],
            service_surcharge=fleet.service_surcharge[order],
            first_break=len(self.nodes) + breaks.cumsum() - breaks,
            breaks=breaks,
            chooses_departure=self._chooses_departure[order],
            underway=fleet.underway[order],
            **{name: _with_rounding(getattr(fleet, name)[order]) for name in limits},
        )

    def _windows(self) -> Floats:
        instance, breaks = self.instance, self.instance.breaks
        windows = instance.windows[self.nodes]
        windows[self.ends, :, 1] = instance.fleet.latest[self.vehicles, None]
        windows = np.vstack([windows, breaks.windows[self.vehicles][breaks.given[self.vehicles]]])
        windows[..., 1] = _with_rounding(windows[..., 1])
        return windows.clip(-NEVER, NEVER)

    def _work(self) -> Records:
        model, given = self._model, self.instance.work[:, self.nodes]
        times = np.zeros((*given.shape[:2], 2, 4))
        times[:, :, -given.shape[2] :] = given
        weights = {name: getattr(model, name) for name in ("index", "time", "spread", "least")}
        fields = {name: times @ w for name, w in (weights | {"typical": TYPICAL_WEIGHTS}).items()}
        return records(arrays.WORK, *times.shape[:3], **fields)

    def _loads(self) -> Floats:
        """Only the kinds of load that some vehicle could run out of, the tightest first."""
        given = self.instance.loads
        loads = np.stack(given[:3], axis=1)[self.nodes]
        loads[self.starts, arrays.CAPACITY] = _with_rounding(given.capacities[self.vehicles])
        loads[self.starts, arrays.COLLECTED] = given.collected[self.vehicles]
        needed = (given.demands + given.pickups + given.transfers.clip(0)).sum(axis=0)
        binds = (given.collected + needed > given.capacities).any(axis=0)
        tightness = needed / np.maximum(given.capacities.mean(axis=0), 1e-300)
        kinds = np.lexsort((-tightness, ~binds))
        if "underway" not in self.instance.rules:
            kinds = kinds[: max(binds.sum(), 1)]
        return np.ascontiguousarray(loads[..., kinds])

    def _suitability(self) -> tuple[Bools, Ints]:
        """Return which requirements each vehicle meets, and each stop's. A shipment has one."""
        instance, vehicles = self.instance, self.vehicles[:, None]
        if not instance.rules & {"skills", "vehicle"}:
            return np.ones(vehicles.shape, dtype=bool), np.zeros(len(self.calls), dtype=np.int64)
        partners = instance.partners[self.calls]
        suits = instance.suits(vehicles, self.calls)
        suits = suits & instance.suits(vehicles, np.where(partners == NONE, self.calls, partners))
        distinct, requirements = np.unique(suits, axis=1, return_inverse=True)
        # Other nodes have requirement 0, which every vehicle meets.
        table = np.column_stack([np.ones(len(suits), dtype=bool), distinct])
        return np.ascontiguousarray(table), requirements.ravel() + 1

    def _periods(self) -> Records:
        if (periods := self.instance.legs.periods) is None:
            return records(arrays.PERIOD, 0)
        numbers = np.arange(len(periods.starts))
        return records(
            arrays.PERIOD,
            len(numbers),
            start=periods.start_of(numbers),
            end=periods.start_of(numbers + 1),
            layers=periods.table_of(numbers) + 1,
        )


def _with_rounding(limits: Floats) -> Floats:
    """Allow for rounding, but by less than the exact evaluation does."""
    return limits + TOLERANCE / 2 * np.where(np.isinf(limits), 0, np.abs(limits))
