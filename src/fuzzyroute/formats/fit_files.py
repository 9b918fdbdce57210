"""A fitted network as an edge list, its settings as TOML, and a backtest as a table."""

import csv
import io
import json

from fuzzyroute.learn.results import FEW_TRIPS, Backtest, Fit
from fuzzyroute.model.config import FORMAT
from fuzzyroute.model.moments import number_format
from fuzzyroute.text.layout import aligned, as_text


def fitted_edges(fit: Fit) -> str:
    network, text = fit.network, io.StringIO()
    roads, writer = network.roads.listed(), csv.writer(text)
    writer.writerow(["from", "to", "a1", "a2", "a3", "a4", "oneway", "unit", "trips", "borrowed"])
    for tail, head, corners in zip(roads.tails, roads.heads, roads.times, strict=True):
        pair = network.places[tail], network.places[head]
        count = fit.trips[pair]
        times = (f"{corner:.7g}" for corner in corners)
        borrowed = "yes" if count < FEW_TRIPS else "no"
        writer.writerow([*map(as_text, pair), *times, "yes", network.unit, count, borrowed])
    written = text.getvalue()
    return written if written.isascii() else f"\ufeff{written}"  # the mark makes Excel read UTF-8


def fitted_settings(fit: Fit) -> str:
    settings = {"format": FORMAT, "arithmetic": fit.config.arithmetic, "legs": fit.config.legs}
    return "".join(f"{name} = {json.dumps(value)}\n" for name, value in settings.items())


def backtest_table(result: Backtest) -> str:
    number = number_format(max(outcome.promised for outcome in result.outcomes))
    rows = [["arithmetic", "level", "legs", "tours", "kept", "promised", "padding"]]
    for o in result.outcomes:
        legs = "-".join(map(str, dict.fromkeys(o.legs)))
        figures = f"{o.tours:,}", f"{o.kept:.1%}", number(o.promised), f"{o.padding:.0%}"
        rows.append([o.arithmetic, f"{o.level:g}", legs, *figures])
    return "\n".join([*result.notes, "", *aligned(rows, "<>>>>>>")])
