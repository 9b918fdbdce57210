"""A call that a vehicle has to make."""

from collections.abc import Hashable, Iterable, Sequence
from typing import Final

import attrs
import numpy as np

from fuzzyroute.errors import located
from fuzzyroute.fuzzy.arrays import Floats
from fuzzyroute.fuzzy.trapezoid import Time, Trapezoid
from fuzzyroute.model.quantities import ALWAYS, Load, Period, load_of, period_of
from fuzzyroute.network.times import corners_of

NO_TIME: Final = Trapezoid(0, 0, 0, 0)


@attrs.frozen(init=False)
class Stop:
    """A call at a place. Give two stops at one place an `id` each to tell them apart.

    Service starts within the `window`, a pair of moments in the network's unit after midnight,
    either of which may be None. The `demand` is carried there from the vehicle's start.
    """

    place: Hashable
    id: Hashable
    service: Trapezoid
    window: Period | None
    demand: Load

    def __init__(
        self,
        place: Hashable,
        *,
        id: Hashable = None,
        service: Time = NO_TIME,
        window: Iterable[float | None] | None = None,
        demand: float | Iterable[float] | None = None,
    ) -> None:
        name = place if id is None else id
        self.__attrs_init__(
            place,
            id,
            NO_TIME if service is NO_TIME else _service(service, f"The service at {name}"),
            None if window is None else period_of(window, f"The window of {name}"),
            0.0 if demand is None else _demand(demand, f"The demand of {name}"),
        )

    @property
    def name(self) -> Hashable:
        """The id if there is one, else the place."""
        return self.place if self.id is None else self.id

    @property
    def bare(self) -> bool:
        """Whether this says no more than "be at this place"."""
        return self.id is None and self.service == NO_TIME and not (self.window or self.demand)


def services_of(stops: Sequence[Stop]) -> Floats:
    """Return shape (stops, 4)."""
    times = np.zeros((len(stops), 4))
    for number, stop in enumerate(stops):
        if stop.service is not NO_TIME:
            times[number] = stop.service
    return times


def windows_of(stops: Sequence[Stop]) -> Floats:
    """Return shape (stops, 2), infinite where a side is free."""
    windows = np.full((len(stops), 2), ALWAYS)
    for number, stop in enumerate(stops):
        if stop.window:
            windows[number] = stop.window
    return windows


def demands_of(stops: Sequence[Stop]) -> Floats:
    """Return shape (stops, kinds of load)."""
    given = {number: stop.demand for number, stop in enumerate(stops) if stop.demand}
    demands = np.zeros((len(stops), np.size(next(iter(given.values()), 0))))
    for number, demand in given.items():
        demands[number] = demand
    return demands


def _service(time: Time, what: str) -> Trapezoid:
    corners = corners_of([time], lambda _: what)
    with located(what):
        return Trapezoid.of(corners[0])


def _demand(given: object, what: str) -> Load:
    """Nothing of several kinds is the same as nothing."""
    load = load_of(given, what)
    return load if not isinstance(load, tuple) or any(load) else 0.0
