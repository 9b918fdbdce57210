"""What is learnt from a trip log, and how well it holds on another."""

from collections.abc import Hashable, Mapping

import attrs

from fuzzyroute.model.config import Config
from fuzzyroute.network.network import Network

#: A pair with fewer trips than this rests mostly on what it borrows.
FEW_TRIPS = 10


@attrs.frozen
class Fit:
    #: One-way roads. Its notes say what was fitted and what was set aside.
    network: Network
    #: The fitted arithmetic, and direct legs unless most pairs of some place are missing.
    config: Config
    #: How many trips of its own each (origin, destination) has.
    trips: Mapping[tuple[Hashable, Hashable], int] = attrs.field(repr=False)
    #: How many trips were not used, by reason.
    set_aside: Mapping[str, int]


@attrs.frozen
class Outcome:
    """How one arithmetic's promises at one level fared on routes of some length."""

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


@attrs.frozen
class Backtest:
    outcomes: tuple[Outcome, ...]
    #: By what share the log's trips usually take longer than the network's typical times.
    drift: float
    notes: tuple[str, ...]
