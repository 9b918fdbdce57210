"""Learning from trip logs. The modules that do it are imported when they are used."""

from collections.abc import Hashable, Iterable, Sequence
from numbers import Integral
from os import PathLike
from pathlib import Path
from typing import Any

import attrs

from fuzzyroute.api.planning import default_engine
from fuzzyroute.errors import InputError, UnsupportedError
from fuzzyroute.fuzzy import Centroid
from fuzzyroute.fuzzy.criterion import Criterion
from fuzzyroute.learn.results import Backtest, Fit
from fuzzyroute.learn.trips import Trips
from fuzzyroute.model.config import Config
from fuzzyroute.network.network import Network
from fuzzyroute.network.traffic.day import Traffic, TrafficDay
from fuzzyroute.text.source import File, Source

MOST_LEGS = 200


def read_trips(path: File, day_first: bool | None = None, **options: Any) -> Trips:
    """Read a table of trips or of visits. `day_first` settles dates such as 01/02/2024."""
    from fuzzyroute.formats import trip_log

    return trip_log.read_trips(Source.open(path, **options), day_first)


def fit(
    trips: Any,
    *,
    hours: str | None = None,
    days: str | None = None,
    seed: int = 0,
    traffic: bool = False,
) -> Fit:
    """Learn a network and its arithmetic from trips or visits: `Trips`, a data frame or a file.

    `hours`, such as "7-10", and `days`, such as "mon-fri", choose the trips by their start. With
    `traffic`, it also learns how times vary with the hour and the kind of day, and service times.
    """
    from fuzzyroute.learn import fitting

    return (fitting.fit_traffic if traffic else fitting.fit)(_as_trips(trips), hours, days, seed)


def write_fit(
    fit: Fit,
    network: str | PathLike[str] | None,
    config: str | PathLike[str] | None = None,
    traffic: str | PathLike[str] | None = None,
) -> None:
    """Write the network as a table, its settings as TOML, and its traffic as JSON, or skip any."""
    from fuzzyroute.formats.fit_files import fitted_network, fitted_settings
    from fuzzyroute.formats.traffic_files import traffic_document
    from fuzzyroute.formats.writing import write_json, write_whole

    if network is None and config is None and traffic is None:
        raise InputError("Name a file for the network, the config or the traffic.")
    if traffic is not None:
        if fit.traffic is None:
            raise InputError("This fit has no traffic to write. Fit with traffic=True.")
        write_json(traffic, traffic_document(fit.traffic))
    if network is not None:
        write_whole(Path(network), fitted_network(fit).encode())
    if config is not None:
        write_whole(Path(config), fitted_settings(fit).encode())


def backtest(
    network: Network | None,
    trips: Any,
    arithmetics: Sequence[object] = ("standard", "lattice"),
    *,
    levels: Sequence[float] = (0.8, 0.9, 0.95),
    lengths: Sequence[int] = (5, 10, 18),
    places: Iterable[Hashable] | None = None,
    hours: str | None = None,
    days: str | None = None,
    seed: int = 0,
    traffic: Traffic | None = None,
) -> Backtest:
    """Count how often each arithmetic's "done by" time holds on tours from a later log.

    The tours are the log's whole rounds if it has vehicle ids. Otherwise tours of the given
    `lengths` are assembled from separate trips. With `traffic`, or the network's own, each tour is
    timed for its hour and day. Traffic that goes by distance needs no network.
    """
    from fuzzyroute.learn import backtesting
    from fuzzyroute.learn.cleaning import clean

    if not all(isinstance(legs, Integral) and 1 <= legs <= MOST_LEGS for legs in lengths):
        raise InputError(f"A replayed tour has 1 to {MOST_LEGS} legs, not {list(lengths)}.")
    network, traffic = _network_and_traffic(network, traffic)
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
    if used.unit and network is not None and network.unit:
        used = used.in_unit(network.unit)
    elif traffic is not None and network is not None:
        used = attrs.evolve(used, unit=used.unit or network.unit)
    return backtesting.backtest(network, traffic, used, criteria, levels, lengths, places, seed)


def _network_and_traffic(
    network: Network | None, traffic: Traffic | None
) -> tuple[Network | None, Traffic | None]:
    """A log has many days, so take a network's traffic off it, whatever day it was given."""
    if not isinstance(traffic, Traffic | None) or not (
        isinstance(network, Network) or (network is None and traffic is not None)
    ):
        raise InputError("A backtest needs a Network, traffic= from read_traffic or fit, or both.")
    if network is None or network.periods is None:
        return network, traffic
    if not isinstance(network.periods, TrafficDay):
        raise UnsupportedError("A backtest takes traffic, and not a network for each period.")
    return attrs.evolve(network, periods=None), traffic or network.periods.traffic


def _as_trips(trips: Any) -> Trips:
    from fuzzyroute.learn.visits import visits_in_frame

    if isinstance(trips, Trips):
        return trips
    if hasattr(trips, "columns") or hasattr(trips, "keys"):
        return visits_in_frame(trips) or Trips.from_frame(trips)
    return read_trips(trips)
