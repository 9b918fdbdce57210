"""Random numbers for kernels: SplitMix64 (Steele, Lea and Flood, 2014)."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from fuzzyroute.solvers.runtime.jit import inline

RngState: TypeAlias = NDArray[np.uint64]

_STRIDE = np.uint64(0x9E3779B97F4A7C15)
_FIRST_MIX = np.uint64(0xBF58476D1CE4E5B9)
_SECOND_MIX = np.uint64(0x94D049BB133111EB)


def new_rng_state(rng: np.random.Generator) -> RngState:
    # The state is the first word. The rest is padding, to keep threads on separate cache lines.
    return rng.integers(2**63, size=16, dtype=np.uint64)


@inline
def uniform(rng_state: RngState) -> float:
    """Return a number from 0 up to 1."""
    rng_state[0] += _STRIDE
    bits = rng_state[0]
    bits = (bits ^ (bits >> np.uint64(30))) * _FIRST_MIX
    bits = (bits ^ (bits >> np.uint64(27))) * _SECOND_MIX
    return float(np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(11))) / 2.0**53


@inline
def below(rng_state: RngState, count: int) -> int:
    """Return one of 0, 1, ..., count - 1."""
    return int(uniform(rng_state) * count)
