"""When vehicles get where, under any arithmetic, if they have to wait for windows to open.

An arrival is the latest of several *candidates*: the departure plus all the driving and work so
far, and each earlier opening plus all the driving and work since.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fuzzyroute.errors import PluginError
from fuzzyroute.evaluation.instance import NONE, Instance
from fuzzyroute.evaluation.steps import Legs, Steps
from fuzzyroute.fuzzy.arrays import Bools, Floats, Ints
from fuzzyroute.fuzzy.criterion import Criterion
from fuzzyroute.fuzzy.measures import credibility, quantile, typical
from fuzzyroute.fuzzy.rankings import TOLERANCE


class Timetable(NamedTuple):
    """The arrival at each step. Arrays have shape (rows, steps), and one more axis for corners."""

    steps: Steps
    duration: Floats  # (rows, 4): all driving and work
    legs: Floats  # as driven
    tables: Ints  # the distinct period in which each leg is typically left
    elapsed: Floats  # the time since the departure, if the vehicle never had to wait
    needed: Floats  # its quantile
    waited: Floats  # the latest of the openings' candidates, corner by corner, or minus infinity
    waited_by: Floats  # the latest of their quantiles
    opens: Floats  # of the window in which the step's work starts
    closes: Floats
    on_time: Floats  # the least of the candidates' credibilities; only if `detailed`
    finishes: Floats  # (rows, candidates, 4), for the last step; only if `detailed`

    @property
    def arrivals(self) -> Floats:
        """The latest candidate, corner by corner."""
        return np.maximum(self.steps.departure[:, None, None] + self.elapsed, self.waited)

    @property
    def by(self) -> Floats:
        """The latest of the candidates' quantiles."""
        return np.maximum(self.steps.departure[:, None] + self.needed, self.waited_by)

    def take(self, rows: Ints) -> "Timetable":
        return Timetable._make([self.steps.take(rows), *(field[rows] for field in self[1:])])


def exceeds(values: ArrayLike, limits: ArrayLike) -> Bools:
    """Tell where values are past their limits by more than rounding."""
    return np.asarray(np.greater(values, np.add(limits, TOLERANCE * np.abs(limits))))


def excess(values: Floats, limits: Floats) -> Floats:
    """Return how far values are past their limits, and zero where they are not."""
    return np.where(exceeds(values, limits), values - limits, 0.0)


def timetable(instance: Instance, steps: Steps, legs: Legs, detailed: bool = False) -> Timetable:
    """Time a batch. With `detailed`, also say how credible each arrival is."""
    waits = bool((steps.windows[..., -1, 0] > steps.departure[:, None]).any())
    is_simple = steps.windows.shape[2] == 1 and instance.periods is None
    if (is_simple and not waits) or (instance.criterion.additive and not detailed):
        return _at_once(instance, steps, legs, waits, detailed)
    return _step_by_step(instance, steps, legs, detailed)


def total(criterion: Criterion, times: Floats, counted: Bools) -> Floats:
    """Add up the counted times of each row: shape (rows, times, 4) in, (rows, 4) out."""
    return decode(criterion, criterion.combine(encode(criterion, times, counted)))


def _at_once(
    instance: Instance, steps: Steps, legs: Legs, waits: bool, detailed: bool
) -> Timetable:
    """Time all steps together, if times add corner by corner or no vehicle ever waits."""
    criterion, level, rows = instance.criterion, instance.level, len(steps.legs)
    driven = steps.legs != NONE
    times, tables, windows = _legs_and_windows(instance, steps, legs)
    parts = np.concatenate([times[:, :, None], steps.work], axis=2)
    in_order, arrivals_only = parts.reshape(rows, -1, 4), np.s_[:, :: parts.shape[2]]
    if criterion.additive and not detailed:  # the arithmetic need not be asked
        sums = in_order.cumsum(axis=1)[arrivals_only]
    else:
        counted = np.concatenate([driven[..., None], steps.work[..., 3] > 0], axis=2)
        channels = encode(criterion, in_order, counted.reshape(rows, -1))
        sums = decode(criterion, criterion.accumulate(channels)[arrivals_only])
    elapsed = sums + (steps.pauses.cumsum(axis=1) - steps.pauses)[..., None]
    needed = quantile(elapsed, level)
    opens, closes = windows[..., 0], windows[..., 1]
    waited, waited_by = np.full(elapsed.shape, -np.inf), np.full(needed.shape, -np.inf)
    if waits:
        # An opening's candidate is the departure's, had that been late enough to meet the opening.
        earlier = np.where(opens > steps.departure[:, None], opens, -np.inf)[:, :-1]
        shifts = np.maximum.accumulate(earlier[..., None] - elapsed[:, :-1], axis=1)
        waited[:, 1:] = shifts + elapsed[:, 1:]
        waited_by[:, 1:] = np.maximum.accumulate(earlier - needed[:, :-1], axis=1) + needed[:, 1:]
    on_time, finishes = np.zeros((2, rows, 0))
    if detailed:
        arrivals = elapsed + steps.departure[:, None, None]
        on_time, finishes = _credibility(arrivals, closes), arrivals[:, -1:]
    timings = elapsed, needed, waited, waited_by, opens, closes
    return Timetable(steps, sums[:, -1], times, tables, *timings, on_time, finishes)


def _leg_times(steps: Steps, legs: Legs) -> Floats:
    """Return each step's leg in the first period. `NONE` picks the zeros that are put last."""
    return np.vstack([legs.times[:, 0], np.zeros(4)]).take(steps.legs, axis=0)


def _legs_and_windows(instance: Instance, steps: Steps, legs: Legs) -> tuple[Floats, Ints, Floats]:
    """Return each step's leg as driven, the distinct period of that, and the window that it meets.

    Where these depend on the clock, times must add corner by corner. The latest candidate then
    stays the latest, so it is the only one to carry along.
    """
    periods, driven = instance.periods, steps.legs != NONE
    times, tables = _leg_times(steps, legs), np.zeros(driven.shape, dtype=np.int64)
    has_several = steps.windows.shape[2] > 1
    if periods is None and not has_several:
        return times, tables, steps.windows[:, :, 0]
    windows, rows = steps.windows[:, :, 0].copy(), np.arange(len(driven))
    work = steps.work.sum(axis=2) + steps.pauses[..., None]
    leaves, by = steps.departure[:, None].repeat(4, axis=1), steps.departure
    for step in range(driven.shape[1]):
        if periods is not None and (on := driven[:, step]).any():
            times[on, step] = periods.drive(legs.times[steps.legs[on, step]], leaves[on])
            tables[on, step] = periods.table_of(periods.number_at(typical(leaves[on])))
        if has_several:
            by = by + quantile(times[:, step], instance.level)
            missed = exceeds(by[:, None], steps.windows[:, step, :-1, 1]).sum(axis=1)
            windows[:, step] = steps.windows[rows, step, missed]
            by = np.maximum(by, windows[:, step, 0]) + quantile(work[:, step], instance.level)
        leaves = np.maximum(leaves + times[:, step], windows[:, step, :1]) + work[:, step]
    return times, tables, windows


def _step_by_step(instance: Instance, steps: Steps, legs: Legs, detailed: bool) -> Timetable:
    criterion, level, (rows, count) = instance.criterion, instance.level, steps.legs.shape
    periods = instance.periods
    times, (elapsed, waited) = _leg_times(steps, legs), np.zeros((2, rows, count, 4))
    needed, waited_by, opens, closes, on_time = np.zeros((5, rows, count))
    tables, driven = np.zeros((rows, count), dtype=np.int64), steps.legs != NONE
    leg_channels = encode(criterion, times, driven)
    work_channels = criterion.combine(encode(criterion, steps.work, steps.work[..., 3] > 0))
    candidates = _Candidates(criterion, rows, count)
    for step in range(count):
        if periods is not None and (on := driven[:, step]).any():
            leaves = candidates.moments(steps.departure)[on].max(axis=1)
            times[on, step] = periods.drive(legs.times[steps.legs[on, step]], leaves)
            tables[on, step] = periods.table_of(periods.number_at(typical(leaves)))
            leg_channels[on, step] = criterion.encode(times[on, step])
        candidates.add(leg_channels[:, step])
        origins, totals = candidates.origins, candidates.totals()
        bys = origins + quantile(totals, level)
        elapsed[:, step], needed[:, step] = origins[:, :1] + totals[:, 0], bys[:, 0]
        waited[:, step] = (origins[:, 1:, None] + totals[:, 1:]).max(axis=1, initial=-np.inf)
        waited_by[:, step] = bys[:, 1:].max(axis=1, initial=-np.inf)
        by = np.maximum(steps.departure + needed[:, step], waited_by[:, step])
        missed = exceeds(by[:, None], steps.windows[:, step, :-1, 1]).sum(axis=1)
        opens[:, step], closes[:, step] = steps.windows[np.arange(rows), step, missed].T
        if detailed:
            moments = candidates.moments(steps.departure, totals)
            on_time[:, step] = _credibility(moments, closes[:, step, None]).min(axis=1)
        candidates.open(np.where(opens[:, step] > steps.departure, opens[:, step], -np.inf))
        candidates.add(work_channels[:, step])
        candidates.origins[...] += steps.pauses[:, step, None]
    finishes = moments if detailed else np.zeros((rows, 0))
    timings = elapsed, needed, waited, waited_by, opens, closes
    return Timetable(steps, totals[:, 0], times, tables, *timings, on_time, finishes)


class _Candidates:
    """Each row's candidates so far: a crisp origin, and the channels of all times since.

    The first candidate is the departure's, and its origin counts from the departure. A row that
    lacks a candidate which others have gets minus infinity as its origin.
    """

    def __init__(self, criterion: Criterion, rows: int, most: int) -> None:
        self._criterion = criterion
        self._origins = np.zeros((most + 1, rows))
        self._channels = np.tile(criterion.neutral, (most + 1, rows, 1))
        self._count = 1

    @property
    def origins(self) -> Floats:
        return self._origins[: self._count].T

    def add(self, channels: Floats) -> None:
        so_far = self._channels[: self._count]
        so_far[...] = self._criterion.merge(so_far, channels)

    def open(self, moments: Floats) -> None:
        if (moments > -np.inf).any():
            self._origins[self._count] = moments
            self._count += 1

    def totals(self) -> Floats:
        return decode(self._criterion, self._channels[: self._count]).swapaxes(0, 1)

    def moments(self, departure: Floats, totals: Floats | None = None) -> Floats:
        """Return shape (rows, candidates, 4), with the departure's in place of any that lacks."""
        moments = self.origins[..., None] + (self.totals() if totals is None else totals)
        moments[:, 0] += departure[:, None]
        return np.where(moments == -np.inf, moments[:, :1], moments)


def encode(criterion: Criterion, times: Floats, counted: Bools) -> Floats:
    """Encode times, of which those that are not counted are no part of any total."""
    channels = np.full((*counted.shape, len(criterion.summed)), criterion.neutral)
    channels[counted] = criterion.encode(times[counted])
    return channels


def decode(criterion: Criterion, channels: Floats) -> Floats:
    """Decode totals, of which some may have no part yet. Mend corners that rounding has swapped."""
    begun = channels[..., 0] != criterion.neutral[0]
    for channel in range(1, len(criterion.summed) if not begun.all() else 0):
        begun |= channels[..., channel] != criterion.neutral[channel]
    totals = np.zeros((*begun.shape, 4))
    totals[begun] = decoded = criterion.decode(channels[begun])
    if not (decoded[:, :-1] > decoded[:, 1:]).any():
        return totals
    ordered = np.maximum.accumulate(totals, axis=-1)
    wrong = (ordered - totals > 1e-9 * np.abs(ordered).max(axis=-1, keepdims=True)).any(axis=-1)
    if wrong.any():
        raise PluginError(
            f"{criterion.arithmetic_name} is faulty: decode returned "
            f"{totals[wrong][0].tolist()}, whose corners decrease."
        )
    return ordered


def _credibility(arrivals: Floats, closes: Floats) -> Floats:
    """Rounding must not make 0.1 + 0.2 late for 0.3, where credibility is a step."""
    if np.isinf(closes).all():
        return np.ones(arrivals.shape[:-1])
    limits = closes[..., None]
    snapped = np.where(exceeds(arrivals, limits), arrivals, np.minimum(arrivals, limits))
    return credibility(snapped, closes)
