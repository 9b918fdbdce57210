"""The check of a ranking."""

import numpy as np

from fuzzyroute.engine.engine import Engine
from fuzzyroute.fuzzy.arrays import Floats
from fuzzyroute.testing.methods import (
    SCALES,
    Method,
    below,
    differs,
    edge_cases,
    first_row,
    trapezoids,
)
from fuzzyroute.testing.subject import Subject, show

_PAIRS = 1_000
#: A corner is raised in this many steps, so that a small dip is not lost in the rise around it.
_SWEEP_STEPS, _SWEEPS = 64, 100


def check_ranking(ranking: object) -> None:
    """Raise `AssertionError` if a ranking breaks its contract or declares what is not true.

    The ranking is an object, a class or "name:options". The check samples times from 1e-9 to 1e12,
    the same ones on every run.
    """
    subject = Subject.of(Engine().registry.rankings, ranking)
    score, rng = Method(subject, "score", ()), np.random.default_rng(0)
    times = edge_cases(rng)
    score.check(times[:, 3], times)
    for scale in SCALES:
        times = trapezoids(rng, scale, _PAIRS)
        score(times)
        if subject.declares("linear"):
            _check_linear(score, times, trapezoids(rng, scale, _PAIRS))
            _check_linear(score, times, trapezoids(rng, scale / 100, _PAIRS))
        if subject.declares("monotone"):
            for corner in range(4):
                _check_monotone(score, _sweeps(times[:_SWEEPS], corner, scale), f"a{corner + 1}")
            # A crisp time can rise only with all its corners at once, as when a leg is added.
            shifts = np.linspace(0, 5 * scale, _SWEEP_STEPS)[:, None]
            _check_monotone(score, times[:_SWEEPS, None] + shifts, "every corner")


def _check_linear(score: Method, first: Floats, second: Floats) -> None:
    both = first + second
    left, right, together = score(first), score(second), score(both)
    if (bad := first_row(differs(together, left + right, both[:, 3]))) is not None:
        raise score.subject.fault(
            "declares linear = True, but the score of a sum is not the sum of the scores",
            f"{show(first[bad])} scores {show(left[bad])} and {show(second[bad])} scores "
            f"{show(right[bad])}, but their sum scores {show(together[bad])}, "
            f"not {show(left[bad] + right[bad])}",
            "remove linear, or make the score a weighted sum of the corners with no constant",
        )


def _sweeps(times: Floats, corner: int, scale: float) -> Floats:
    """Move one corner of each time through all the room it has: shape (times, steps, 4)."""
    limits = np.column_stack([np.zeros(len(times)), times, times[:, 3] + 5 * scale])
    sweeps = np.repeat(times[:, None], _SWEEP_STEPS, axis=1)
    sweeps[..., corner] = np.linspace(
        limits[:, corner], limits[:, corner + 2], _SWEEP_STEPS, axis=1
    )
    return sweeps


def _check_monotone(score: Method, sweeps: Floats, raised: str) -> None:
    scores = score(sweeps.reshape(-1, 4)).reshape(-1, _SWEEP_STEPS)
    # Against the highest so far, a slope too gentle for any one step adds up.
    falls = below(scores, np.maximum.accumulate(scores, axis=1), sweeps[..., 3])
    if (bad := first_row(falls)) is not None:
        sweep, swept_scores = sweeps[bad], scores[bad]
        after = int(np.where(falls[bad], swept_scores, np.inf).argmin())
        before = int(swept_scores[:after].argmax())
        raise score.subject.fault(
            f"declares monotone = True, but raising {raised} can lower the score",
            f"{show(sweep[before])} scores {show(swept_scores[before])}, "
            f"and {show(sweep[after])} scores {show(swept_scores[after])}",
            "remove monotone, or change the score so that no corner counts against it",
        )
