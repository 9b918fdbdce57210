"""Routes and arrivals as stretches of an axis of time, for the page to lay out at any width."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, Self

from fuzzyroute.model.moments import MomentFormat
from fuzzyroute.model.quantities import typical
from fuzzyroute.model.route import Route
from fuzzyroute.report.calls import Call, calls_of
from fuzzyroute.report.itinerary import call_label
from fuzzyroute.report.plots.style import time_ticks
from fuzzyroute.report.wording import length_text
from fuzzyroute.text.clock import SECONDS_IN

#: A route with more calls than this has marks only for those that may be late.
_MAX_STOPS_MARKED = 150


class Bar(NamedTuple):
    #: Its class in the page's style.
    kind: str
    #: As percentages of the axis.
    left: float
    width: float
    tip: str


class Axis(NamedTuple):
    low: float
    high: float
    moment: MomentFormat

    @classmethod
    def over(cls, routes: Sequence[Route], moment: MomentFormat) -> Self:
        low = min((route.departure for route in routes), default=0.0)
        high = max((route.finish.a4 for route in routes), default=0.0)
        least = 120 / SECONDS_IN[moment.unit] if moment.unit else float(high == low)
        margin = max(0.04 * (high - low), least, 1e-9 * abs(high))
        return cls(low - margin, high + margin, moment)

    def ticks(self, most: int) -> list[tuple[float, str]]:
        times = time_ticks(self.low, self.high, self.moment.unit, most)
        ticks = [(self._at(time), self.moment.about(time)) for time in times]
        return [(at, label) for at, label in ticks if 3 < at < 97]

    def day(self, route: Route) -> Iterator[Bar]:
        """Yield a route's typical day, with later bars on top of earlier ones."""
        moment, calls, finish = self.moment, list(calls_of(route)), route.finish
        if shift := route.vehicle.shift:
            yield self._bar("shift", *shift, f"shift {moment.period(shift)}")
        yield self._bar("range", typical(finish), finish.a4, f"done {moment.describe(finish)}")
        yield self._bar("work", route.departure, typical(finish))
        for begins, ends in _waits(route):
            yield self._bar("wait", begins, ends, f"waits {length_text(ends - begins, moment)}")
        for call in calls:
            start = typical(call.visit.start)
            tip = f"{call_label(call, moment)}: {moment.describe(call.visit.start)}"
            if call.rest:
                yield self._bar("rest", start, start + call.rest.duration, tip)
            elif call.kind == "reload":
                yield self._bar("reload", start, start + typical(call.stop.service), tip)
            elif call.is_at_risk:
                yield self._bar("missed" if call.is_late else "risk", start, start, tip)
            elif call.kind == "stop" and len(calls) <= _MAX_STOPS_MARKED:
                yield self._bar("call", start, start, tip)

    def arrival(self, call: Call) -> Iterator[Bar]:
        """Yield a call's window, its possible arrivals and its typical ones."""
        if call.kind == "done":
            return
        a1, a2, a3, a4 = call.visit.arrival
        if call.period:
            yield self._bar("shift" if call.is_terminus else "window", *call.period)
        yield self._bar("range", a1, a4)
        yield self._bar("typical", a2, a3)

    def _bar(self, kind: str, begins: float, ends: float, tip: str = "") -> Bar:
        return Bar(kind, self._at(begins), round(self._at(ends) - self._at(begins), 2), tip)

    def _at(self, time: float) -> float:
        return round(100 * min(max((time - self.low) / (self.high - self.low), 0), 1), 2)


def _waits(route: Route) -> list[tuple[float, float]]:
    """A break does not tell its arrival, so the idle time that stops leave over is the breaks'."""
    waits = [(typical(visit.arrival), typical(visit.start)) for visit in route.visits]
    rest = route.idle - sum(ends - begins for begins, ends in waits)
    opened = [typical(b.start) for b in route.breaks if b.window and b.start.a2 <= b.window[0]]
    waits += [(start - rest / len(opened), start) for start in opened]
    return [(begins, ends) for begins, ends in waits if ends > begins]
