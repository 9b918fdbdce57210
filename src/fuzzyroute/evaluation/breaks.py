"""The ways in which a route's breaks can be placed."""

from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from fuzzyroute.evaluation.instance import NONE, Instance
from fuzzyroute.evaluation.pricing import few_in_groups, price
from fuzzyroute.evaluation.steps import Legs, Steps, with_break
from fuzzyroute.evaluation.timetable import Timetable, exceeds, timetable
from fuzzyroute.fuzzy.arrays import Bools, Ints

#: A route of more steps than this is *long*: see `placings`.
MOST_STEPS_IN_FULL = 13
#: Up to this many breaks, all placings of a route that is not long are carried on.
MOST_BREAKS_IN_FULL = 3
#: How many placings of the earlier breaks are carried on to the next: in full, and if long.
_MOST_CARRIED, _MOST_CARRIED_IF_LONG = 400, 8
_T = TypeVar("_T", bound=np.generic)


def is_long(steps: Steps) -> Bools:
    return np.asarray((steps.nodes != NONE).sum(axis=1) > MOST_STEPS_IN_FULL)


def placings(
    instance: Instance, steps: Steps, legs: Legs, any_departure: bool = False
) -> tuple[Timetable, Ints]:
    """Time every placing that could be the best, earliest first. Also return the row of each.

    With `any_departure`, the placings are those that could be best at a later departure too.
    A long route's placings are thinned out, which may pass over one of equal or less cost.
    """
    table, sources = timetable(instance, steps, legs), np.arange(len(steps.route))
    for number in range(instance.breaks.given.shape[1]):
        if number:
            kept = _most_promising(instance, table, legs, sources)
            table, sources = table.take(kept), sources[kept]
        rows, slots = np.nonzero(_options(instance, table, number, any_departure))
        steps = with_break(instance, table.steps.take(rows), number, slots - 1)
        table, sources = timetable(instance, steps, legs), sources[rows]
    return table, sources


def _options(instance: Instance, table: Timetable, number: int, any_departure: bool) -> Bools:
    """Tell, for each row, whether it may go without the break, and then which slots may hold it."""
    steps, breaks, by = table.steps, instance.breaks, table.by
    given, always = breaks.given[steps.vehicles, number], breaks.always[steps.vehicles, number]
    windows = breaks.windows[steps.vehicles, number]
    opens, closes = windows[:, :1, 0], windows[:, -1:, 1]
    spans_it = exceeds(by[:, -1], closes[:, 0]) & (steps.departure < closes[:, 0])
    owed = given & (always | spans_it)

    # A slot is open if it comes after the earlier breaks, and before the leg to the end is driven.
    columns, is_break = np.arange(by.shape[1]), steps.breaks != NONE
    last_break = np.where(is_break, columns, -1).max(axis=1, keepdims=True)
    usable = (columns > last_break) & (steps.nodes != NONE)
    is_open = _by_slot(usable, usable & (steps.legs != NONE) & (columns < columns[-1]))
    # The vehicle cannot be ready sooner than this, and the break delays all stops after it.
    begun = np.column_stack([steps.departure, np.maximum(by, table.opens)[:, :-1]])
    in_time = is_open & ~exceeds(_by_slot(begun, by), closes)
    hard = np.where(steps.late_costs < np.inf, np.inf, steps.windows[:, :, -1, 1])
    next_due = np.minimum.accumulate(hard[:, ::-1], axis=1)[:, ::-1].repeat(2, axis=1)
    over = opens + breaks.durations[steps.vehicles, number, None]
    slots = in_time & ~exceeds(over, next_due)
    if not any_departure:
        # Of the slots in which the vehicle surely waits for the break, the last loses least time.
        waits = (table.arrivals[..., 3] <= opens) & slots[:, 1::2] & is_long(steps)[:, None]
        slots &= np.arange(slots.shape[1]) > 2 * np.where(waits, columns, -1).max(axis=1)[:, None]
    # Where no slot will do, keep one that shows what goes wrong.
    last_in_time = slots.shape[1] - 1 - in_time[:, ::-1].argmax(axis=1)
    fallback = np.where(in_time.any(axis=1), last_in_time, is_open.argmax(axis=1))
    slots[np.arange(len(slots)), fallback] |= ~slots.any(axis=1)
    if any_departure:
        return np.column_stack([~always, slots & given[:, None]])
    return np.column_stack([~owed, slots & owed[:, None]])


def _by_slot(before_leg: NDArray[_T], after_leg: NDArray[_T]) -> NDArray[_T]:
    return np.stack([before_leg, after_leg], axis=2).reshape(len(before_leg), -1)


def _most_promising(instance: Instance, table: Timetable, legs: Legs, sources: Ints) -> Ints:
    pricing = price(instance, table, legs)
    keys = pricing.violation, pricing.cost, table.by[:, -1]
    few, many = (few_in_groups(sources, n, *keys) for n in (_MOST_CARRIED_IF_LONG, _MOST_CARRIED))
    return np.union1d(few, many[~is_long(table.steps)[many]])
