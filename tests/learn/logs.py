"""Made-up trip logs whose dependence and tails are known."""

import numpy as np

import fuzzyroute as fr

MONDAY = np.datetime64("2024-01-01T00:00:00")


def usual_minutes(places):
    points = np.random.default_rng(0).random((places, 2)) * 40
    return 5 + np.linalg.norm(points[:, None] - points, axis=-1)


def made_up_columns(
    seed, rounds=3_000, legs=10, places=15, rush=0.0, shared=0.0, jams=0.0, slower=1.0
):
    """Rounds of vans. `rush` is a swing through the day, `shared` the spread of a factor that all
    legs of one round have, and `jams` the chance that a leg meets a delay with a Pareto tail.
    """
    rng = np.random.default_rng(seed)
    stops = np.argsort(rng.random((rounds, places)), axis=1)[:, : legs + 1]
    origin, destination = stops[:, :-1], stops[:, 1:]
    first = rng.integers(200, size=(rounds, 1)) * 1440 + rng.uniform(360, 960, (rounds, 1))
    usual = usual_minutes(places)[origin, destination]
    start = first + usual.cumsum(axis=1) - usual
    factor = rng.normal(0, 0.2, usual.shape) + rng.normal(0, shared, (rounds, 1))
    factor += rush * np.sin(start / 1440 * 2 * np.pi)
    jam = (rng.random(usual.shape) < jams) * rng.pareto(2.5, usual.shape) * 1.5
    return {
        "origin": origin.ravel(),
        "destination": destination.ravel(),
        "start": MONDAY + (60 * start.ravel()).astype("m8[s]"),
        "duration": (slower * usual * np.exp(factor) * (1 + jam)).ravel(),
        "vehicle": np.arange(rounds).repeat(legs),
    }


def made_up(seed, ids=False, **options):
    columns = made_up_columns(seed, **options)
    return fr.Trips.from_arrays(**columns | ({} if ids else {"vehicle": None}), unit="min")


def made_up_visits(seed, rounds=400, visits=12, rush=0.6, slower_at_first=1.0, one_time=False):
    """Rounds to new addresses, on 120 days. A leg takes 60 s + 150 s a kilometre, and longer by
    the share `rush` from 08:00 to 10:00 on weekdays. Service takes about 200 s.
    """
    rng = np.random.default_rng(seed)
    kilometres = rng.normal(0, 1.2, (rounds, visits, 2))
    points = (52.2, 0.12) + kilometres / (111.195, 111.195 * np.cos(np.radians(52.2)))
    lengths = np.linalg.norm(np.diff(kilometres, axis=1, prepend=0), axis=2)
    day = rng.integers(120, size=rounds)
    luck = rng.lognormal(0, 0.06, 120)[day] * np.where(day < 60, slower_at_first, 1)
    clock, moments = rng.uniform(6, 16, rounds) * 3600, np.empty((2, rounds, visits))
    for step in range(visits):
        is_rush = (day % 7 < 5) & (clock >= 8 * 3600) & (clock < 10 * 3600)
        usual = (60 + 150 * lengths[:, step]) * (1 + rush * is_rush)
        moments[0, :, step] = clock = clock + usual * luck * rng.lognormal(0, 0.2, rounds)
        moments[1, :, step] = clock = clock + 200 * rng.lognormal(0, 0.3, rounds)
    arrival, departure = MONDAY + (moments + day[:, None] * 86_400).astype("m8[s]").reshape(2, -1)
    return {
        "round": np.arange(rounds).repeat(visits),
        "lat": points[..., 0].ravel().round(5),
        "lon": points[..., 1].ravel().round(5),
        **({"time": arrival} if one_time else {"arrival": arrival, "departure": departure}),
    }


def as_csv(columns):
    rows = zip(*columns.values(), strict=True)
    return "".join(",".join(map(str, row)) + "\n" for row in (columns, *rows))
