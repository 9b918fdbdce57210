"""Fit on the taxi trips of 2018, and hold the promises to those of 2019."""

import tempfile
from pathlib import Path

import numpy as np

import fuzzyroute as fr
from benchmarks import data, tables
from benchmarks.processes import command
from fuzzyroute.learn.backtesting import expected_times
from fuzzyroute.learn.cleaning import clean
from fuzzyroute.learn.results import Fit
from fuzzyroute.learn.tours import TourSampler

#: These have at least ten trips for every ordered pair in both years.
ZONES = [str(zone) for zone in (48, 68, 100, 107, 138, 142, 161, 162, 163, 164, 170, 186, 229)]
ZONES += [str(zone) for zone in (230, 231, 234, 236, 237, 239, 246)]
LEVELS, LENGTHS = (0.8, 0.9, 0.95), (5, 10, 18)
BEFORE, AFTER = (data.folder() / "trips" / f"nyc-taxi-{year}.csv" for year in (2018, 2019))


def random_tours(fitted: Fit, later: fr.Trips) -> None:
    arithmetics = [fitted.config.arithmetic, "standard", "lattice"]
    result = fr.backtest(
        fitted.network, later, arithmetics, levels=LEVELS, lengths=LENGTHS, places=ZONES
    )
    tables.header(
        "arithmetic",
        *(f"kept at {level}" for level in LEVELS),
        "padding at 0.9",
        "mean promise at 0.9, s",
    )
    for arithmetic in arithmetics:
        at = {
            q: [o for o in result.outcomes if (o.arithmetic, o.level) == (arithmetic, q)]
            for q in LEVELS
        }
        tables.row(
            f"`{arithmetic.partition(':')[0]}`",
            *(" / ".join(f"{100 * o.kept:.1f}" for o in at[level]) for level in LEVELS),
            " / ".join(f"{100 * o.padding:.0f}" for o in at[0.9]),
            " / ".join(f"{o.promised:,.0f}" for o in at[0.9]),
        )
    print(f"\n{fitted.config.arithmetic}; drift {result.drift:.1%}")


def chosen_tours(fitted: Fit, later: fr.Trips) -> None:
    """Plan 40 rounds of each length for the earliest promise, and drive each 200 times."""
    rng, (trips, _) = np.random.default_rng(0), clean(later, None, None)
    usable = np.isfinite(expected_times(fitted.network, trips, ZONES)[:, 0])
    sampler = TourSampler(trips, np.flatnonzero(usable), rng)
    tables.header("tours that the optimiser chose", *(f"{legs} legs" for legs in LENGTHS))
    for ranking in ("credibility", "centroid"):
        shares = []
        for legs in LENGTHS:
            kept = []
            for _ in range(40):
                problem = fr.Problem(
                    fitted.network, rng.choice(ZONES, legs, replace=False).tolist()
                )
                plan = fr.solve(problem, fitted.config, ranking=ranking)
                places = [trips.places.index(stop) for stop in plan.routes[0].stops]
                taken = trips.durations[sampler.draw_trips(np.array([places] * 200))].sum(axis=1)
                kept.append(np.mean(taken <= plan.done_by(0.9)))
            shares.append(f"{np.mean(kept):.1%}")
        tables.row(f"kept at 0.9, ranked by `{ranking}`", *shares)


def speed() -> None:
    header, *rows = BEFORE.read_text().splitlines(keepends=True)
    tables.header("`fuzzyroute fit`, whole command", "time", "memory")
    with tempfile.TemporaryDirectory() as folder:
        for copies in (1, 10):
            log = Path(folder) / "log.csv"
            log.write_text("".join([header, *rows * copies]))
            done = command("fit", log, "-o", Path(folder) / "network.csv")
            tables.row(
                f"{len(rows) * copies:,} trips", f"{done.seconds:.1f} s", f"{done.megabytes:.0f} MB"
            )


if __name__ == "__main__":
    speed()
    learnt, log_of_2019 = fr.fit(BEFORE), fr.read_trips(AFTER)
    random_tours(learnt, log_of_2019)
    chosen_tours(learnt, log_of_2019)
