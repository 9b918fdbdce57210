"""What is learnt from a trip log, and how well it holds on another."""

from collections.abc import Hashable, Mapping

import attrs

from fuzzyroute.model.config import Config
from fuzzyroute.network.network import Network
from fuzzyroute.network.traffic.day import Traffic

#: A pair with fewer trips than this rests mostly on what it borrows.
FEW_TRIPS = 10


@attrs.frozen
class Fit:
    #: One-way roads. Its notes say what was fitted and what was set aside.
    network: Network
    #: The fitted arithmetic, and direct legs unless many pairs of its busy places are missing.
    config: Config
    #: How many trips of its own each (origin, destination) has.
    trips: Mapping[tuple[Hashable, Hashable], int] = attrs.field(repr=False)
    #: How many trips were not used, by reason.
    set_aside: Mapping[str, int]
    #: If it was asked for. Plan on `network.with_traffic(traffic, day)`, or for a log with
    #: coordinates on any network of latitudes and longitudes.
    traffic: Traffic | None = None


@attrs.frozen
class Outcome:
    """How one arithmetic's promises at one level fared on tours of some length, or of some hour."""

    arithmetic: str
    level: float
    #: The fewest and the most legs.
    legs: tuple[int, int]
    tours: int
    #: The share of tours that were done by the promised time.
    kept: float
    #: The mean promise, and how far that is above the sum of typical times, as a share of it.
    promised: float
    padding: float
    #: The 95% interval of `kept`, given that tours share days or trips.
    interval: tuple[float, float] = (0.0, 1.0)
    #: The mean of what the tours really took.
    taken: float = 0.0
    #: In `Backtest.by_hour`: "mon-fri" or "sat-sun", and the hour in which the tours set out.
    days: str | None = None
    hour: int | None = None


@attrs.frozen
class Backtest:
    outcomes: tuple[Outcome, ...]
    #: By what share the log's trips usually take longer than the network's typical times.
    drift: float
    notes: tuple[str, ...]
    by_hour: tuple[Outcome, ...] = ()

    def at_each_hour(
        self, level: float | None = None, arithmetic: str | None = None
    ) -> tuple[Outcome, ...]:
        """Pick from `by_hour`. The defaults are the level nearest 0.9 and the first arithmetic."""
        if level is None:
            level = min((o.level for o in self.by_hour), key=lambda q: abs(q - 0.9), default=0)
        named = [
            o for o in self.by_hour if arithmetic in (o.arithmetic, o.arithmetic.split(":")[0])
        ]
        pool = self.by_hour if arithmetic is None else named
        return tuple(o for o in pool if (o.arithmetic, o.level) == (pool[0].arithmetic, level))
