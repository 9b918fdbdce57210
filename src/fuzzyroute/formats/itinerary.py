"""A plan as text for people."""

import math
from collections.abc import Callable, Hashable

from fuzzyroute.fuzzy import Trapezoid
from fuzzyroute.model.plan import Plan, Route
from fuzzyroute.model.problem import ANYWHERE

_STOPPED = {
    "finished": "best found",
    "time-limit": "best found within the time limit",
    "iteration-limit": "best found within the iteration limit",
    "cancelled": "best found before it was cancelled",
    "interrupted": "best found before it was interrupted",
}
_MOST_PASSED = 8


def itinerary(plan: Plan, notes: tuple[str, ...] = ()) -> str:
    """Return the arrivals stop by stop, then the totals and how they were found."""
    number = _number_format(plan.duration.a4)
    config, duration = plan.config, plan.duration
    lines = [*notes, ""] if notes else []
    for route in plan.routes:
        lines += [*_aligned(_rows(route, number)), ""]
    lines += [
        f"Duration  ({', '.join(map(number, duration))}): "
        f"typically {_span(duration.a2, duration.a3, number)}, {number(duration.a4)} at worst",
        f"Done by   {number(plan.done_by())}, with credibility {config.on_time:g}",
        f"Score     {_score(plan.score)} ({config.ranking} ranking, "
        f"{config.arithmetic} arithmetic, legs: {config.legs})",
    ]
    if plan.stats.solver is not None:
        verdict = "proven optimal" if plan.optimal else _STOPPED[plan.stats.stopped]
        lines.append(f"Search    {plan.stats.solver}, {plan.stats.seconds:.2f} s, {verdict}")
    return "\n".join(lines)


def _rows(route: Route, number: Callable[[float], str]) -> list[list[str]]:
    rows = [["", "stop", "earliest", "typically", "latest", "via"]]
    if route.vehicle.start is not ANYWHERE:
        rows.append(["0", _text(route.vehicle.start), "", "departs", "", ""])
    position = 0
    for count, visit in enumerate(route.visits, 1):
        # A leg never passes through its own destination, so it ends at the next mention of it.
        reached = route.path.index(visit.stop.place, position)
        passed, position = route.path[position + 1 : reached], reached
        stop = visit.stop
        name = _text(stop.place) + ("" if stop.id is None else f" ({_text(stop.id)})")
        rows.append([str(count), name, *_arrival(visit.arrival, number), _via(passed)])
    return rows if any(row[-1] for row in rows[1:]) else [row[:-1] for row in rows]


def _arrival(time: Trapezoid, number: Callable[[float], str]) -> list[str]:
    return [number(time.a1), _span(time.a2, time.a3, number), number(time.a4)]


def _span(low: float, high: float, number: Callable[[float], str]) -> str:
    return "-".join(dict.fromkeys((number(low), number(high))))


def _via(passed: tuple[Hashable, ...]) -> str:
    return f"{len(passed)} places" if len(passed) > _MOST_PASSED else ", ".join(map(_text, passed))


def _text(name: Hashable) -> str:
    """Keep a name on one line, and keep control characters in it from steering a terminal."""
    return "".join(letter if letter.isprintable() else " " for letter in str(name))


def _aligned(rows: list[list[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    sides = "><>>><"
    return [
        "  ".join(f"{cell:{sides[i]}{widths[i]}}" for i, cell in enumerate(row)).rstrip()
        for row in rows
    ]


def _number_format(largest: float) -> Callable[[float], str]:
    """Show about five digits of the largest time, and as many decimals of all the others."""
    if largest and not 1e-3 <= largest < 1e15:
        return lambda value: f"{value:.5g}"
    decimals = max(1, 4 - math.floor(math.log10(largest or 1)))
    return lambda value: f"{value:.{decimals}f}".rstrip("0").removesuffix(".")


def _score(score: float) -> str:
    return f"{score:.4f}".rstrip("0").removesuffix(".") if 0.1 <= score < 1e15 else f"{score:.5g}"
