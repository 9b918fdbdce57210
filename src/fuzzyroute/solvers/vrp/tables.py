"""Dense tables of legs for the kernels. Quantities that are proportional share one table."""

from collections.abc import Callable
from functools import reduce
from typing import TypeAlias

import numpy as np

from fuzzyroute.evaluation.legs import FREE, LegTable
from fuzzyroute.fuzzy.arrays import Floats, Ints, batches
from fuzzyroute.network.periods import LegTimes
from fuzzyroute.solvers.vrp.arrays import (
    DISTANCE,
    INDEX,
    INDEX_INTO,
    LAYER,
    LEAST,
    LEAST_INTO,
    MISSING,
    SPREAD,
    TARIFF,
    TIME,
    TYPICAL,
    Records,
    records,
)
from fuzzyroute.solvers.vrp.surrogate import Surrogate

#: Gives one number for each leg between rows of the roads; not finite where it is missing.
Measure: TypeAlias = Callable[[Ints, Ints], Floats]

TYPICAL_WEIGHTS = np.array([0.0, 0.5, 0.5, 0.0])
#: Whether quantities are proportional is judged on all legs, or on this many.
_SAMPLED = 25_000
#: To stay within this, quantities that are only roughly proportional share a table too.
_MOST_BYTES = 1.2e9
_TOLERANCES = 1e-13, 0.02, 0.1, 1.0
_LEGS_PER_BLOCK = 30_000


class Tables:
    """The tables among some rows of the roads. A `FREE` row's legs are zero.

    With a `missing_index`, a missing leg may be driven at that cost, and takes no time.
    """

    def __init__(
        self,
        legs: LegTable,
        rows: Ints,
        model: Surrogate,
        quantities: set[int],
        missing_index: float | None,
    ) -> None:
        self._legs, self._rows, self._missing_index = legs, rows, missing_index
        self.is_two_way = legs.two_way and legs.periods is None
        self._weights = {INDEX: model.index, TIME: model.time, SPREAD: model.spread}
        self._weights |= {TYPICAL: TYPICAL_WEIGHTS, LEAST: model.least}
        periods = [] if legs.periods is None else legs.periods.distinct
        measures = {(0, quantity): self._all_day(quantity) for quantity in sorted(quantities)}
        for number, table in enumerate(periods, 1):
            measures |= {(number, q): self._measure(table, q) for q in quantities - {LEAST}}

        size = len(rows)
        pairs = np.arange(size**2)[:_SAMPLED] if size**2 <= _SAMPLED else None
        if pairs is None:
            pairs = np.random.default_rng(0).integers(size**2, size=_SAMPLED)
        samples = {
            key: self._values(measure, key[1], *np.divmod(pairs, size))
            for key, measure in measures.items()
        }
        for tolerance in _TOLERANCES:
            self.layers, kept = _share(samples, len(periods), tolerance)
            if len(kept) * size**2 * 8 <= _MOST_BYTES:
                break
        #: Whether each layer is known to give its quantity for every leg.
        self.is_exact = tolerance == _TOLERANCES[0] and (
            size**2 <= _SAMPLED
            or len(kept) == len(measures)
            or (legs.roads.pace is not None and not periods and not quantities & {DISTANCE, TARIFF})
        )

        if legs.tariff is None:
            self.layers[:, TARIFF] = self.layers[:, DISTANCE]
        self.layers[0, [INDEX_INTO, LEAST_INTO]] = self.layers[0, [INDEX, LEAST]]
        turned = [] if legs.two_way or TIME in quantities else self.layers.table[0, [INDEX, LEAST]]
        turned = np.unique(turned).astype(int)
        self.values = np.empty((len(kept) + len(turned), size, size))
        for values, key in zip(self.values, kept, strict=False):
            for block in batches(size, _LEGS_PER_BLOCK // size):
                every = np.arange(size)
                values[block] = self._values(measures[key], key[1], every[block, None], every)
        for number, table in enumerate(turned, len(kept)):
            self.values[number] = self.values[table].T
            into = self.layers.table[0, INDEX_INTO:]
            into[into == table] = number

    def _values(self, measure: Measure, quantity: int, tails: Ints, heads: Ints) -> Floats:
        tails, heads = self._rows[tails], self._rows[heads]
        legs = np.maximum(tails, 0), np.maximum(heads, 0)
        with np.errstate(invalid="ignore"):
            values = measure(*legs)
        if not self._legs.roads.complete:
            instead = MISSING
            if self._missing_index is not None:
                instead = self._missing_index if quantity == INDEX else 0.0
            values = np.where(np.isinf(self._legs.roads.lengths(*legs)), instead, values)
        if self._rows[-1] == FREE:
            values = np.where((tails == FREE) | (heads == FREE), 0.0, values)
        return values

    def _all_day(self, quantity: int) -> Measure:
        if self._legs.periods is None:
            return self._measure(self._legs.roads, quantity)
        measures = [self._measure(table, quantity) for table in self._legs.periods.distinct]
        if quantity == INDEX:
            return lambda *legs: reduce(np.add, (each(*legs) for each in measures)) / len(measures)
        return lambda *legs: reduce(np.minimum, (each(*legs) for each in measures))

    def _measure(self, table: LegTimes, quantity: int) -> Measure:
        if quantity == DISTANCE:
            return table.distances_between
        if quantity == TARIFF and (tariff := self._legs.tariff) is not None:
            return lambda *legs: tariff[legs]
        weights, roads = self._weights[quantity], self._legs.roads
        if table is roads and roads.pace is not None:
            pace = roads.pace @ weights
            return lambda *legs: roads.lengths(*legs) * pace
        return lambda *legs: table.between(*legs) @ weights


def _share(
    samples: dict[tuple[int, int], Floats], periods: int, tolerance: float
) -> tuple[Records, list[tuple[int, int]]]:
    """Return the layers, and for each table the period and quantity that it holds."""
    layers = records(LAYER, 1 + periods, LEAST_INTO + 1, scale=1.0)
    kept: dict[tuple[int, int], Floats] = {}
    for key, sample in samples.items():
        values = np.where(sample == MISSING, 0.0, sample)
        for table, known in enumerate(kept.values()):
            scale = values @ known / (known @ known or 1.0)
            error = np.linalg.norm(values - scale * known)
            if scale > 0 and error <= tolerance * np.linalg.norm(values):
                layers[key] = table, scale
                break
        else:
            layers[key], kept[key] = (len(kept), 1.0), values
    return layers, list(kept)
