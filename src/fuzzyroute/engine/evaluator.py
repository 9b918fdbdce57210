"""The one place where an order of stops becomes a route with times."""

from collections.abc import Hashable, Sequence
from itertools import pairwise

import numpy as np

from fuzzyroute.errors import NoRouteError, PluginError, listing
from fuzzyroute.fuzzy import Trapezoid
from fuzzyroute.fuzzy.arrays import Floats
from fuzzyroute.model.network import Network
from fuzzyroute.model.plan import Route
from fuzzyroute.model.problem import ANYWHERE, NO_TIME, Stop, Vehicle
from fuzzyroute.search.criterion import Criterion
from fuzzyroute.search.ways import Ways


def build_route(
    network: Network, vehicle: Vehicle, calls: Sequence[Stop], ways: Ways, criterion: Criterion
) -> Route:
    """Drive from the vehicle's start through the calls to its end, timing every arrival."""
    visited = [*calls, *([] if vehicle.end is ANYWHERE else [Stop(vehicle.end)])]
    start = [] if vehicle.start is ANYWHERE else [vehicle.start]
    places = (*start, *(stop.place for stop in visited))
    drive = ways.drive(np.array([network.index(place) for place in places]))
    _require_roads(places, drive.times)
    moments = _moments(drive.times, service_times(visited), criterion)
    duration = Trapezoid(*moments[-1].tolist())
    moments += vehicle.depart or 0
    path = tuple(network.places[place] for place in drive.places)
    return Route(
        vehicle=vehicle,
        stops=places,
        path=path,
        road_keys=tuple(drive.keys),
        visited=tuple(visited),
        arrival_corners=tuple(moments[1::2].ravel().tolist()),
        duration=duration,
        finish=Trapezoid(*moments[-1].tolist()),
    )


def service_times(stops: Sequence[Stop]) -> Floats:
    """Return shape (stops, 4)."""
    times = np.zeros((len(stops), 4))
    for number, stop in enumerate(stops):
        if stop.service is not NO_TIME:
            times[number] = stop.service
    return times


def _require_roads(places: Sequence[Hashable], times: Floats) -> None:
    missing = np.isinf(times[:, 0])
    if missing.any():
        legs = (f"{a} → {b}" for (a, b), gap in zip(pairwise(places), missing, strict=True) if gap)
        raise NoRouteError(f"The route cannot be driven: no road leads {listing(legs)}.", True)


def _moments(legs: Floats, services: Floats, criterion: Criterion) -> Floats:
    """Return the total so far at the departure, then at each arrival and each end of service."""
    count = len(services)
    parts = np.zeros((2 * count + 1, 4))
    real = np.zeros(2 * count + 1, dtype=bool)
    first_leg = 1 + 2 * (count - len(legs))  # from a free start, no leg leads to the first stop
    parts[first_leg::2], real[first_leg::2] = legs, True
    parts[2::2], real[2::2] = services, services[:, 3] > 0
    channels = criterion.encode(parts[real])
    so_far = np.where(criterion.summed, channels.cumsum(axis=0), np.maximum.accumulate(channels))
    totals = np.vstack([np.zeros(4), _in_order(criterion.decode(so_far), criterion)])
    return totals.take(real.cumsum(), axis=0)


def _in_order(totals: Floats, criterion: Criterion) -> Floats:
    """Mend corners that rounding has put out of order, and refuse any that are further out."""
    ordered = np.maximum.accumulate(totals, axis=-1)
    wrong = (ordered - totals > 1e-9 * np.abs(ordered).max(axis=-1, keepdims=True)).any(axis=-1)
    if wrong.any():
        raise PluginError(
            f"{criterion.arithmetic_name} is faulty: decode returned "
            f"{totals[wrong][0].tolist()}, whose corners decrease."
        )
    return ordered
