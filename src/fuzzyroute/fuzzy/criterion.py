"""An arithmetic and a ranking together, with every call into them checked."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from fuzzyroute.errors import PluginError
from fuzzyroute.fuzzy.arithmetics import Arithmetic, summed_channels
from fuzzyroute.fuzzy.arrays import Bools, Floats
from fuzzyroute.fuzzy.measures import median_average
from fuzzyroute.fuzzy.rankings import TOLERANCE, Ranking

#: Among tied scores, median averages this close differ only by the order of their additions.
_ROUNDING = 1e-14


class Scores(NamedTuple):
    """Scores, and the median averages that settle their ties. Both have one shape."""

    score: Floats
    median: Floats

    def beats(self, other: "Scores") -> Bools:
        """Tell where these scores are better than `other` by more than rounding."""
        lower = self.score < other.score - TOLERANCE * np.abs(self.score)
        tied = self.score <= other.score + TOLERANCE * np.abs(other.score)
        return lower | (tied & (self.median < other.median - _ROUNDING * np.abs(self.median)))

    def best(self) -> np.ndarray[Any, Any]:
        """Return the position of the best score along the last axis."""
        least = self.score.min(axis=-1, keepdims=True)
        tied = self.score <= least + TOLERANCE * np.abs(least)
        return np.asarray(np.where(tied, self.median, np.inf).argmin(axis=-1))

    def without(self, impossible: Bools) -> "Scores":
        """Replace the impossible entries by `WORST`."""
        return Scores(*(np.where(impossible, WORST.score, part) for part in self))

    def at(self, index: Any) -> "Scores":
        return Scores(self.score[index], self.median[index])


#: What any route beats. It is finite so that margins around it are numbers.
WORST = Scores(np.array(1e308), np.array(1e308))


class Criterion:
    """Says how legs add up and which total is better, and names a plugin that misbehaves."""

    def __init__(self, arithmetic: Arithmetic, ranking: Ranking, names: tuple[str, str]) -> None:
        self._arithmetic: Any = arithmetic
        self._ranking = ranking
        self.arithmetic_name = f'The arithmetic "{names[0]}"'
        self.ranking_name = f'The ranking "{names[1]}"'
        try:
            #: For each channel: summed (true) or maximised (false).
            self.summed = summed_channels(arithmetic)
        except Exception as error:
            raise PluginError(f"{self.arithmetic_name} is faulty: {error}.") from error
        self.additive = bool(getattr(arithmetic, "linear", False))
        self.linear_ranking = bool(getattr(ranking, "linear", False))
        self.monotone = bool(getattr(ranking, "monotone", False))
        self.bounded = callable(getattr(arithmetic, "corner_bounds", None))

    @property
    def linear(self) -> bool:
        """Whether a route's score is the sum of its legs' scores."""
        return self.additive and self.linear_ranking

    def encode(self, times: Floats) -> Floats:
        return _call(self.arithmetic_name, self._arithmetic.encode, (len(self.summed),), times)

    def decode(self, channels: Floats) -> Floats:
        return _call(self.arithmetic_name, self._arithmetic.decode, (4,), channels)

    def score(self, times: Floats) -> Floats:
        return _call(self.ranking_name, self._ranking.score, (), times)

    def scores(self, times: Floats) -> Scores:
        return Scores(self.score(times), median_average(times))

    def least_corners(self, low: Floats, high: Floats) -> Floats:
        """Return a trapezoid that no total with channels from `low` to `high` lies below."""
        bounds = _call(self.arithmetic_name, self._arithmetic.corner_bounds, (4,), low, high)
        corners = bounds.copy(order="K")
        for corner in range(1, 4):
            np.maximum(corners[..., corner - 1], corners[..., corner], out=corners[..., corner])
        return corners

    def combine(self, channels: Floats) -> Floats:
        """Reduce shape (..., legs, channels) to (..., channels)."""
        legs = np.moveaxis(channels, -1, 0)
        parts = [(np.sum if s else np.max)(x, -1) for s, x in zip(self.summed, legs, strict=True)]
        return np.moveaxis(np.array(parts), 0, -1)

    def accumulate(self, channels: Floats) -> Floats:
        """Like `combine`, but keep the result after each leg."""
        sums = channels.cumsum(axis=-2)
        if self.summed.all():
            return sums
        return np.where(self.summed, sums, np.maximum.accumulate(channels, axis=-2))

    def merge(self, first: Floats, second: Floats) -> Floats:
        """Combine the channels of two parts of a route."""
        if self.summed.all():
            return first + second
        return np.where(self.summed, first + second, np.maximum(first, second))

    @property
    def neutral(self) -> Floats:
        """The channels of no leg at all."""
        return np.where(self.summed, 0.0, -np.inf)


def _call(who: str, method: Callable[..., Any], tail: tuple[int, ...], *arrays: Floats) -> Floats:
    """Call a plugin on read-only batches of two dimensions, and check what it returns."""
    batch = arrays[0].shape[:-1]
    flat = [array.reshape(-1, array.shape[-1]) for array in arrays]
    count = len(flat[0])
    if count == 0:
        return np.zeros((*batch, *tail))
    for array in flat:
        array.flags.writeable = False
    name = getattr(method, "__name__", "a method")
    try:
        result = np.asarray(method(*flat), dtype=np.float64)
    except Exception as error:
        raise PluginError(f"{who} raised {type(error).__name__} in {name}: {error}") from error
    if result.shape != (count, *tail):
        fault = f"shape {result.shape} for shape {flat[0].shape}, in place of {(count, *tail)}"
    elif not np.isfinite(result).all():
        bad = np.isfinite(result).reshape(count, -1).all(axis=1).argmin()
        fault = f"{result[bad].tolist()} for {flat[0][bad].tolist()}; NaN and infinity cannot rank"
    else:
        return result.reshape((*batch, *tail))
    raise PluginError(f"{who} is faulty: {name} returned {fault}.") from ValueError(fault)
