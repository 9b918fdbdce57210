"""The moments at which a route might best begin, and the last at which it safely can.

With crisp times, or without periods, cost and every limit are piecewise linear in the departure.
So the best departure is one at which the vehicle just meets an opening, a closing, a limit or
the boundary of a period.
"""

import numpy as np

from fuzzyroute.evaluation.breaks import is_long, placings
from fuzzyroute.evaluation.instance import NONE, Instance
from fuzzyroute.evaluation.pricing import few_in_groups, price
from fuzzyroute.evaluation.steps import Legs, Steps
from fuzzyroute.evaluation.timetable import Timetable, exceeds, timetable
from fuzzyroute.fuzzy.arrays import Bools, Floats, Ints
from fuzzyroute.fuzzy.measures import quantile, typical
from fuzzyroute.network.periods import Periods

#: For a long route with breaks: the placings that suggest departures when there are periods,
#: and the departures at which all placings are then tried.
_PLACINGS_IF_LONG, _DEPARTURES_IF_LONG = 4, 4
#: Under periods, the latest departure is sought on this many grids, each within the last's step.
_GRIDS, _GRID = 4, np.linspace(0, 1, 17)
#: The boundaries of at most this many periods are tried.
_MOST_BOUNDARIES = 1_000


def departures(instance: Instance, steps: Steps, legs: Legs) -> tuple[Ints, Floats]:
    """Return rows of `steps` and departures to try for them, in ascending order of both."""
    table, sources = placings(instance, steps, legs, any_departure=True)
    if (periods := instance.periods) is None:
        rows, moments = _breakpoints(instance, table)
        if steps.windows.shape[2] > 1:  # leaving later may lead into other windows, and waits
            later = timetable(instance, table.steps.leaving(rows, moments), legs)
            again, more = _breakpoints(instance, later)
            rows, moments = _distinct(np.append(rows, rows[again]), np.append(moments, more))
    else:
        kept = _shortlist(instance, table, legs, sources, _PLACINGS_IF_LONG)
        table, sources = table.take(kept), sources[kept]
        rows, moments = _period_breakpoints(instance, periods, table, legs)
        rows, moments = _with_crossings(instance, table.steps, legs, rows, moments)
    if "breaks" in instance.rules and is_long(steps).any():
        tried = timetable(instance, table.steps.leaving(rows, moments), legs)
        kept = _shortlist(instance, tried, legs, sources[rows], _DEPARTURES_IF_LONG)
        rows, moments = rows[kept], moments[kept]
    every = np.arange(len(steps.route))
    return _distinct(np.append(every, sources[rows]), np.append(steps.departure, moments))


def gains_by_leaving_later(instance: Instance, vehicles: Ints) -> Bools:
    """Tell where a later departure could make a route cheaper, or let it meet its rules."""
    if instance.periods is not None or not instance.criterion.additive:
        return np.ones(len(vehicles), dtype=bool)
    fleet, breaks = instance.fleet, instance.breaks
    may_skip_break = (breaks.given & ~breaks.always).any(axis=1)
    gains = (fleet.waiting_cost > 0) | (fleet.max_duration < np.inf) | may_skip_break
    return np.asarray(gains[vehicles])


def latest_departures(instance: Instance, table: Timetable, legs: Legs) -> Floats:
    """Return when each row may leave at the latest, and keep its windows and its breaks.

    A window that is missed at a price is not missed by more. The result is infinite if nothing is
    due, and NaN if no departure would do.
    """
    steps, by = table.steps, table.by
    dues = np.where(steps.late_costs < np.inf, np.maximum(table.closes, by), table.closes)
    if "breaks" in instance.rules:  # a break that is not taken must not fall due
        closings = _break_closings(instance, steps)
        is_spared = ~exceeds(by[:, -1:], closings) & (steps.departure[:, None] < closings)
        dues[:, -1] = np.minimum(dues[:, -1], np.where(is_spared, closings, np.inf).min(axis=1))
    if instance.periods is not None:
        return _latest_checked(instance, instance.periods, table, legs, dues)
    latest = (dues - table.needed).min(axis=1)
    return np.where(exceeds(table.waited_by, dues).any(axis=1), np.nan, latest)


def _breakpoints(instance: Instance, table: Timetable) -> tuple[Ints, Floats]:
    """Return rows, and the departures at which their cost or a limit changes its slope."""
    steps, needed = table.steps, table.needed
    is_soft = steps.late_costs < np.inf
    latest = (np.where(is_soft, np.inf, steps.windows[:, :, -1, 1]) - needed).min(axis=1)
    longest = instance.fleet.max_duration[steps.vehicles]
    points = [
        table.waited[:, -1, 1:3] - table.elapsed[:, -1, 1:3],  # no more idle time
        table.waited_by[:, -1] - longest,
        np.where(is_soft, np.maximum(table.closes, table.waited_by) - needed, np.nan),
    ]
    if steps.windows.shape[2] > 1:
        several = steps.windows[:, :, :1, :1] != steps.windows[:, :, -1:, :1]
        edges = np.where(several, steps.windows - needed[..., None, None], np.nan)
        points += [edges.reshape(len(latest), -1), latest]
    if "breaks" in instance.rules:
        closings = _break_closings(instance, steps)
        points += [closings, closings - needed[:, -1:], latest]
    moments = np.column_stack(points)
    rows, columns = np.nonzero(np.isfinite(moments))
    return _within_shift(instance, steps, rows, np.minimum(moments[rows, columns], latest[rows]))


def _period_breakpoints(
    instance: Instance, periods: Periods, table: Timetable, legs: Legs
) -> tuple[Ints, Floats]:
    steps, level = table.steps, instance.level
    count, width = steps.legs.shape
    edges = steps.windows.reshape(count, width, -1)
    if "breaks" in instance.rules:
        closings = np.full((count, width, instance.breaks.given.shape[1]), np.nan)
        closings[:, 0] = closings[:, -1] = _break_closings(instance, steps)
        edges = np.concatenate([edges, closings], axis=2)
    cautious = quantile(legs.times, level), quantile(steps.work, level).sum(axis=2)
    usual = typical(legs.times), typical(steps.work).sum(axis=2)
    boundaries = _boundaries(periods, table)
    found = [_backwards(periods, steps, *usual, edges, boundaries)]
    if not all(map(np.array_equal, cautious, usual)):
        found.append(_backwards(periods, steps, *cautious, edges, boundaries[:0]))
    if "breaks" in instance.rules:  # to leave at a break's closing is to go without it
        found.append((np.repeat(np.arange(count), closings.shape[2]), closings[:, 0].ravel()))
    rows, moments = map(np.concatenate, zip(*found, strict=True))
    return _within_shift(instance, steps, rows[np.isfinite(moments)], moments[np.isfinite(moments)])


def _boundaries(periods: Periods, table: Timetable) -> Floats:
    """Return those that a route could meet. Past its last window, one more day shows them all."""
    steps = table.steps
    last = steps.windows[:, -1, -1, 1].max()
    if last == np.inf:
        edges = steps.windows[np.isfinite(steps.windows)]
        day = periods.cycle if periods.cycle < np.inf else 0.0
        last = max(edges.max(initial=table.by.max()) + day + table.needed.max(), periods.starts[-1])
    first_number, last_number = periods.number_at(np.array([steps.departure.min(), last]))
    return periods.start_of(np.arange(first_number, last_number)[:_MOST_BOUNDARIES] + 1)


def _backwards(
    periods: Periods, steps: Steps, times: Floats, work: Floats, edges: Floats, boundaries: Floats
) -> tuple[Ints, Floats]:
    """Find departures that reach a step at one of its edges, or reach or leave it at a boundary.

    The times are crisp. A moment that only waiting or a missed window would lead to is dropped.
    """
    rows, moments = np.zeros(0, dtype=np.int64), np.zeros(0)
    every = np.arange(len(steps.route))
    at_boundaries = np.repeat(every, len(boundaries)), np.tile(boundaries, len(every))
    for step in reversed(range(steps.legs.shape[1])):
        moments = moments - work[rows, step] - steps.pauses[rows, step]
        own, columns = np.nonzero(np.isfinite(edges[:, step]))
        rows = np.concatenate([rows, own, at_boundaries[0]])
        moments = np.concatenate([moments, edges[own, step, columns], at_boundaries[1]])
        is_hard, windows = steps.late_costs[rows, step] == np.inf, steps.windows[rows, step]
        kept = ~exceeds(np.maximum(windows[:, 0, 0], steps.departure[rows]), moments)
        kept &= ~(is_hard & exceeds(moments, windows[:, -1, 1]))
        rows, moments = rows[kept], moments[kept]
        on = (legs := steps.legs[rows, step]) != NONE
        moments[on] -= periods.cover(times[legs[on]], moments[on], backwards=True)
        rows, moments = np.append(rows, at_boundaries[0]), np.append(moments, at_boundaries[1])
    return rows, moments


def _with_crossings(
    instance: Instance, steps: Steps, legs: Legs, rows: Ints, moments: Floats
) -> tuple[Ints, Floats]:
    """Add the departures, between two others, at which a limit is just met."""
    is_fuzzy = (legs.times[..., 0] < legs.times[..., 3]).any() or np.ptp(steps.work, axis=3).any()
    has_limits = bool(instance.rules & {"max_duration", "max_driving"})
    for _ in range(2 if is_fuzzy else has_limits):
        margins = _margins(instance, timetable(instance, steps.leaving(rows, moments), legs), legs)
        crosses = (margins[:-1] > 0) != (margins[1:] > 0)
        pairs, limits = np.nonzero(crosses & (rows[:-1] == rows[1:])[:, None])
        before, after = margins[pairs, limits], margins[pairs + 1, limits]
        between = moments[pairs] + np.diff(moments)[pairs] * before / (before - after)
        rows, moments = _distinct(np.append(rows, rows[pairs]), np.append(moments, between))
    return rows, moments


def _margins(instance: Instance, table: Timetable, legs: Legs) -> Floats:
    """Return by how much each row passes its closings, `max_duration` and `max_driving`."""
    steps, fleet, by = table.steps, instance.fleet, table.by
    return np.column_stack(
        [
            np.where(steps.late_costs < np.inf, -np.inf, by - table.closes).max(axis=1),
            by[:, -1] - steps.departure - fleet.max_duration[steps.vehicles],
            price(instance, table, legs).driving - fleet.max_driving[steps.vehicles],
        ]
    )


def _latest_checked(
    instance: Instance, periods: Periods, table: Timetable, legs: Legs, dues: Floats
) -> Floats:
    """A fuzzy route may arrive earlier by leaving later, so every answer is driven."""
    steps, level = table.steps, instance.level
    latest = np.where(np.isinf(dues).all(axis=1), np.inf, np.nan)
    due = np.flatnonzero(np.isnan(latest))
    if not len(due):
        return latest
    steps, dues = steps.take(due), dues[due]
    high = dues.min(axis=1)
    low = np.minimum(np.minimum(instance.fleet.earliest[steps.vehicles], 0), high)
    cautious = quantile(legs.times, level), quantile(steps.work, level).sum(axis=2)
    every = np.arange(len(due))
    rows, moments = _backwards(
        periods, steps.leaving(every, low), *cautious, dues[..., None], np.zeros(0)
    )
    rows, moments = np.append(rows, every), np.append(moments, steps.departure)
    best = np.full(len(due), -np.inf)
    for _ in range(_GRIDS):
        grid = low[:, None] + (high - low)[:, None] * _GRID
        rows, moments = np.append(rows, np.repeat(every, len(_GRID))), np.append(moments, grid)
        tried = timetable(instance, steps.leaving(rows, moments), legs)
        works = ~exceeds(tried.by, dues[rows]).any(axis=1)
        works &= price(instance, tried, legs).violation == 0
        np.maximum.at(best, rows[works], moments[works])
        low, step = np.maximum(best, low), (high - low) * _GRID[1]
        rows, moments, high = rows[:0], moments[:0], low + step
    latest[due] = np.where(best > -np.inf, best, np.nan)
    return latest


def _shortlist(instance: Instance, table: Timetable, legs: Legs, groups: Ints, count: int) -> Ints:
    """Return all rows of short routes, and the most promising of each long one."""
    long = is_long(table.steps)
    if not long.any() or "breaks" not in instance.rules:
        return np.arange(len(long))
    steps, pricing = table.steps, price(instance, table, legs)
    closings = _break_closings(instance, steps)
    owed = exceeds(table.by[:, -1:], closings) & (steps.departure[:, None] < closings)
    skipped = np.maximum(owed.sum(axis=1) - (steps.breaks != NONE).sum(axis=1), 0)
    keys = skipped, pricing.violation, pricing.cost, pricing.idle, steps.departure
    return np.union1d(np.flatnonzero(~long), few_in_groups(groups, count, *keys))


def _break_closings(instance: Instance, steps: Steps) -> Floats:
    """Return shape (rows, breaks), infinite for a break that no finish spares the vehicle."""
    breaks, vehicles = instance.breaks, steps.vehicles
    return np.where(breaks.always[vehicles], np.inf, breaks.windows[vehicles, :, -1, 1])


def _within_shift(
    instance: Instance, steps: Steps, rows: Ints, moments: Floats
) -> tuple[Ints, Floats]:
    """Keep the departures that the vehicles may choose, and add each row's earliest."""
    fleet, vehicles = instance.fleet, steps.vehicles
    kept = (moments > fleet.earliest[vehicles[rows]]) & (moments <= fleet.latest[vehicles[rows]])
    rows = np.append(rows[kept], np.arange(len(vehicles)))
    return _distinct(rows, np.append(moments[kept], fleet.earliest[vehicles]))


def _distinct(rows: Ints, moments: Floats) -> tuple[Ints, Floats]:
    order = np.lexsort((moments, rows))
    rows, moments = rows[order], moments[order]
    is_new = (np.diff(rows, prepend=-1) != 0) | (np.diff(moments, prepend=0) != 0)
    return rows[is_new], moments[is_new]
