"""Batches of routes, laid out as steps for timing.

A *step* is a leg, then a wait for a window, and then work or a break. A route has a step for each
node, and a last one to its end. Routes are padded on the left with steps that do nothing.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from fuzzyroute.evaluation.instance import NONE, Instance
from fuzzyroute.evaluation.legs import FREE
from fuzzyroute.fuzzy.arrays import Bools, Floats, Ints
from fuzzyroute.model.quantities import ALWAYS

#: Returns times and distances between nodes, as `LegTable.look_up` does.
LegLookup: TypeAlias = Callable[[Ints, Ints], tuple[Floats, Floats | None]]


class Routes(NamedTuple):
    vehicles: Ints  # (routes,)
    nodes: Ints  # (routes, steps); `NONE` for padding, and last the vehicle's depot

    @classmethod
    def of(cls, instance: Instance, vehicles: Ints, lists: Sequence[Sequence[int]]) -> "Routes":
        lengths = np.array([len(nodes) for nodes in lists])
        inner = np.full((len(lists), lengths.max()), NONE)
        used = np.arange(inner.shape[1]) >= inner.shape[1] - lengths[:, None]
        inner[used] = [node for nodes in lists for node in nodes]
        return cls(vehicles, np.column_stack([inner, instance.depots[vehicles]]))

    def without_end_calls(self, instance: Instance) -> "Routes":
        """Drop a last call that is the bare stop at the vehicle's end, and so needs no visit."""
        end_calls = instance.end_calls[self.vehicles, None]
        rows = ((self.nodes[:, -2:-1] == end_calls) & (end_calls != NONE)).any(axis=1)
        if not rows.any():
            return self
        nodes = self.nodes.copy()
        nodes[rows, 0], nodes[rows, 1:-1] = NONE, self.nodes[rows, :-2]
        return Routes(self.vehicles, nodes)

    def legs(self) -> tuple[Ints, Ints]:
        """Return each step's tail and head. Padding leads from the depot to the depot."""
        heads = np.where(self.nodes == NONE, self.nodes[:, -1:], self.nodes)
        return np.column_stack([heads[:, -1], heads[:, :-1]]), heads


class Legs(NamedTuple):
    """The legs of a batch, in each distinct period and at their vehicles' speed."""

    times: Floats  # (legs, periods, 4); a missing leg takes no time
    distances: Floats | None  # (legs, periods)
    missing: Bools  # (routes, steps)
    tariffs: Floats | None  # (legs,)


class Steps(NamedTuple):
    """Ways to drive routes. A route has a row for each departure and placing of its breaks."""

    route: Ints  # (rows,): the position in the batch
    vehicles: Ints
    departure: Floats
    nodes: Ints  # (rows, steps); `NONE` for padding and breaks
    breaks: Ints  # which of the vehicle's breaks a step is, or `NONE`
    legs: Ints  # the position in `Legs`, or `NONE` for a step without a leg
    work: Floats  # (rows, steps, parts, 4)
    pauses: Floats  # (rows, steps): crisp times, which are no part of a duration
    windows: Floats  # (rows, steps, windows, 2); the last step's closes with the shift
    late_costs: Floats  # infinite where the window is hard

    def take(self, rows: Ints) -> "Steps":
        return Steps._make(field[rows] for field in self)

    def leaving(self, rows: Ints, departures: Floats) -> "Steps":
        return self.take(rows)._replace(departure=departures)


def lay_out(instance: Instance, routes: Routes, look_up: LegLookup) -> tuple[Steps, Legs]:
    """Return one row a route, which leaves at its earliest and has no breaks."""
    fleet, vehicles, (tails, heads) = instance.fleet, routes.vehicles, routes.legs()
    origins, targets = instance.places[tails, 0], instance.places[heads, 1]
    driven = (routes.nodes != NONE) & (origins != FREE) & (targets != FREE)
    times, distances = look_up(tails[driven], heads[driven])
    missing = np.zeros(driven.shape, dtype=bool)
    missing[driven] = gaps = np.isinf(times[:, 0, 0])
    times[gaps] = 0
    if distances is not None:
        distances[gaps] = 0
    if "speed_factor" in instance.rules:
        times /= fleet.speed[vehicles[np.nonzero(driven)[0]], None, None]
    legs = np.full(driven.shape, NONE)
    legs[driven] = np.arange(len(times))

    work = instance.work[instance.types[vehicles, None], heads]
    work[origins == targets, :-1] = 0  # no setup where the vehicle is already
    windows = instance.windows[heads]
    windows[:, -1, :, 1] = fleet.latest[vehicles, None]
    steps = Steps(
        route=np.arange(len(vehicles)),
        vehicles=vehicles,
        departure=fleet.earliest[vehicles],
        nodes=routes.nodes,
        breaks=np.full(heads.shape, NONE),
        legs=legs,
        work=work,
        pauses=np.zeros(heads.shape),
        windows=windows,
        late_costs=instance.late_costs[heads],
    )
    tariff = instance.problem.network.tariff
    tariffs = (
        None if tariff is None else np.where(gaps, 0, tariff[origins[driven], targets[driven]])
    )
    return steps, Legs(times, distances, missing, tariffs)


def with_break(instance: Instance, steps: Steps, number: int, slots: Ints) -> Steps:
    """Give each row a step for one of its vehicle's breaks.

    Slot 2k is before the leg of step k, and slot 2k + 1 is after that leg, which the break's step
    then takes over. `NONE` is no break, and adds padding.
    """
    rows, taken = np.arange(len(slots)), slots != NONE
    at, columns = np.maximum(slots, 0) // 2, np.arange(steps.nodes.shape[1] + 1)
    sources = rows[:, None], columns - (columns > at[:, None])
    wider = Steps(*steps[:3], *(field[sources] for field in steps[3:]))
    on_arrival, breaks = taken & (slots % 2 == 1), instance.breaks
    wider.legs[rows, at + on_arrival] = NONE
    wider.nodes[rows, at] = NONE
    wider.breaks[rows, at] = np.where(taken, number, NONE)
    wider.work[rows, at] = 0
    wider.pauses[rows, at] = np.where(taken, breaks.durations[steps.vehicles, number], 0)
    windows = breaks.windows[steps.vehicles, number]
    wider.windows[rows, at] = np.where(taken[:, None, None], windows, ALWAYS)
    wider.late_costs[rows, at] = np.inf
    return wider
