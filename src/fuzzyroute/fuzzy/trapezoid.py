"""A single fuzzy number."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Set
from typing import Any, Self, SupportsFloat, TypeAlias

import attrs
import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from fuzzyroute.errors import InputError
from fuzzyroute.fuzzy import measures
from fuzzyroute.fuzzy.arithmetics import Standard
from fuzzyroute.fuzzy.arrays import CORNER_SOURCES, Floats

#: A number, an interval (2 values), a triangle (3), a trapezoid (4) or a `Trapezoid`.
Time: TypeAlias = float | Iterable[float]

_STANDARD = Standard()
_OPERATIONS: dict[np.ufunc, Callable[[ArrayLike, ArrayLike], Floats]] = {
    np.add: _STANDARD.add,
    np.subtract: _STANDARD.subtract,
    np.multiply: _STANDARD.multiply,
    np.divide: _STANDARD.divide,
}


def numbers_in(value: object) -> tuple[float, ...]:
    """Return the one to four numbers that spell a fuzzy number, in any order or range."""
    if isinstance(value, np.ndarray):
        value = value.tolist()
    is_sequence = isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping | Set)
    items = tuple(value) if is_sequence else (value,)  # type: ignore[arg-type]
    if len(items) not in CORNER_SOURCES:
        raise InputError(f"A fuzzy number has 1 to 4 values, not {len(items)}.")
    return tuple(map(_number, items))


def _number(value: Any) -> float:
    if type(value) is float:
        return value
    if isinstance(value, SupportsFloat) and not isinstance(value, bool | np.bool_ | str):
        try:
            return float(value)
        except (TypeError, ValueError, OverflowError):
            pass
    raise InputError(f"{value!r:.60} is not a number.")


@attrs.frozen(repr=False)
class Trapezoid:
    """A fuzzy number: never below a1, typically from a2 to a3, never above a4.

    The operators + − × ÷ follow the standard arithmetic.

    >>> time = Trapezoid(156, 156, 167, 189)
    >>> time.quantile(0.9), time.credibility(178)
    (184.6, 0.75)
    >>> time + (1, 2, 4)
    Trapezoid(157.0, 158.0, 169.0, 193.0)
    """

    a1: float = attrs.field(converter=_number)
    a2: float = attrs.field(converter=_number)
    a3: float = attrs.field(converter=_number)
    a4: float = attrs.field(converter=_number)

    def __attrs_post_init__(self) -> None:
        if not -math.inf < self.a1 <= self.a2 <= self.a3 <= self.a4 < math.inf:
            raise InputError(f"The corners {tuple(self)} must be finite and must not decrease.")

    def __reduce__(self) -> str | tuple[Any, ...]:
        return "NO_TIME" if self is NO_TIME else (type(self), tuple(self))

    @classmethod
    def of(cls, value: Time) -> Self:
        """Make a trapezoid of a number, an interval, a triangle or four corners."""
        numbers = numbers_in(value)
        return cls(*(numbers[source] for source in CORNER_SOURCES[len(numbers)]))

    @classmethod
    def from_spreads(cls, m: float, w: float, alpha: float, beta: float) -> Self:
        """Make a trapezoid of its core's middle and half-width, and its two spreads."""
        return cls.of(measures.from_spreads((m, w, alpha, beta)))

    def to_spreads(self) -> tuple[float, float, float, float]:
        """Return (m, w, α, β), as `from_spreads` takes them."""
        m, w, alpha, beta = measures.to_spreads(self).tolist()
        return m, w, alpha, beta

    def membership(self, value: float) -> float:
        """Return how well `value` fits, from 0 outside the support to 1 in the core."""
        return float(measures.membership(self, value))

    def alpha_cut(self, level: float) -> tuple[float, float]:
        """Return the interval whose membership is at least `level`."""
        low, high = measures.alpha_cut(self, level).tolist()
        return low, high

    def quantile(self, level: float) -> float:
        """Return the least value that is met with credibility `level`."""
        return float(measures.quantile(self, level))

    def possibility(self, limit: float) -> float:
        """Return how possible "at most `limit`" is."""
        return float(measures.possibility(self, limit))

    def necessity(self, limit: float) -> float:
        """Return how certain "at most `limit`" is."""
        return float(measures.necessity(self, limit))

    def credibility(self, limit: float) -> float:
        """Return how credible "at most `limit`" is."""
        return float(measures.credibility(self, limit))

    def __iter__(self) -> Iterator[float]:
        return iter((self.a1, self.a2, self.a3, self.a4))

    def __len__(self) -> int:
        return 4

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(tuple(self), dtype=dtype)

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        """Treat a NumPy time on the left of + − × ÷ like a Python one. All else is by corner."""
        is_operator = ufunc in _OPERATIONS and method == "__call__" and not options
        if is_operator and _is_numpy_time(inputs[0]):
            return _apply(_OPERATIONS[ufunc], *inputs)
        if any(
            isinstance(value, Trapezoid)
            for value in (*options.get("out", ()), options.get("where"))
        ):
            return NotImplemented
        arrays = [np.asarray(value) if isinstance(value, Trapezoid) else value for value in inputs]
        return getattr(ufunc, method)(*arrays, **options)

    def __repr__(self) -> str:
        return f"Trapezoid{tuple(self)}"

    def __add__(self, other: Time) -> "Trapezoid":
        return _apply(_STANDARD.add, self, other)

    def __sub__(self, other: Time) -> "Trapezoid":
        return _apply(_STANDARD.subtract, self, other)

    def __mul__(self, other: Time) -> "Trapezoid":
        return _apply(_STANDARD.multiply, self, other)

    def __truediv__(self, other: Time) -> "Trapezoid":
        return _apply(_STANDARD.divide, self, other)

    def __rsub__(self, other: Time) -> "Trapezoid":
        return _apply(_STANDARD.subtract, other, self)

    def __rtruediv__(self, other: Time) -> "Trapezoid":
        return _apply(_STANDARD.divide, other, self)

    def __neg__(self) -> "Trapezoid":
        return 0 - self

    __radd__ = __add__
    __rmul__ = __mul__


def _is_numpy_time(value: object) -> bool:
    if not isinstance(value, np.generic | np.ndarray) or value.dtype.kind not in "iuf":
        return False
    numbers = np.array(value, dtype=np.float64, ndmin=1)
    is_short = numbers.ndim == 1 and len(numbers) in CORNER_SOURCES
    return is_short and not (numbers[:-1] > numbers[1:]).any()


def _apply(operation: Callable[[ArrayLike, ArrayLike], Floats], a: Time, b: Time) -> Trapezoid:
    return Trapezoid.of(operation(Trapezoid.of(a), Trapezoid.of(b)))


#: A time that was not given. It equals a time of 0, and keeps its identity when it is pickled.
NO_TIME = Trapezoid(0, 0, 0, 0)
