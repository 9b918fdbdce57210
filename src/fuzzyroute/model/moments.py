"""Times and moments as text for people: on the clock if that is known, else as numbers."""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import chain
from typing import NamedTuple

from fuzzyroute.errors import InputError
from fuzzyroute.fuzzy import Trapezoid
from fuzzyroute.model.config import Config
from fuzzyroute.model.plan import Plan
from fuzzyroute.model.quantities import Period, period_of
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
    #: What to say of a total's last corner.
    at_worst: str = "at worst"
    #: Of the moments, if they are on the clock.
    unit: str | None = None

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
        typical = span(self.about(time.a2), self.about(time.a3))
        return f"{typical}, by {self.by(time.a4)} {self.at_worst}"


def moment_format(
    unit: str | None, vehicles: Iterable[Vehicle], stops: Iterable[Stop], largest: float
) -> MomentFormat:
    """Use the clock if the unit is known, and a departure, a shift or a window is."""
    on_clock = any(map(has_hours, vehicles)) or any(stop.window for stop in stops)
    return unit_format(unit if on_clock else None, largest)


def has_hours(vehicle: Vehicle) -> bool:
    return vehicle.depart is not None or vehicle.shift is not None


def unit_format(unit: str | None, largest: float) -> MomentFormat:
    """Use the clock if the unit is known."""
    if unit is None:
        number = number_format(abs(largest))
        return MomentFormat(False, number, number, number)
    about = partial(clock_text, unit=unit)
    by, until = (partial(about, rounding=way) for way in ("up", "down"))
    return MomentFormat(True, about, by, until, unit=unit)


def plan_moments(plan: Plan, unit: str | None) -> MomentFormat:
    """Return the one format for all of a plan's moments."""
    visited = (visit.stop for route in plan.routes for visit in route.visits)
    stops = chain((left.stop for left in plan.unserved), visited)
    moment = moment_format(unit, (route.vehicle for route in plan.routes), stops, plan.done_by(1))
    return moment._replace(at_worst=at_worst(plan))


def at_worst(plan: Plan) -> str:
    """Name a4 of a plan's totals. It is the worst case only where the legs' corners add up."""
    arithmetic = plan.config.arithmetic
    adds_up = arithmetic == Config().arithmetic or getattr(arithmetic, "linear", False)
    return "at worst" if adds_up else "on a bad day"


def require_departure_in_shift(
    depart: object, shift: Sequence[float | None] | None, unit: str | None
) -> None:
    """Refuse a departure outside its shift, in clock times if the unit is known."""
    hours = period_of(shift, "The shift") if shift else None
    if (
        isinstance(depart, float | int)
        and math.isfinite(depart)
        and hours
        and not hours[0] <= depart <= hours[1]
    ):
        moment = unit_format(unit, abs(depart))
        raise InputError(
            f"The departure, {moment.about(depart)}, is outside its shift, {moment.period(hours)}."
        )
