"""Whole numbers for PyVRP, which takes no others."""

import math
from typing import NamedTuple, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]

#: How PyVRP spells "no limit".
UNLIMITED = np.iinfo(np.int64).max
#: A value this close to a step is on it. The engine allows ten times as much.
_ROUNDING = 1e-13
_SAMPLE = 1_000


class Grid(NamedTuple):
    """Counts in steps that are a power of ten, so that decimal figures stay exact."""

    steps_per_unit: float
    #: Whether every value lies on a step.
    exact: bool

    @classmethod
    def fitting(cls, values: Floats, most_steps: float) -> Self:
        """Take the widest steps on which all finite values lie, or else the finest allowed."""
        values = values[np.isfinite(values)]
        if (largest := float(values.max(initial=0))) < 1e-290:
            return cls(1.0, True)
        finest = math.floor(math.log10(most_steps / largest))
        for power in range(-math.floor(math.log10(largest)), finest + 1):
            if all(_on_steps(part * 10.0**power).all() for part in (values[:_SAMPLE], values)):
                return cls(10.0**power, True)
        return cls(10.0**finest, False)

    def refined(self, factor: float, largest: float, most_steps: float) -> Self:
        """Cut each step into a power of ten near `factor`, as far as `most_steps` allows."""
        factor = min(factor, most_steps / max(largest * self.steps_per_unit, 1))
        power = max(0, math.floor(math.log10(max(factor, 1))))
        return self._replace(steps_per_unit=self.steps_per_unit * 10**power)

    def up(self, values: ArrayLike) -> Ints:
        """Round what is spent: times and demands."""
        scaled = np.asarray(values) * self.steps_per_unit
        return np.asarray(np.where(_on_steps(scaled), np.rint(scaled), np.ceil(scaled)), np.int64)

    def down(self, limits: ArrayLike, tolerance: int = 0) -> Ints:
        """Round what is allowed: closing times and capacities, which may be infinite.

        Off the grid, `tolerance` steps are added: as many as rounding may have cost an exact fit.
        """
        free = np.isinf(limits)
        steps = -self.up(-np.where(free, 0.0, limits)) + (0 if self.exact else tolerance)
        return np.where(free, UNLIMITED, steps)


def _on_steps(scaled: Floats) -> NDArray[np.bool_]:
    return np.asarray(np.abs(scaled - np.rint(scaled)) <= _ROUNDING * np.abs(scaled))
