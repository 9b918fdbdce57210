"""A small numeric model of any arithmetic and ranking, fitted by calling them.

Kernels cannot call plugins. They add up a few numbers for each time, all linear in its corners:

- An *index*, whose sum gives the ranked duration through a tabulated *link*.
- A *time* t and a *spread* s, which give the moment that is met at `on_time` as
  Σt + blend · √(ρ(Σs)² + (1 − ρ)Σs²) + (1 − blend) · max s.

The model is exact for a linear arithmetic and ranking. Otherwise it is fitted to made-up routes
over the problem's own legs, and the search has its results priced exactly.
"""

import attrs
import numpy as np
from scipy.optimize import least_squares

from fuzzyroute.evaluation.slopes import MEDIAN_SLOPE, corner_slope, plateau_edge
from fuzzyroute.fuzzy.arrays import Floats
from fuzzyroute.fuzzy.criterion import Criterion
from fuzzyroute.fuzzy.measures import quantile

#: The weight of the median average, which settles ties.
TIE_BREAK = 1e-10
#: Raising a corner together with all later ones keeps a trapezoid in order.
_LIFTS = np.triu(np.ones((4, 4)))
#: The three differences between neighbouring corners.
_WIDTHS = np.diff(np.eye(4), axis=0)
_LINK_POINTS = 4096
#: A link that is this nearly straight, over the lengths that routes have, is left out.
_STRAIGHT = 0.005
#: On a plateau of the ranking, shorter is still taken to be better by this share of its range.
_TILT = 1e-3


@attrs.frozen(eq=False)
class Surrogate:
    """Each array of shape (4,) weighs a time's corners."""

    index: Floats
    time: Floats
    spread: Floats = attrs.field(factory=lambda: np.zeros(4))
    rho: float = 1.0
    blend: float = 1.0
    #: Without a link, the ranked duration is the index plus this.
    intercept: float = 0.0
    link: Floats = attrs.field(factory=lambda: np.zeros(0))
    link_step: float = 1.0

    @property
    def least(self) -> Floats:
        """The least that a time adds to any moment."""
        return np.asarray(self.time + self.blend * np.sqrt(self.rho) * self.spread)


def fit_surrogate(criterion: Criterion, level: float, probes: Floats, usual: int) -> Surrogate:
    """Fit to routes of shape (routes, times, 4), when a route has about `usual` times."""
    cautious = _weights(quantile(_LIFTS, level))
    if criterion.linear:
        scores = criterion.score(np.vstack([_LIFTS, np.zeros(4)]))
        index = _weights(scores[:4] - scores[4]) + TIE_BREAK * MEDIAN_SLOPE
        return Surrogate(index, cautious, intercept=float(scores[4]))
    channels = criterion.accumulate(criterion.encode(probes))
    totals = criterion.decode(channels)
    model = _fit_ranking(criterion, probes, channels, totals, usual, Surrogate(cautious, cautious))
    pooled_away = probes.cumsum(axis=1) @ cautious - totals @ cautious
    if pooled_away.mean() <= 1e-9 * np.abs(totals).mean():
        return _inflated(model, probes, totals)
    return _fit_pooling(model, probes, pooled_away)


def _weights(lifted: Floats) -> Floats:
    """Return a linear function's weights, from its values at `_LIFTS`."""
    return -np.diff(lifted, append=0.0)


def _inflated(model: Surrogate, probes: Floats, totals: Floats) -> Surrogate:
    """Where totals are no earlier than sums of quantiles, let each time bear its share of that."""
    sums = probes.cumsum(axis=1)
    return attrs.evolve(model, time=_regress(sums, totals @ model.time, model.time))


def _fit_pooling(model: Surrogate, probes: Floats, pooled_away: Floats) -> Surrogate:
    widths = probes @ _WIDTHS.T
    scale = np.sqrt(np.arange(1, probes.shape[1] + 1)) * widths.mean()
    guess, bounds = np.array([0.2, 0.5, 0.6, 0.3, 0.7]), (0, [3, 3, 3, 1, 1])

    def errors(unknowns: Floats) -> Floats:
        spreads, root, blend = widths @ unknowns[:3], unknowns[3], unknowns[4]
        sums, squares = spreads.cumsum(axis=1), (spreads**2).cumsum(axis=1)
        pooled = blend * np.sqrt(root**2 * sums**2 + (1 - root**2) * squares)
        pooled += (1 - blend) * np.maximum.accumulate(spreads, axis=1)
        # The second part settles what the probes leave open, such as the share of a width of 0.
        return np.append((sums - pooled - pooled_away) / scale, 1e-3 * (unknowns - guess))

    *shares, root, blend = least_squares(errors, guess, bounds=bounds, max_nfev=25, xtol=1e-6).x
    spread = np.array(shares) @ _WIDTHS
    return attrs.evolve(model, time=model.time - spread, spread=spread, rho=root**2, blend=blend)


def _fit_ranking(
    criterion: Criterion,
    probes: Floats,
    channels: Floats,
    totals: Floats,
    usual: int,
    model: Surrogate,
) -> Surrogate:
    typical = totals[:, usual - 1].mean(axis=0)
    lean = corner_slope(criterion, typical)
    for shorter in True, False:
        lean = plateau_edge(criterion, typical, shorter) if lean is None else lean
    lean = MEDIAN_SLOPE if lean is None else lean
    # What routes of the usual length have in common is no reason to prefer one leg to another.
    sums, leaning = probes.cumsum(axis=1)[:, usual // 2 :], totals[:, usual // 2 :] @ lean
    index = _regress(sums - sums.mean(axis=(0, 1)), leaning - leaning.mean(), lean)
    mean_time = probes[:, :usual].mean(axis=(0, 1))
    if not mean_time @ index > 0:
        return attrs.evolve(model, index=index + TIE_BREAK * MEDIAN_SLOPE)

    counts = np.linspace(0, 8 * usual, _LINK_POINTS)
    means = channels[:, usual - 1].mean(axis=0)
    along = np.where(criterion.summed, np.maximum(counts, 1)[:, None] / usual, 1) * means
    link, indices = criterion.score(criterion.decode(along)), counts * (mean_time @ index)
    common = (counts >= max(usual / 3, 1)) & (counts <= 3 * usual)
    slope, intercept = np.polyfit(indices[common], link[common], 1)
    bend = np.abs(link - intercept - slope * indices)[counts >= max(usual / 3, 1)]
    if bend[: common.sum()].max() < _STRAIGHT * np.ptp(link[common]) > bend.max() / 20:
        return attrs.evolve(model, index=slope * index, intercept=intercept)
    link = link + _TILT * (np.ptp(link) or 1.0) * counts / usual
    return attrs.evolve(model, index=index, link=link, link_step=indices[1])


def _regress(corners: Floats, values: Floats, guess: Floats) -> Floats:
    """Return weights for the corners that give the values, and are otherwise near a guess."""
    corners, values = corners.reshape(-1, 4), values.ravel()
    return np.asarray(guess + np.linalg.lstsq(corners, values - corners @ guess, rcond=1e-4)[0])
