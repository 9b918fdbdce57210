"""From a trip log to a network and the settings that go with it."""

import attrs
import numpy as np

from fuzzyroute.learn.calibration import calibrate
from fuzzyroute.learn.cleaning import clean
from fuzzyroute.learn.estimation import estimate
from fuzzyroute.learn.results import FEW_TRIPS, Fit
from fuzzyroute.learn.trips import Trips
from fuzzyroute.model.config import Config
from fuzzyroute.network.network import Network
from fuzzyroute.network.roads import RoadList


def fit(trips: Trips, hours: str | None, days: str | None, seed: int) -> Fit:
    used, set_aside = clean(trips, hours, days)
    fitted = estimate(used)
    arithmetic, how = calibrate(used, np.random.default_rng(seed))
    present, ends = np.unique(np.divmod(fitted.pairs, len(trips.places)), return_inverse=True)
    places = tuple(trips.places[place] for place in present)
    tails, heads = ends.reshape(2, -1)
    notes = [
        f"Fitted {len(tails):,} pairs among {len(places):,} places "
        f"to {len(used):,} of {len(trips):,} trips.",
        *(f"Set aside: {count:,} {reason}." for reason, count in set_aside.items()),
        f"{np.count_nonzero(fitted.counts < FEW_TRIPS):,} pairs have fewer than {FEW_TRIPS} trips, "
        "and borrow from the reverse direction and from similar pairs.",
        how,
    ]
    # With roads to and from half of the places each, a tour on direct legs is sure to exist
    # (Ghouila-Houri, 1960). A sparser log, such as of trips from one hub, needs paths.
    others = [np.bincount(end[tails != heads], minlength=len(places)) for end in (tails, heads)]
    is_dense = 2 * np.min(others) >= len(places) or len(places) == 1
    if missing := len(places) * (len(places) - 1) - len(tails):
        notes.append(
            f"{missing:,} pairs have no trip either way and stay missing; "
            + ("--legs paths bridges them." if is_dense else "so many need --legs paths.")
        )
    roads = RoadList(len(places), tails, heads, fitted.times, symmetric=False)
    counts = {
        (places[a], places[b]): n
        for a, b, n in zip(tails, heads, fitted.counts.tolist(), strict=True)
    }
    config = Config(
        arithmetic={"name": "correlated", **attrs.asdict(arithmetic)},
        legs="direct" if is_dense else "paths",
    )
    return Fit(
        Network(places, roads, notes=tuple(notes), unit=trips.unit), config, counts, set_aside
    )
