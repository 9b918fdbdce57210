"""What the engine answers. Times are in the network's unit."""

from collections.abc import Hashable
from typing import Literal, TypeAlias

import attrs

from fuzzyroute.fuzzy.trapezoid import NO_TIME, Trapezoid
from fuzzyroute.model.config import Config
from fuzzyroute.model.route import Route, Violation, route_done_by
from fuzzyroute.model.stop import Stop

StopReason: TypeAlias = Literal[
    "finished", "time-limit", "iteration-limit", "cancelled", "interrupted", "evaluated"
]


@attrs.frozen
class Unserved:
    """A stop that the plan leaves out."""

    stop: Stop
    reason: str
    #: True if it is proven that no vehicle could serve it, even alone and on the safest roads.
    impossible: bool = False


@attrs.frozen
class Change:
    """How a stop fares otherwise than in the initial plan."""

    #: It is "moved" to another vehicle, or "reordered" within its own.
    kind: Literal["moved", "reordered", "added", "unserved", "cancelled"]
    stop: Stop
    #: The vehicle's id, or else a name such as "route 2"; None where the stop is not served.
    before: Hashable
    after: Hashable


@attrs.frozen
class Progress:
    """Where a search stands. `score` is None until it has found a route."""

    seconds: float
    iterations: int
    score: float | None
    #: How many stops the best plan so far leaves out.
    unserved: int = 0


@attrs.frozen
class Stats:
    """How a plan was found."""

    #: The solver that ran, which is never "auto"; None for a route that was only evaluated.
    solver: str | None
    stopped: StopReason
    seconds: float
    iterations: int
    #: One entry for each improvement.
    history: tuple[Progress, ...] = attrs.field(default=(), repr=False)


@attrs.frozen
class Plan:
    """Routes with their fuzzy times. Plans are equal whatever their `stats` and `changes`."""

    routes: tuple[Route, ...]
    #: The routes' costs, the penalties and the balance; lower is better. A route's cost is its
    #: ranked duration, unless its vehicle has other rates.
    score: float
    #: True only when it is proven that no plan is better, the choice of paths included.
    optimal: bool
    config: Config
    stats: Stats = attrs.field(eq=False)
    unserved: tuple[Unserved, ...] = ()
    #: None if the plan was made without `initial`.
    changes: tuple[Change, ...] | None = attrs.field(default=None, eq=False, repr=False)

    @property
    def duration(self) -> Trapezoid:
        """The routes' durations, added corner by corner."""
        return sum((route.duration for route in self.routes), NO_TIME)

    @property
    def violations(self) -> tuple[Violation, ...]:
        """The rules that given routes break, or a drive with no stops that outlasts its shift."""
        return tuple(violation for route in self.routes for violation in route.violations)

    def done_by(self, level: float | None = None) -> float:
        """Return when the last vehicle has finished, at credibility `level` or else `on_time`."""
        level = self.config.on_time if level is None else level
        return max((route_done_by(route, level) for route in self.routes), default=0.0)
