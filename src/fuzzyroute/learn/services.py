"""Service times from the stays in a log."""

import numpy as np

from fuzzyroute.learn.estimation import Groups, trapezoids_of
from fuzzyroute.learn.trips import Trips
from fuzzyroute.network.traffic.learnt import Services

#: A stop with this many visits gets a time of its own.
ENOUGH_VISITS = 20


def learn_services(legs: Trips) -> Services | None:
    """Take the legs of whole rounds. Only stays within a round count for the overall time.

    Those at its ends may be the loading at a depot, or the wait for the next round.
    """
    if legs.stays is None:
        return None
    is_first = np.diff(legs.vehicles, prepend=-1) != 0
    places = np.append(legs.origins[is_first], legs.destinations)
    stays = np.append(legs.stays[is_first, 0], legs.stays[:, 1])
    places, stays = places[np.isfinite(stays)], stays[np.isfinite(stays)]
    within = legs.stays[~is_first, 0]
    within = within[np.isfinite(within)] if np.isfinite(within).any() else stays
    if not len(within):
        return None
    (overall,) = trapezoids_of(Groups(np.zeros(len(within), dtype=np.int64), within)).tolist()
    groups = Groups(places, stays)
    enough = groups.counts >= ENOUGH_VISITS
    own = zip(groups.keys[enough].tolist(), trapezoids_of(groups)[enough].tolist(), strict=True)
    return Services(tuple(overall), {str(legs.places[place]): tuple(time) for place, time in own})
