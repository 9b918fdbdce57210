"""A ranking by how long the bad days take."""

from typing import ClassVar

import attrs
import numpy as np
from numpy.typing import ArrayLike, NDArray


@attrs.frozen
class ConditionalValueAtRisk:
    """The mean of the credibility quantiles above a level: the average bad day.

    >>> float(ConditionalValueAtRisk(level=0.75).score((10, 14, 16, 26)))
    23.5
    """

    # The score weighs the corners by fixed shares, and none of them is negative.
    linear: ClassVar = True
    monotone: ClassVar = True

    #: Where the bad days begin: 0 gives the median average, and 1 the last corner.
    level: float = attrs.field(default=0.9)

    @level.validator
    def _is_share(self, _: object, level: float) -> None:
        if not 0 <= level <= 1:
            raise ValueError(f"level must lie between 0 and 1, not {level}.")

    def score(self, times: ArrayLike) -> NDArray[np.float64]:
        """Shape (..., 4) in, shape (...) out."""
        a1, a2, a3, a4 = np.moveaxis(np.asarray(times, dtype=np.float64), -1, 0)
        # Quantiles run straight from a1 to a2 up to level ½, and from a3 to a4 above it. The mean
        # of a straight piece is its value halfway along.
        if self.level >= 0.5:
            return np.asarray(a3 + self.level * (a4 - a3))
        early, late = a1 + (self.level + 0.5) * (a2 - a1), (a3 + a4) / 2
        return np.asarray(((0.5 - self.level) * early + 0.5 * late) / (1 - self.level))
