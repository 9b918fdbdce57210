"""The flags that give every vehicle a rule. Each is read like a cell of the table of vehicles."""

import logging
from typing import Annotated, Any

import attrs
from typer import Option

from fuzzyroute.errors import located
from fuzzyroute.formats.problems.places import Places
from fuzzyroute.formats.problems.rule_columns import (
    VEHICLE_RULES,
    Column,
    Measures,
    Reader,
    break_lengths,
    breaks_of,
)
from fuzzyroute.text.faults import refusing
from fuzzyroute.text.numbers import Notation
from fuzzyroute.text.periods import Sides, in_order, parse_moments, periods_in

_log = logging.getLogger(__name__)


def _flag(metavar: str, meaning: str, *names: str) -> Any:
    return Option(*names, metavar=metavar, help=meaning, rich_help_panel="Rules for every vehicle")


@attrs.frozen
class RuleFlags:
    paid_hours: Annotated[
        bool, _flag("", "Price waiting like driving, and leave at the best time.", "--paid-hours")
    ] = False
    skills: Annotated[str | None, _flag("cold,lift", "What it has that stops may need.")] = None
    speed_factor: Annotated[str | None, _flag("0.8", "Multiplies its speed.")] = None
    reload: Annotated[str | None, _flag("15min", "Allows more trips; the time to load one.")] = None
    breaks: Annotated[
        list[str] | None, _flag("30min", "A time off. May be repeated.", "--break", "--breaks")
    ] = None
    break_window: Annotated[
        list[str] | None, _flag("11:30-13:30", "When each break may start.")
    ] = None
    max_duration: Annotated[str | None, _flag("8h", "From departure to finish.")] = None
    max_driving: Annotated[str | None, _flag("5h", "On the road alone.")] = None
    max_distance: Annotated[str | None, _flag("KM", "The longest route.")] = None
    max_stops: Annotated[str | None, _flag("N", "The most stops on a route.")] = None
    fixed_cost: Annotated[str | None, _flag("COST", "For using the vehicle at all.")] = None
    time_cost: Annotated[str | None, _flag("COST", "An hour of driving or service.")] = None
    waiting_cost: Annotated[str | None, _flag("COST", "An hour of waiting.")] = None
    distance_cost: Annotated[str | None, _flag("COST", "A kilometre.")] = None

    def changes(self, places: Places) -> dict[str, Any]:
        """Return the rules that were given, by their names in `Vehicle`."""

        def read(name: str, text: str, reader: Reader) -> Any:
            flag = "--" + name.replace("_", "-")
            column = Column(flag, [text.strip()], refusing(flag), Notation(), _log.warning)
            return reader(column, Measures.of(places.network))[0]

        given = {name: text for name in VEHICLE_RULES if (text := getattr(self, name)) is not None}
        changes = {name: read(name, text, VEHICLE_RULES[name]) for name, text in given.items()}
        if self.breaks or self.break_window:
            lengths = read("break", "|".join(self.breaks), break_lengths) if self.breaks else []
            windows = flag_periods("--break-window", "|".join(self.break_window or ()), places)
            with located("--break"):
                changes["breaks"] = breaks_of(lengths, windows)
        return changes


def flag_periods(flag: str, text: str, places: Places) -> list[Sides]:
    with located(flag):
        periods = periods_in(text)
    unit = places.network.unit
    sides = [side for period in periods for side in period]
    read = parse_moments(sides, refusing(flag), Notation(), unit)
    if read.note:
        note = f"The numbers of {flag} count {read.note}."
        places.note(note)
        if read.doubtful:
            _log.warning("%s Write times of day as 09:00.", note)
    what = flag.removeprefix("--").replace("-", " ")
    with located(flag):
        return [
            in_order(what, read.values[2 * n : 2 * n + 2], period, unit)
            for n, period in enumerate(periods)
        ]
