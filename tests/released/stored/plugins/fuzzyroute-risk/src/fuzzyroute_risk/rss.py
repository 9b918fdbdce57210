"""An arithmetic for legs whose delays are independent."""

from typing import ClassVar, TypeAlias

import attrs
import numpy as np
from numpy.typing import NDArray

from fuzzyroute.fuzzy import from_spreads, to_spreads

Floats: TypeAlias = NDArray[np.float64]


@attrs.frozen
class RootSumOfSquares:
    """Middles add, and each spread is the root of the sum of the legs' squares.

    The channels are m, w², α² and β².

    >>> from fuzzyroute.fuzzy import total
    >>> total([(7, 10, 10, 15), (16, 20, 20, 32)], RootSumOfSquares()).tolist()
    [25.0, 30.0, 30.0, 43.0]
    """

    reducers: ClassVar = ("sum", "sum", "sum", "sum")

    def encode(self, times: Floats) -> Floats:
        channels = to_spreads(times)
        channels[..., 1:] **= 2
        return channels

    def decode(self, channels: Floats) -> Floats:
        return from_spreads(_roots(channels))

    def corner_bounds(self, low: Floats, high: Floats) -> Floats:
        """Spreads push a1 and a2 down and a3 and a4 up, so each pair is least at its own end."""
        widest = np.concatenate([low[..., :1], high[..., 1:]], axis=-1)
        return np.concatenate([self.decode(widest)[..., :2], self.decode(low)[..., 2:]], axis=-1)


def _roots(channels: Floats) -> Floats:
    # A search that takes a leg back out of a sum can leave it a rounding error below zero.
    spreads = np.sqrt(np.maximum(channels[..., 1:], 0))
    return np.concatenate([channels[..., :1], spreads], axis=-1)
