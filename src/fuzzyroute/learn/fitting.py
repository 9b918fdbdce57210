"""From a log to a network, its traffic and the settings that go with them."""

from collections.abc import Mapping
from typing import Literal

import attrs
import numpy as np

from fuzzyroute.errors import InputError
from fuzzyroute.fuzzy import Correlated
from fuzzyroute.fuzzy.arrays import Ints, positions_in
from fuzzyroute.fuzzy.measures import typical
from fuzzyroute.learn import curves
from fuzzyroute.learn.calibration import calibrate, calibrate_in_traffic, held_out_times
from fuzzyroute.learn.cleaning import clean, describe_cleaning
from fuzzyroute.learn.estimation import Estimates, estimate
from fuzzyroute.learn.replay import Forecast
from fuzzyroute.learn.results import FEW_TRIPS, Fit
from fuzzyroute.learn.services import ENOUGH_VISITS, learn_services
from fuzzyroute.learn.tours import join_rounds
from fuzzyroute.learn.trend import at_recent_pace, describe_slow_days
from fuzzyroute.learn.trips import Trips
from fuzzyroute.model.config import Config
from fuzzyroute.network.network import Network
from fuzzyroute.network.roads import RoadList
from fuzzyroute.network.traffic.learnt import FEW_LEGS, LearntTraffic
from fuzzyroute.text.clock import SECONDS_IN
from fuzzyroute.text.weekdays import weekdays_text

#: A traffic file knows its network by this many of the busiest roads.
_SAMPLES = 50
_FEWEST_LEGS = 20
#: Of the pairs that a plan may ask for. Past this share, direct legs would leave stops out.
_MOST_MISSING = 0.1


def fit(trips: Trips, hours: str | None, days: str | None, seed: int) -> Fit:
    used, set_aside = clean(trips, hours, days)
    notes = []
    if trips.visits is not None:
        if trips.kilometres is not None and 2 * len(np.unique(used.pairs)) > len(used):
            raise InputError(
                "Most legs of this log are between new points, so their times can only be learnt "
                "from their distances: give --traffic-out, or traffic=True."
            )
        used = used.take(used.origins != used.destinations)
        used = attrs.evolve(used, durations=np.maximum(used.durations, 1))
        notes.append(_describe_service(used, None))
    arithmetic, how = calibrate(used, np.random.default_rng(seed))
    return _as_network(trips, used, estimate(used), arithmetic, set_aside, [*notes, how])


def fit_traffic(trips: Trips, hours: str | None, days: str | None, seed: int) -> Fit:
    if trips.unit is None:
        raise InputError(
            "To learn traffic, say which unit the durations are in: --unit s, min or h."
        )
    used, set_aside = clean(trips, hours, days)
    if len(used) < _FEWEST_LEGS:
        raise InputError(f"Traffic is learnt from {_FEWEST_LEGS} legs or more, not {len(used)}.")
    rng, scale, used = np.random.default_rng(seed), SECONDS_IN[trips.unit], join_rounds(used)
    legs = used.in_unit("s")
    legs, changes = at_recent_pace(legs, curves.relative_durations(legs))
    parts = curves.decompose(legs)
    if legs.kilometres is not None:
        traffic, times = curves.on_straight_lines(legs.kilometres, parts), np.zeros((len(legs), 4))
    else:
        at_an_average_hour = attrs.evolve(legs, durations=parts.durations)
        fitted, times = estimate(at_an_average_hour), held_out_times(at_an_average_hour, rng)
        traffic = curves.on_network(fitted.times[positions_in(fitted.pairs, legs.pairs)], parts)
        traffic = attrs.evolve(traffic, samples=_samples(legs, fitted))
    includes_service = trips.visits is not None and trips.visits.includes_service
    traffic = attrs.evolve(
        traffic, includes_service=includes_service, services=learn_services(legs)
    )
    effects = [traffic.by_second(day) for day in range(7)]
    arithmetic, how = calibrate_in_traffic(Forecast(legs, times, effects, traffic.services), rng)
    slow_days = describe_slow_days(legs, parts.noise)
    notes = [*changes, *_describe_hours(traffic), *slow_days, _describe_service(legs, traffic), how]
    if legs.kilometres is None:
        fitted = fitted._replace(times=fitted.times / scale)
        found = _as_network(trips, used, fitted, arithmetic, set_aside, notes)
        return attrs.evolve(found, traffic=traffic)
    assert trips.visits is not None
    least, most = traffic.covered
    lead = (
        f"Fitted times by straight-line distance to {len(legs):,} legs, "
        f"nearly all of {least:.3g} to {most:.3g} km."
    )
    network = Network.from_coordinates(trips.visits.points, trips.places)
    network = attrs.evolve(network, notes=(lead, *describe_cleaning(trips, set_aside), *notes))
    return Fit(network, _config(arithmetic, "direct"), {}, set_aside, traffic)


def _as_network(
    trips: Trips,
    used: Trips,
    fitted: Estimates,
    arithmetic: Correlated,
    set_aside: Mapping[str, int],
    more: list[str],
) -> Fit:
    present, ends = np.unique(np.divmod(fitted.pairs, len(trips.places)), return_inverse=True)
    places = tuple(trips.places[place] for place in present)
    tails, heads = ends.reshape(2, -1)
    notes = [
        f"Fitted {len(tails):,} pairs among {len(places):,} places "
        f"to {len(used):,} of {len(trips):,} {'legs' if trips.visits else 'trips'}.",
        *describe_cleaning(trips, set_aside),
        f"{np.count_nonzero(fitted.counts < FEW_TRIPS):,} pairs have fewer than {FEW_TRIPS} trips, "
        "and borrow from the reverse direction and from similar pairs.",
        *more,
    ]
    # Paths also cut through whichever pairs were underestimated, which makes promises too early.
    # So they are only for a sparse log, such as of trips from one hub.
    is_dense = _missing_share(used, fitted.pairs) <= _MOST_MISSING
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
    network = Network(places, roads, notes=tuple(notes), unit=trips.unit)
    return Fit(network, _config(arithmetic, "direct" if is_dense else "paths"), counts, set_aside)


def _missing_share(used: Trips, pairs: Ints) -> float:
    """Return the chance that two places, drawn as often as they are visited, have no road."""
    size = len(used.places)
    shares = np.bincount(np.append(used.origins, used.destinations), minlength=size) / len(used) / 2
    tails, heads = np.divmod(pairs, size)
    joined = (shares[tails] * shares[heads])[tails != heads].sum()
    return float(1 - joined / (1 - shares @ shares)) if shares.max() < 1 else 0


def _config(arithmetic: Correlated, legs: Literal["direct", "paths"]) -> Config:
    return Config(arithmetic={"name": "correlated", **attrs.asdict(arithmetic)}, legs=legs)


def _samples(legs: Trips, fitted: Estimates) -> tuple[tuple[str, str, tuple[float, ...]], ...]:
    busiest = np.argsort(-fitted.counts, kind="stable")[:_SAMPLES]
    ends = (divmod(pair, len(legs.places)) for pair in fitted.pairs[busiest].tolist())
    return tuple(
        (str(legs.places[tail]), str(legs.places[head]), tuple(time))
        for (tail, head), time in zip(ends, fitted.times[busiest].tolist(), strict=True)
    )


def _describe_hours(traffic: LearntTraffic) -> list[str]:
    """Compare the hours that the log covers, for a leg of middling length."""
    lines = []
    for kind in traffic.kinds:
        days, hours = weekdays_text(kind.days), np.flatnonzero(kind.legs >= FEW_LEGS)
        if not len(hours):
            lines.append(f"On {days} the log is too thin to tell the hours apart.")
            continue
        times = typical(kind.values[hours, len(traffic.lengths) // 2])
        more = times.max() / times.min() - 1
        slowest, quickest = hours[times.argmax()], hours[times.argmin()]
        change = f"take {more:.0%} longer from {slowest:02}:00 than from {quickest:02}:00"
        lines.append(
            f"On {days} the log covers {len(hours)} hours, and legs "
            f"{change if more >= 0.02 else 'take about as long in each'}."
        )
    return lines


def _describe_service(legs: Trips, traffic: LearntTraffic | None) -> str:
    if legs.visits is not None and legs.visits.includes_service:
        return (
            "The log has one time a visit, so each leg includes the service at a stop, and any "
            "short pause. Give the stops no service time."
        )
    if traffic is None:
        return "The time spent at stops was not used. --traffic-out learns it."
    if traffic.services is None:
        return "The log shows no time spent at stops, so give the stops their service times."
    _, a2, a3, _ = (corner / 60 for corner in traffic.services.overall)
    return (
        f"Service typically takes {(a2 + a3) / 2:.2g} min. Stops with {ENOUGH_VISITS} visits or "
        f"more have a time of their own; there are {len(traffic.services.by_stop):,}."
    )
