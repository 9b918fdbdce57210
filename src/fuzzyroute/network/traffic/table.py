"""A typed table of factors by time of day, and perhaps by day of the week and class of road."""

import logging
from collections import defaultdict
from collections.abc import Iterable
from itertools import combinations, pairwise

import attrs

from fuzzyroute.errors import InputError, did_you_mean, listing
from fuzzyroute.network.arrays import Places
from fuzzyroute.network.roads import RoadList, Roads
from fuzzyroute.network.traffic.day import NO_EFFECT, Effect, Factors, Traffic
from fuzzyroute.text.clock import DAY, clock_text
from fuzzyroute.text.weekdays import WEEK, WEEKDAYS

_log = logging.getLogger(__name__)

LEAST_FACTOR, MOST_FACTOR = 0.001, 1000


@attrs.frozen
class Row:
    #: Names the row in an error, such as "line 3".
    name: str = attrs.field(eq=False)
    #: Seconds of the day. A row that ends before it begins runs over midnight.
    start: int
    end: int
    factors: tuple[float, ...]
    days: frozenset[int] = WEEK
    #: Empty for all roads.
    road_class: str = ""

    def __attrs_post_init__(self) -> None:
        if self.start == self.end and self.start % DAY:
            moment = clock_text(self.start, "s")
            raise InputError(f"It begins and ends at {moment}. A whole day is 00:00 to 24:00.")
        spelt = ", ".join(f"{factor:g}" for factor in dict.fromkeys(self.factors))
        if not all(LEAST_FACTOR <= factor <= MOST_FACTOR for factor in self.factors):
            raise InputError(
                f"A factor lies between {LEAST_FACTOR} and {MOST_FACTOR:,}, such as 1.5 for half "
                f"as long again; not {spelt}."
            )
        if sorted(self.factors) != list(self.factors):
            raise InputError(f"The factors {spelt} must not decrease.")

    @property
    def spans(self) -> list[tuple[int, int]]:
        start, end = self.start % DAY, self.end % DAY or DAY
        return [(start, end)] if start < end else [(0, end), (start, DAY)]

    def is_within(self, other: "Row") -> bool:
        """Tell whether this row's days and roads are all among another's."""
        return self.days <= other.days and other.road_class in _wider(self.road_class)


@attrs.frozen(repr=False)
class TrafficTable(Traffic):
    """Where several rows hold, the narrowest wins. Where none does, the factor is 1."""

    rows: tuple[Row, ...]

    def __attrs_post_init__(self) -> None:
        alike = defaultdict[object, list[tuple[int, int, Row]]](list)
        for row in self.rows:
            alike[row.days, row.road_class] += [(*span, row) for span in row.spans]
        for spans in alike.values():
            spans.sort(key=lambda span: span[:2])
            for (_, end, row), (start, _, following) in pairwise(spans):
                if start < end and row != following:
                    raise InputError(
                        f"{_overlap(row, following, start)}. End one where the other begins."
                    )

    def effects(
        self, day: int | None, places: Places, roads: Roads, unit: str
    ) -> dict[int, Effect]:
        if day is None and (some := next((row for row in self.rows if row.days != WEEK), None)):
            raise InputError(
                f"The traffic differs from day to day, as on its {some.name}. "
                'Say which day to plan: --day tue, or day="tue".'
            )
        classes = self._classes_in(roads)
        spans = [(*span, row) for row in self.rows if (day or 0) in row.days for span in row.spans]
        effects: dict[int, Effect] = {}
        for second in sorted({0, *(side % DAY for span in spans for side in span[:2])}):
            holding = [row for start, end, row in spans if start <= second < end]
            usual = _factors(holding, "", day, second)
            own = ((kind, _factors(holding, kind, day, second)) for kind in classes)
            effects[second] = Factors(usual, tuple(pair for pair in own if pair[1] != usual))
        return effects

    def _classes_in(self, roads: Roads) -> list[str]:
        """Return those of the roads' classes that some row names, and warn of the other rows."""
        present = set((roads.classes if isinstance(roads, RoadList) else None) or ())
        named = {row.road_class for row in self.rows} - {""}
        if named and not present:
            _log.warning(
                "The traffic's rows for %s were not used: this network's roads have no classes.",
                listing(sorted(named), 10),
            )
        for kind in sorted(named.difference(*map(_wider, present))) if present else ():
            _log.warning('No road has the class "%s".%s', kind, did_you_mean(kind, present))
        return sorted(kind for kind in present if named & _wider(kind))

    def __repr__(self) -> str:
        return f"<Traffic table of {len(self.rows):,} rows>"


def _wider(road_class: str) -> set[str]:
    """Return the classes that a row may name to hold on a road. A slip road goes with its road."""
    return {road_class, road_class.removesuffix("_link"), ""}


def _factors(rows: Iterable[Row], kind: str, day: int | None, second: int) -> tuple[float, ...]:
    holding = [row for row in rows if row.road_class in _wider(kind)]
    narrowest = [
        row
        for row in holding
        if not any(other.is_within(row) and not row.is_within(other) for other in holding)
    ]
    for row, other in combinations(narrowest, 2):
        if row.factors != other.factors:
            where = f" on {WEEKDAYS[day or 0].title()}s" + f' for "{kind}"' * bool(kind)
            raise InputError(
                f"{_overlap(row, other, second)}{where}, and neither is the narrower. "
                "Add a row for just the days and the class that they share."
            )
    return narrowest[0].factors if narrowest else NO_EFFECT.usual


def _overlap(row: Row, other: Row, second: int) -> str:
    return f"The traffic's {row.name} and {other.name} overlap at {clock_text(second, 's')}"
