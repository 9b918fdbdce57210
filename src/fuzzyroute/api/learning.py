"""Learning from trip logs. The modules that do it are imported when they are used."""

from collections.abc import Hashable, Iterable, Sequence
from numbers import Integral
from os import PathLike
from pathlib import Path
from typing import Any

import attrs

from fuzzyroute.api.planning import default_engine
from fuzzyroute.errors import InputError
from fuzzyroute.fuzzy import Centroid
from fuzzyroute.fuzzy.criterion import Criterion
from fuzzyroute.learn.results import Backtest, Fit
from fuzzyroute.learn.trips import Trips
from fuzzyroute.model.config import Config
from fuzzyroute.network.network import Network
from fuzzyroute.text.clock import conversion
from fuzzyroute.text.source import File, Source

MOST_LEGS = 200


def read_trips(path: File, day_first: bool | None = None, **options: Any) -> Trips:
    """Read a table of trips. `day_first` settles dates such as 01/02/2024."""
    from fuzzyroute.formats import trip_log

    return trip_log.read_trips(Source.open(path, **options), day_first)


def fit(trips: Any, *, hours: str | None = None, days: str | None = None, seed: int = 0) -> Fit:
    """Learn a network and its arithmetic from `Trips`, a data frame or a file.

    `hours`, such as "7-10", and `days`, such as "mon-fri", choose the trips by their start.
    """
    from fuzzyroute.learn import fitting

    return fitting.fit(_as_trips(trips), hours, days, seed)


def write_fit(
    fit: Fit, network: str | PathLike[str], config: str | PathLike[str] | None = None
) -> None:
    """Write the network as a one-way edge list, and its settings as TOML."""
    from fuzzyroute.formats.fit_files import fitted_edges, fitted_settings
    from fuzzyroute.formats.writing import write_whole

    write_whole(Path(network), fitted_edges(fit).encode())
    if config is not None:
        write_whole(Path(config), fitted_settings(fit).encode())


def backtest(
    network: Network,
    trips: Any,
    arithmetics: Sequence[object] = ("standard", "lattice"),
    *,
    levels: Sequence[float] = (0.8, 0.9, 0.95),
    lengths: Sequence[int] = (5, 10, 18),
    places: Iterable[Hashable] | None = None,
    hours: str | None = None,
    days: str | None = None,
    seed: int = 0,
) -> Backtest:
    """Count how often each arithmetic's "done by" time holds on tours from a later log.

    The tours are the log's whole rounds if it has vehicle ids. Otherwise tours of the given
    `lengths` are assembled from separate trips.
    """
    from fuzzyroute.learn import backtesting
    from fuzzyroute.learn.cleaning import clean

    if not all(isinstance(legs, Integral) and 1 <= legs <= MOST_LEGS for legs in lengths):
        raise InputError(f"A replayed tour has 1 to {MOST_LEGS} legs, not {list(lengths)}.")
    catalogue = default_engine().registry.arithmetics
    specs = [
        Config(arithmetic=a).arithmetic
        for a in ([arithmetics] if isinstance(arithmetics, str) else arithmetics)
    ]
    criteria = {
        (name := catalogue.spell(spec)): Criterion(
            catalogue.build(spec), Centroid(), (name, "centroid")
        )
        for spec in specs
    }
    used, _ = clean(_as_trips(trips), hours, days)
    if used.unit and network.unit:
        durations = used.durations * conversion(used.unit, network.unit)
        used = attrs.evolve(used, durations=durations, unit=network.unit)
    return backtesting.backtest(network, used, criteria, levels, lengths, places, seed)


def _as_trips(trips: Any) -> Trips:
    if isinstance(trips, Trips):
        return trips
    if hasattr(trips, "columns") or hasattr(trips, "keys"):
        return Trips.from_frame(trips)
    return read_trips(trips)
