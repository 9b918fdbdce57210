"""A fitted network as an edge list, its settings as TOML, and a backtest as a table."""

import csv
import io
import json
from collections.abc import Iterator

from fuzzyroute.learn.results import FEW_TRIPS, Backtest, Fit, Outcome
from fuzzyroute.model.config import FORMAT
from fuzzyroute.model.moments import number_format
from fuzzyroute.network.network import Network
from fuzzyroute.text.layout import aligned, escape_formula


def fitted_network(fit: Fit) -> str:
    """Return an edge list, or the table of places if times go by their distances."""
    text = io.StringIO()
    csv.writer(text).writerows(_edges(fit) if fit.trips else _places(fit.network))
    written = text.getvalue()
    return written if written.isascii() else f"\ufeff{written}"  # the mark makes Excel read UTF-8


def _places(network: Network) -> Iterator[list[object]]:
    assert network.geography is not None
    yield ["place", "lat", "lon"]
    for place, point in zip(network.places, network.geography.points.tolist(), strict=True):
        yield [escape_formula(place), *(f"{degrees:.7f}" for degrees in point)]


def _edges(fit: Fit) -> Iterator[list[object]]:
    network, roads = fit.network, fit.network.roads.listed()
    yield ["from", "to", "a1", "a2", "a3", "a4", "oneway", "unit", "trips", "borrowed"]
    for tail, head, corners in zip(roads.tails, roads.heads, roads.times, strict=True):
        pair = network.places[tail], network.places[head]
        count = fit.trips[pair]
        times = (f"{corner:.7g}" for corner in corners)
        borrowed = "yes" if count < FEW_TRIPS else "no"
        yield [*map(escape_formula, pair), *times, "yes", network.unit, count, borrowed]


def fitted_settings(fit: Fit) -> str:
    settings = {"format": FORMAT, "arithmetic": fit.config.arithmetic, "legs": fit.config.legs}
    return "".join(f"{name} = {json.dumps(value)}\n" for name, value in settings.items())


def backtest_table(result: Backtest) -> str:
    number = number_format(max(outcome.promised for outcome in result.outcomes))
    columns = ["tours", "kept", "promised", "padding", "95% interval"]

    def figures(o: Outcome) -> list[str]:
        interval = "{:.0f}-{:.0f}%".format(*(100 * end for end in o.interval))
        return [f"{o.tours:,}", f"{o.kept:.1%}", number(o.promised), f"{o.padding:.0%}", interval]

    rows = [["arithmetic", "level", "legs", *columns]]
    for o in result.outcomes:
        legs = "-".join(map(str, dict.fromkeys(o.legs)))
        rows.append([o.arithmetic, f"{o.level:g}", legs, *figures(o)])
    lines = [*result.notes, "", *aligned(rows, "<>>>>>>>")]
    if hours := result.at_each_hour():
        rows = [["days", "departure", *columns]]
        rows += [[str(o.days), f"{o.hour:02}:00", *figures(o)] for o in hours]
        lead = f"By the hour of departure, for {hours[0].arithmetic} at {hours[0].level:g}:"
        lines += ["", lead, *aligned(rows, "<>>>>>>")]
    return "\n".join(lines)
