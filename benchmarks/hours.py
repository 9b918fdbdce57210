"""Fit traffic on earlier data, and hold its promises to later data, at every hour."""

import bisect
import csv
import random
import tempfile
from collections import defaultdict
from itertools import chain
from pathlib import Path

import numpy as np

import fuzzyroute as fr
from benchmarks import data, tables
from benchmarks.processes import command
from benchmarks.promises import AFTER, BEFORE, LEVELS, ZONES
from fuzzyroute.api.planning import default_engine
from fuzzyroute.fuzzy import Centroid, quantile
from fuzzyroute.fuzzy.criterion import Criterion
from fuzzyroute.learn.backtesting import forecast_of
from fuzzyroute.learn.cleaning import clean
from fuzzyroute.learn.tours import whole_rounds
from fuzzyroute.learn.visits import visits_in_frame

LEGS, TOURS = 10, 500
#: A leg is drawn from the trips of its pair that set out within so many seconds of it.
REACH = 1800
#: The share of a log's dates that is fitted on.
EARLIER = 0.6


def later_taxis(days: str | None = None) -> dict[tuple[str, str, bool], list[tuple[float, float]]]:
    """Return each pair's trips on each kind of day, by time of day, and again a day later."""
    trips, found = clean(fr.read_trips(AFTER), None, days)[0], defaultdict(list)
    columns = trips.origins, trips.destinations, trips.weekdays, trips.starts, trips.durations
    for origin, destination, day, start, seconds in zip(
        *(c.tolist() for c in columns), strict=True
    ):
        key = trips.places[origin], trips.places[destination], day >= 5
        found[key] += [(start % 86_400 + later, seconds) for later in (0, 86_400)]
    return defaultdict(list, {key: sorted(rows) for key, rows in found.items()})


def random_tour(trips: dict, weekend: bool, hour: int, rng: random.Random) -> tuple[list, float]:
    """Go on to any new zone to which a trip set out at about that time, and take as long as one."""
    while True:
        route, clock = [rng.choice(ZONES)], 3600.0 * hour
        for _ in range(LEGS):
            for zone in (zone for zone in rng.sample(ZONES, len(ZONES)) if zone not in route):
                own = trips[route[-1], zone, weekend]
                first, end = (bisect.bisect(own, (clock + side,)) for side in (-REACH, REACH))
                if first < end:
                    route.append(zone)
                    clock += own[rng.randrange(first, end)][1]
                    break
        if len(route) > LEGS:
            return route, clock - 3600 * hour


def promises(network: fr.Network, config: fr.Config, routes: tuple, hour: int) -> np.ndarray:
    """Evaluate all routes as one fleet's."""
    vans = [fr.Vehicle(r[0], end=r[-1], depart=3600 * hour) for r in routes]
    calls = [[fr.Stop(zone, id=(n, zone)) for zone in r[1:-1]] for n, r in enumerate(routes)]
    given = [[r[0], *(s.id for s in own), r[-1]] for r, own in zip(routes, calls, strict=True)]
    plan = fr.evaluate(fr.Problem(network, list(chain(*calls)), vans), given, config)
    return np.array([route.finish.quantile(0.9) - route.departure for route in plan.routes])


def taxis() -> None:
    """The promises are `evaluate`'s, and the tours are drawn here, apart from `backtest`."""
    fitted, plain, trips = fr.fit(BEFORE, traffic=True), fr.fit(BEFORE), later_taxis()
    networks = [fitted.network.with_traffic(fitted.traffic, day) for day in ("tue", "sat")]
    columns, rng = ("kept", "promise ÷ real", "kept without traffic"), random.Random(0)
    tables.header("departure", *(f"{d}: {c}" for d in ("weekday", "weekend") for c in columns))
    for hour in range(6, 22):
        cells = []
        for weekend, network in enumerate(networks):
            tours = [random_tour(trips, bool(weekend), hour, rng) for _ in range(TOURS)]
            routes, taken = zip(*tours, strict=True)
            ours, flat = (
                promises(*fit, routes, hour)
                for fit in ((network, fitted.config), (plain.network, plain.config))
            )
            cells += [
                f"{np.mean(taken <= ours):.1%}",
                f"{ours.mean() / np.mean(taken):.2f}",
                f"{np.mean(taken <= flat):.1%}",
            ]
        tables.row(f"{hour:02}:00", *cells)


def weekend_days() -> None:
    """Test Saturdays and Sundays apart, which share their hours unless each is fitted alone."""
    hours, shared = range(9, 22, 2), fr.fit(BEFORE, traffic=True)
    tables.header("day", "fitted on", *(f"{hour:02}:00" for hour in hours))
    for day in ("sat", "sun"):
        trips, rng = later_taxis(day), random.Random(0)
        tours = {h: [random_tour(trips, True, h, rng) for _ in range(TOURS)] for h in hours}
        alone = fr.fit(BEFORE, traffic=True, days=day)
        for name, fitted in (("all days", shared), (f"`--days {day}`", alone)):
            network, cells = fitted.network.with_traffic(fitted.traffic, day), []
            for hour in hours:
                routes, taken = zip(*tours[hour], strict=True)
                kept = np.mean(taken <= promises(network, fitted.config, routes, hour))
                cells.append(f"{kept:.1%}")
            tables.row(day, name, *cells)


def split(log: Path, column: str) -> list[dict[str, list[str]]]:
    """Return the columns of a log's earlier dates, and of its later ones."""
    with log.open() as file:
        rows = list(csv.DictReader(file))
    dates = sorted({row[column][:10] for row in rows})
    first_later = dates[round(EARLIER * len(dates))]
    parts = ([r for r in rows if (r[column] >= first_later) == later] for later in (False, True))
    return [{name: [row[name] for row in part] for name in rows[0]} for part in parts]


def rounds() -> None:
    """Padding is over what the rounds really took. The flat margin is chosen in hindsight."""
    tables.header("log", "rounds", "level", "kept", "padding", "flat margin kept as often")
    for name, column in (("jilin-parcels", "time"), ("kandy-bus", "date")):
        earlier, later = split(data.folder() / "visits" / f"{name}.csv", column)
        fitted = fr.fit(earlier, traffic=True)
        forecast = forecast_of(fitted.network, fitted.traffic, visits_in_frame(later))
        tours = whole_rounds(forecast.trips, np.isfinite(forecast.times[:, 0]), 2)
        arithmetic = default_engine().registry.arithmetics.build(fitted.config.arithmetic)
        criterion = Criterion(arithmetic, Centroid(), ("correlated", "centroid"))
        channels, typical, taken = forecast.replay_all(tours, criterion)
        for level in LEVELS:
            promises = quantile(criterion.decode(channels), level)
            kept = np.mean(taken <= promises)
            margin = np.quantile(taken / typical, kept)
            tables.row(
                name,
                f"{tours.total:,}",
                level,
                f"{kept:.1%}",
                f"{promises.sum() / taken.sum() - 1:.0%}",
                f"+{margin - 1:.0%}, a padding of {margin * typical.sum() / taken.sum() - 1:.0%}",
            )


def write_made_up_visits(path: Path, visits: int, both_times: bool) -> None:
    """Rounds of 40 new addresses each, over two years."""
    rng, shape = np.random.default_rng(0), (visits // 40, 40)
    steps = rng.normal(0, 0.006, (*shape, 2))
    points = np.array([52, 13]) + rng.normal(0, 0.05, (shape[0], 1, 2)) + steps.cumsum(axis=1)
    legs = (40 + 15_000 * np.linalg.norm(steps, axis=2)) * rng.lognormal(0, 0.3, shape)
    stays = rng.lognormal(5, 0.5, shape)
    first = (
        rng.integers(730, size=(shape[0], 1)) * 86_400 + rng.uniform(6, 16, (shape[0], 1)) * 3600
    )
    left = np.datetime64("2023-01-01") + (first + (legs + stays).cumsum(axis=1)).astype("m8[s]")
    times = [left - stays.astype("m8[s]"), left][: 1 + both_times]
    with path.open("w") as file:
        file.write(f"round,lat,lon,{'arrival,departure' if both_times else 'time'}\n")
        for number, spots in enumerate(points):
            moments = map(",".join, zip(*(t[number].astype(str) for t in times), strict=True))
            for (lat, lon), moment in zip(spots.tolist(), moments, strict=True):
                file.write(f"{number},{lat:.5f},{lon:.5f},{moment}\n")


def speed() -> None:
    tables.header("a million made-up visits, whole command", "time", "memory")
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder) / "visits.csv"
        for name, both_times in (("one time a visit", False), ("arrivals and departures", True)):
            write_made_up_visits(log, 1_000_000, both_times)
            done = command("fit", log, "--traffic-out", Path(folder) / "traffic.json")
            tables.row(name, f"{done.seconds:.1f} s", f"{done.megabytes:,.0f} MB")


if __name__ == "__main__":
    speed()
    rounds()
    taxis()
    weekend_days()
