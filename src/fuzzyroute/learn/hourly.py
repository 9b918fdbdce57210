"""How a positive quantity varies with the kind of day, the hour and the length of a leg.

The logarithm of its mean is a Gaussian process over those cells (Rasmussen and Williams, 2006): a
curve over the hours that all share, and one each for the kind of day, for the length and for both.
How large and how smooth they are is chosen by marginal likelihood, so a thin log gets a flat curve
and a rich one keeps its peaks. Legs of one date share a random effect, which counts as noise.
"""

from functools import cached_property

import attrs
import numpy as np

from fuzzyroute.fuzzy.arrays import Floats, Ints
from fuzzyroute.network.traffic.learnt import HOURS

KINDS = 2
#: The logarithms of the hyperparameters: the four curves' amplitudes; their smoothness in hours;
#: the amplitudes of a kind of day's offset and of a date's effect; and the cells' overdispersion.
_BOUNDS = np.log([*[(1e-3, 1)] * 4, (1, 12), (1e-3, 1), (1e-3, 1), (1, 5)])
_START = np.log([0.1, 0.05, 0.05, 0.02, 3, 0.1, 0.05, 1.1])
#: Legs whose lengths differ by a factor of e to this power vary almost independently.
_LENGTH_SCALE = 1.5


@attrs.frozen(eq=False)
class Cells:
    """Where each leg falls, in a grid of shape (kinds, hours, bands of length)."""

    kinds: Ints
    hours: Ints
    bands: Ints
    #: A number for each leg's date.
    dates: Ints
    #: The logarithm of a usual length in each band.
    lengths: Floats

    @property
    def shape(self) -> tuple[int, int, int]:
        return KINDS, HOURS, len(self.lengths)

    @cached_property
    def numbers(self) -> Ints:
        return np.asarray(np.ravel_multi_index((self.kinds, self.hours, self.bands), self.shape))

    def smooth(self, values: Floats, so_far: Floats) -> Floats:
        """Improve the logarithm of each cell's mean, by one step of Fisher scoring.

        `values` are the legs' own, divided by the mean that `so_far` gives each.
        """
        from scipy.linalg import cho_factor, cho_solve
        from scipy.optimize import minimize

        seen, which, counts = self._seen
        means = np.bincount(which, values) / counts
        working = so_far.ravel()[seen] + means - 1
        spreads = np.bincount(self.bands, (values - 1) ** 2) / np.maximum(
            np.bincount(self.bands), 1
        )
        noise = np.maximum(spreads, 1e-6)[seen % len(self.lengths)] / counts

        def covariance(logs: Floats) -> tuple[Floats, tuple[Floats, bool]]:
            prior = self._prior(np.exp(logs[:6]))[:, seen]
            by_date, excess = np.exp(logs[6:])
            total = prior[seen] + by_date**2 * self._shared_dates + np.diag(excess**2 * noise)
            return prior, cho_factor(total, check_finite=False)

        def negative_log_likelihood(logs: Floats) -> float:
            _, factor = covariance(logs)
            return float(
                working @ cho_solve(factor, working) / 2 + np.log(factor[0].diagonal()).sum()
            )

        best = minimize(
            negative_log_likelihood, _START, method="L-BFGS-B", bounds=_BOUNDS.tolist(), tol=1e-4
        ).x
        prior, factor = covariance(best)
        return np.reshape(prior @ cho_solve(factor, working), self.shape)

    @cached_property
    def _seen(self) -> tuple[Ints, Ints, Ints]:
        return np.unique(self.numbers, return_inverse=True, return_counts=True)

    @cached_property
    def _shared_dates(self) -> Floats:
        """For each two cells, the chance that a leg of each has the same date."""
        from scipy.sparse import coo_array

        _, which, counts = self._seen
        shares = coo_array((1 / counts[which], (which, self.dates))).tocsr()
        return np.asarray((shares @ shares.T).toarray())

    def _prior(self, parameters: Floats) -> Floats:
        """Return the covariance between all cells."""
        common, by_kind, by_length, by_both = parameters[:4] ** 2
        smoothness, offset = parameters[4:]
        clock = np.arange(HOURS) * np.pi / HOURS
        apart = np.sqrt(3) * HOURS / np.pi * np.abs(np.sin(clock[:, None] - clock)) / smoothness
        hours = (1 + apart) * np.exp(-apart)  # Matérn's, around the clock
        bands = np.exp(-0.5 * ((self.lengths[:, None] - self.lengths) / _LENGTH_SCALE) ** 2)
        shared = np.kron(hours, common + by_length * bands) + np.kron(hours**0, 1 + bands / 100)
        own = np.kron(hours, by_kind + by_both * bands) + offset**2
        return np.asarray(np.block([[shared + own, shared], [shared, shared + own]]))
