"""What the engine answers. Times are in the network's unit."""

from collections.abc import Hashable
from functools import cached_property
from typing import Literal, NamedTuple, TypeAlias

import attrs

from fuzzyroute.fuzzy.trapezoid import Trapezoid
from fuzzyroute.model.config import Config
from fuzzyroute.model.problem import NO_TIME, Stop, Vehicle

StopReason: TypeAlias = Literal[
    "finished", "time-limit", "iteration-limit", "cancelled", "interrupted", "evaluated"
]


class Road(NamedTuple):
    """A road as driven. `key` is the multigraph's key, which tells parallel roads apart."""

    origin: Hashable
    destination: Hashable
    key: Hashable = None


@attrs.frozen
class Visit:
    """An arrival at a stop, or at the vehicle's end."""

    stop: Stop
    arrival: Trapezoid
    #: The credibility of not being late; 1 where nothing is due.
    on_time: float = 1.0


@attrs.frozen
class Route:
    """One vehicle's trip."""

    vehicle: Vehicle
    #: Places in order, start and end included.
    stops: tuple[Hashable, ...]
    #: Every place driven through.
    path: tuple[Hashable, ...] = attrs.field(repr=False)
    #: Driving plus service.
    duration: Trapezoid
    #: The moment at which the vehicle is done.
    finish: Trapezoid
    # Roads and visits are made when first asked for: for thousands of stops, making them at once
    # would set off a garbage collection that takes longer than a short time limit allows.
    _road_keys: tuple[Hashable, ...] = attrs.field(repr=False)
    _visited: tuple[Stop, ...] = attrs.field(repr=False)
    _arrival_corners: tuple[float, ...] = attrs.field(repr=False)

    @cached_property
    def roads(self) -> tuple[Road, ...]:
        return tuple(map(Road, self.path, self.path[1:], self._road_keys))

    @cached_property
    def visits(self) -> tuple[Visit, ...]:
        """Each stop in order, and then the vehicle's end unless that is free."""
        arrivals = map(Trapezoid, *(self._arrival_corners[corner::4] for corner in range(4)))
        return tuple(map(Visit, self._visited, arrivals))


@attrs.frozen
class Unserved:
    """A stop that the plan leaves out."""

    stop: Stop
    reason: str


@attrs.frozen
class Progress:
    """Where a search stands. `score` is None until it has found a route."""

    seconds: float
    iterations: int
    score: float | None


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
    """Routes with their fuzzy times. Plans are equal whatever their `stats`."""

    routes: tuple[Route, ...]
    #: The sum over routes of the ranked duration; lower is better.
    score: float
    #: True only when it is proven that no plan is better, the choice of paths included.
    optimal: bool
    config: Config
    stats: Stats = attrs.field(eq=False)
    unserved: tuple[Unserved, ...] = ()

    @property
    def duration(self) -> Trapezoid:
        """The routes' durations, added corner by corner."""
        return sum((route.duration for route in self.routes), NO_TIME)

    def done_by(self, level: float | None = None) -> float:
        """Return when the last vehicle has finished, at credibility `level` or else `on_time`."""
        level = self.config.on_time if level is None else level
        return max((route.finish.quantile(level) for route in self.routes), default=0.0)
