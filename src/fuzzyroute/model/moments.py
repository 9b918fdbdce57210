"""Times and moments as text for people: on the clock if that is known, else as numbers."""

import math
from collections.abc import Callable, Iterable
from functools import partial
from itertools import chain
from typing import NamedTuple

from fuzzyroute.fuzzy import Trapezoid
from fuzzyroute.model.plan import Plan
from fuzzyroute.model.quantities import Period
from fuzzyroute.model.stop import Stop
from fuzzyroute.model.vehicle import Vehicle
from fuzzyroute.text.clock import SECONDS_IN, clock_text


def number_format(largest: float) -> Callable[[float], str]:
    """Show about five digits of the largest time, and as many decimals of all the others."""
    if largest and not 1e-3 <= largest < 1e15:
        return lambda value: f"{value:.5g}"
    decimals = max(1, 4 - math.floor(math.log10(largest or 1)))
    return lambda value: f"{value:.{decimals}f}".rstrip("0").removesuffix(".")


def duration_text(amount: float, unit: str | None, on_clock: bool) -> str:
    """Spell a length of time; beside clock times, a long one in hours and minutes."""
    if (
        unit is None
        or not on_clock
        or (minutes := amount * SECONDS_IN[unit] / 60) < (120 if unit == "min" else 1)
    ):
        return number_format(amount)(amount) + (f" {unit}" if unit else "")
    hours, minutes = divmod(math.ceil(minutes - 1e-9), 60)
    return " ".join([f"{hours} h"] * bool(hours) + [f"{minutes} min"] * bool(minutes))


def chance_text(credibility: float) -> str:
    """Round down, so that 0.899 does not pass for 0.9."""
    return f"{math.floor(100 * credibility + 1e-9) / 100:g}"


def span(low: str, high: str) -> str:
    return low if low == high else f"{low}-{high}"


class MomentFormat(NamedTuple):
    on_clock: bool
    about: Callable[[float], str]
    #: For a promise, which the clock rounds up.
    by: Callable[[float], str]
    #: For a deadline, which the clock rounds down.
    until: Callable[[float], str]

    def period(self, period: Period | None, link: str = "-") -> str:
        if period is None:
            return ""
        first, last = period
        if first == -math.inf:
            return f"until {self.about(last)}"
        return (
            f"from {self.about(first)}" if last == math.inf else link.join(map(self.about, period))
        )

    def missed(self, at_stop: bool, moment: float, due: float, level: float | None) -> str:
        """Word an arrival after a window, or else a finish after a shift."""
        event, limit = ("arrival", "window closes") if at_stop else ("finish", "shift ends")
        at_level = "" if level is None else f" at {level:g}"
        return f"{event}{at_level} is {self.by(moment)}; the {limit} at {self.until(due)}"

    def describe(self, time: Trapezoid) -> str:
        if time.a1 == time.a4:
            return self.by(time.a4)
        return f"{span(self.about(time.a2), self.about(time.a3))}, by {self.by(time.a4)} at worst"


def moment_format(
    unit: str | None, vehicles: Iterable[Vehicle], stops: Iterable[Stop], largest: float
) -> MomentFormat:
    """Use the clock if the unit is known, and a departure, a shift or a window is."""
    timed = any(vehicle.depart is not None or vehicle.shift for vehicle in vehicles)
    if unit is None or not (timed or any(stop.window for stop in stops)):
        return MomentFormat(False, *[number_format(abs(largest))] * 3)
    about = partial(clock_text, unit=unit)
    return MomentFormat(True, about, partial(about, rounding="up"), partial(about, rounding="down"))


def plan_moments(plan: Plan, unit: str | None) -> MomentFormat:
    """Return the one format for all of a plan's moments."""
    visited = (visit.stop for route in plan.routes for visit in route.visits)
    stops = chain((left.stop for left in plan.unserved), visited)
    return moment_format(unit, (route.vehicle for route in plan.routes), stops, plan.done_by(1))
