"""The check of an arithmetic."""

import numpy as np

from fuzzyroute.engine.engine import Engine
from fuzzyroute.fuzzy.arithmetics import summed_channels
from fuzzyroute.fuzzy.arrays import Bools, Floats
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

#: For each number of legs, how many routes are tried at each scale.
_ROUTES = {2: 400, 3: 200, 8: 60, 100: 12}
_POINTS_PER_RANGE = 16
_LEGS_SHOWN = 3


def check_arithmetic(arithmetic: object) -> None:
    """Raise `AssertionError` if an arithmetic breaks its contract or declares what is not true.

    The arithmetic is an object, a class or "name:options". The check samples routes of 1 to 100
    legs, with times from 1e-9 to 1e12, the same ones on every run.
    """
    subject = Subject.of(Engine().registry.arithmetics, arithmetic)
    summed, rng = _summed(subject), np.random.default_rng(0)
    encode, decode = Method(subject, "encode", summed.shape), Method(subject, "decode", (4,))
    bounds = Method(subject, "corner_bounds", (4,))
    bounded = callable(getattr(subject.component, bounds.name, None))
    times = edge_cases(rng)
    encode.check(times[:, 3], times)
    channels = encode(times)
    decode.check(times[:, 3], channels)
    _check_one_leg(subject, times, decode(channels))
    if bounded:
        bounds.check(times[:, 3], channels, channels)
    for length, count in _ROUTES.items():
        for scale in SCALES:
            routes = trapezoids(rng, scale, count, length)
            legs = encode(routes)
            _check_one_leg(subject, routes[:, 0], decode(legs[:, 0]))
            channels = np.where(summed, legs.sum(axis=1), legs.max(axis=1))
            _check_totals(subject, routes, decode(channels))
            if bounded:
                _check_bounds(bounds, decode, channels, routes[..., 3].sum(axis=1).max(), rng)


def _summed(subject: Subject) -> Bools:
    try:
        return summed_channels(subject.component)
    except (TypeError, ValueError) as error:
        raise subject.fault(
            'must have reducers that are each "sum" or "max"',
            f"reducers is {subject.component.reducers!r}",
            'give a tuple with one word for each channel, such as ("sum", "sum", "max", "max")',
        ) from error


def _check_one_leg(subject: Subject, times: Floats, totals: Floats) -> None:
    if (bad := first_row(differs(totals, times, times[:, 3:]))) is not None:
        raise subject.fault(
            "must give a route of one leg the time of that leg",
            f"{show(times[bad])} comes back as {show(totals[bad])}",
            "make decode undo encode",
        )


def _check_totals(subject: Subject, routes: Floats, totals: Floats) -> None:
    sums = routes.sum(axis=1)
    size = sums[:, 3:]

    def example(row: int) -> str:
        more = routes.shape[1] - _LEGS_SHOWN
        legs = " + ".join(map(show, routes[row, :_LEGS_SHOWN]))
        return f"{legs}{f' + {more} more legs' if more > 0 else ''} gives {show(totals[row])}"

    if (bad := first_row(below(totals[:, 1:], totals[:, :-1], size))) is not None:
        raise subject.fault(
            "must give totals whose corners are in order",
            example(bad),
            "build the corners outwards from the middle, with spreads that cannot be negative",
        )
    if subject.declares("linear") and (bad := first_row(differs(totals, sums, size))) is not None:
        raise subject.fault(
            "declares linear = True, but a total is not the corner-wise sum",
            f"{example(bad)}, not {show(sums[bad])}",
            "remove linear",
        )
    if (bad := first_row(below(totals[:, :1], sums[:, :1], size))) is not None:
        raise subject.fault(
            "must not let a total begin before the sum of its legs' first corners",
            f"{example(bad)}, which begins before {show(sums[bad, 0])}",
            "keep that sum in a channel, and raise the total's corners to it in decode",
        )


def _check_bounds(
    bounds: Method, decode: Method, totals: Floats, size: Floats, rng: np.random.Generator
) -> None:
    """Span a range between each two routes, and try those, its corners and points inside it."""
    others = np.roll(totals, 1, axis=0)
    others[::4] = totals[::4]  # a bound has the least room where the range is one point
    low, high = np.minimum(totals, others), np.maximum(totals, others)
    least = bounds(low, high)
    shares = rng.uniform(-1, 2, (_POINTS_PER_RANGE, *totals.shape)).clip(0, 1)
    for channels in (totals, others, *np.clip(low + shares * (high - low), low, high)):
        # No route has some of these channels, so decode may give NaN, which is below nothing.
        corners = decode.shaped(channels)
        with np.errstate(invalid="ignore"):
            bad = first_row(below(corners, least, size))
        if bad is not None:
            raise bounds.subject.fault(
                "offers corner_bounds, but channels in the range can decode to less",
                f"from {show(low[bad])} to {show(high[bad])} the bounds are {show(least[bad])}, "
                f"but {show(channels[bad])} decodes to {show(corners[bad])}",
                "take a channel from high wherever more of it lowers a corner, "
                "or remove corner_bounds",
            )
