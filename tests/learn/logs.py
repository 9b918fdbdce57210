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
