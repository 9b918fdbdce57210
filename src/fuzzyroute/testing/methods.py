"""Checks that suit any array method of a ranking or an arithmetic, and the samples they use."""

import attrs
import numpy as np

from fuzzyroute.fuzzy.arrays import Bools, Floats
from fuzzyroute.testing.subject import Subject, show

_BATCHES = ((7,), (4,), (1,), (), (2, 3), (4, 4), (0,), (2, 0))
_LAST_AXIS = "work along the last axis, as with times[..., 0] and axis=-1"
#: Everyday sizes come first, so that the first counter-example found is easy to read.
SCALES = (10.0, 1.0, 100.0, 1e3, 1e4, 1e5, 1e6, 0.1, 1e-2, 1e-3, 1e-6, 1e-9, 1e7, 1e9, 1e12)

#: Rounding may cost this share of a result, and this share of the times that went into it.
_OF_RESULT, _OF_TIMES = 1e-9, 1e-12


@attrs.frozen
class Method:
    """A component's method, from rows of numbers to results of shape `tail`."""

    subject: Subject
    name: str
    tail: tuple[int, ...]

    def __call__(self, *arrays: Floats) -> Floats:
        """Return the result, if it has the right shape and is finite."""
        result = self.shaped(*arrays)
        if not np.isfinite(result).all():
            where = tuple(np.argwhere(~np.isfinite(result))[0][: arrays[0].ndim - 1])
            raise self.subject.fault(
                f"must return finite numbers from {self.name}",
                f"{self._spell(*(array[where] for array in arrays))} is {show(result[where])}",
                "allow for times that are crisp, zero, tiny or huge: guard each division, root, "
                "logarithm and power",
            )
        return result

    def shaped(self, *arrays: Floats) -> Floats:
        """Return the result, if it has the right shape."""
        given, result = arrays[0].shape, self._attempt(*arrays)
        if result.shape != (wanted := (*given[:-1], *self.tail)):
            channels = ", with one reducer for each channel" if self.name == "encode" else ""
            raise self.subject.fault(
                f"returns the wrong shape from {self.name}",
                f"shape {given} gives {result.shape}, in place of {wanted}",
                _LAST_AXIS + channels,
            )
        return result

    def check(self, size: Floats, *arrays: Floats) -> None:
        """Try the method on rows that come from times up to `size`, in batches of all shapes."""
        whole = self._repeatable(*arrays)
        count = len(whole)
        spread = np.random.default_rng(0).permutation(count)
        batches = [spread[: int(np.prod(shape))].reshape(shape) for shape in _BATCHES]
        for rows in (*batches, spread, *np.array_split(np.arange(count), count // 8)):
            got = self(*(array[rows] for array in arrays)).reshape(-1, *self.tail)
            flat = rows.ravel()
            sizes = size[flat].reshape(-1, *(1 for _ in self.tail))
            if flat.size and (bad := first_row(differs(got, whole[flat], sizes))) is not None:
                raise self.subject.fault(
                    f"must treat each row by itself in {self.name}",
                    f"{self._spell(*(array[flat[bad]] for array in arrays))} is "
                    f"{show(whole[flat[bad]])} in one batch and {show(got[bad])} in another",
                    f"take no mean, maximum or order across rows; {_LAST_AXIS}",
                )

    def _repeatable(self, *arrays: Floats) -> Floats:
        first = self(*arrays)
        kept = first.copy()
        self(*(array[::-1] for array in arrays))
        # `first` changes too, if the method hands out the same buffer every time.
        for later in (first.copy(), self(*arrays)):
            if (bad := first_row(later != kept)) is not None:
                raise self.subject.fault(
                    f"must be repeatable in {self.name}",
                    f"{self._spell(*(array[bad] for array in arrays))} was {show(kept[bad])}, "
                    f"and later {show(later[bad])}",
                    "draw no random numbers, keep nothing between calls and return a new array",
                )
        return kept

    def _attempt(self, *arrays: Floats) -> Floats:
        # As in the engine, arguments are read-only, so even a write that changes nothing fails.
        copies = [np.array(array, dtype=np.float64) for array in arrays]
        for copy in copies:
            copy.flags.writeable = False
        try:
            # Only the result counts, whether or not the caller turns warnings into errors.
            with np.errstate(all="ignore"):
                return np.asarray(getattr(self.subject.component, self.name)(*copies), np.float64)
        except Exception as error:
            example = f"shape {arrays[0].shape} raises {type(error).__name__}: {error}"
            if "read-only" in str(error):
                claim = f"must not write to the argument of {self.name}"
                cure = "work on a copy, and use no += or out= on the argument or a slice of it"
            else:
                claim = f"must take any times in {self.name}, in a batch of any shape"
                cure = f"{_LAST_AXIS}, and allow for a single row and for no rows"
            raise self.subject.fault(claim, example.rstrip("."), cure) from error

    def _spell(self, *rows: Floats) -> str:
        return f"{self.name}({', '.join(map(show, rows))})"


def trapezoids(rng: np.random.Generator, scale: float, *shape: int) -> Floats:
    """Return shape (*shape, 4): crisp times, intervals, triangles, and narrow and long sides."""
    gaps = rng.random((*shape, 4)) * rng.choice(
        [0, 0.05, 1, 5], (*shape, 4), p=[0.2, 0.2, 0.5, 0.1]
    )
    return np.asarray(np.round(100 * gaps).cumsum(axis=-1) * scale / 100)


def edge_cases(rng: np.random.Generator) -> Floats:
    """Return rows at every scale, with each way in which corners can coincide or be zero."""
    gaps = np.indices((2, 2, 2, 2)).reshape(4, -1).T
    parts = [[scale * gaps.cumsum(axis=1), trapezoids(rng, scale, 16)] for scale in SCALES]
    return np.reshape(parts, (-1, 4))


def below(first: Floats, second: Floats, size: Floats) -> Bools:
    """Tell where `first` is less by more than rounding, if both came from times up to `size`."""
    slack = _OF_RESULT * np.maximum(np.abs(first), np.abs(second)) + _OF_TIMES * size
    return np.asarray(first < second - slack)


def differs(first: Floats, second: Floats, size: Floats) -> Bools:
    return below(first, second, size) | below(second, first, size)


def first_row(wrong: Bools) -> int | None:
    """Return the first row in which anything is wrong."""
    rows = wrong.reshape(len(wrong), -1).any(axis=1)
    return int(rows.argmax()) if rows.any() else None
