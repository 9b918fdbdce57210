"""The calls that vehicles have to make: stops, and shipments from one stop to another."""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from typing import TypeAlias

import attrs
import numpy as np

from fuzzyroute.errors import InputError
from fuzzyroute.fuzzy.arrays import Floats
from fuzzyroute.fuzzy.trapezoid import NO_TIME, Time, Trapezoid
from fuzzyroute.model.quantities import (
    Load,
    Period,
    amount_of,
    goods_of,
    limit_of,
    skills_of,
    span_of,
    time_of,
    windows_from,
)

#: Pairs of a vehicle's `type` and a time.
TimesByType: TypeAlias = tuple[tuple[Hashable, Trapezoid], ...]
_GivenByType: TypeAlias = Mapping[Hashable, Time] | TimesByType
_NO_SKILLS: frozenset[Hashable] = frozenset()


class _Details(Mapping[str, str]):
    """Read-only text by heading. Unlike a `MappingProxyType`, it can be pickled."""

    def __init__(self, texts: dict[str, str]) -> None:
        self._texts = texts

    def __getitem__(self, heading: str) -> str:
        return self._texts[heading]

    def __iter__(self) -> Iterator[str]:
        return iter(self._texts)

    def __len__(self) -> int:
        return len(self._texts)

    def __repr__(self) -> str:
        return repr(self._texts)


_NO_DETAILS = _Details({})


@attrs.frozen(init=False, repr=False)
class Stop:
    """A call at a place. Give two stops at one place an `id` each to tell them apart.

    Work starts within the `window`, a pair of moments in the network's unit after midnight,
    either of which may be None, or within one of several `windows`. The `demand` is carried there
    from the vehicle's start, and the `pickup` from there to its end.
    """

    place: Hashable
    id: Hashable
    service: Trapezoid
    #: With several windows, the span of them all.
    window: Period | None
    demand: Load
    _several_windows: tuple[Period, ...] | None = attrs.field(alias="windows")
    #: The price of each unit of time past the last closing. None makes the window hard.
    late_cost: float | None
    #: A time just before the service, which is not spent if the vehicle is there already.
    setup: Trapezoid
    pickup: Load
    #: What the vehicle must have.
    skills: frozenset[Hashable]
    #: The id of the only vehicle that may serve the stop.
    vehicle: Hashable
    #: What leaving the stop out adds to the score. None makes the stop required.
    penalty: float | None
    #: When not all required stops fit, those of higher priority are served.
    priority: float
    #: The times that replace `service` and `setup` for vehicles of some `type`.
    service_by_type: TimesByType
    setup_by_type: TimesByType
    #: Text for people, such as an address. It plays no part in planning, equality or hashing.
    details: Mapping[str, str] = attrs.field(eq=False)

    def __init__(
        self,
        place: Hashable,
        *,
        id: Hashable = None,
        service: Time = NO_TIME,
        window: Iterable[float | None] | None = None,
        demand: float | Iterable[float] | None = None,
        windows: Iterable[Iterable[float | None]] | None = None,
        late_cost: float | None = None,
        setup: Time = NO_TIME,
        pickup: float | Iterable[float] | None = None,
        skills: Iterable[Hashable] | None = None,
        vehicle: Hashable = None,
        penalty: float | None = None,
        priority: float = 0,
        service_by_type: _GivenByType | None = None,
        setup_by_type: _GivenByType | None = None,
        details: Mapping[str, object] | None = None,
    ) -> None:
        name = place if id is None else id
        # A network's every place may become a stop, so defaults are not checked.
        timed = window is not None or windows is not None
        periods = windows_from(window, windows, str(name)) if timed else ()
        self.__attrs_init__(
            place,
            id,
            NO_TIME if service is NO_TIME else time_of(service, f"The service at {name}"),
            span_of(periods),
            0.0 if demand is None else goods_of(demand, f"The demand of {name}"),
            periods if len(periods) > 1 else None,
            None if late_cost is None else limit_of(late_cost, f"The late_cost of {name}"),
            NO_TIME if setup is NO_TIME else time_of(setup, f"The setup at {name}"),
            0.0 if pickup is None else goods_of(pickup, f"The pickup at {name}"),
            _NO_SKILLS if skills is None else skills_of(skills, f"The skills of {name}"),
            vehicle,
            None if penalty is None else limit_of(penalty, f"The penalty of {name}"),
            0.0 if priority == 0 else amount_of(priority, f"The priority of {name}"),
            () if service_by_type is None else _by_type(service_by_type, f"The service at {name}"),
            () if setup_by_type is None else _by_type(setup_by_type, f"The setup at {name}"),
            _NO_DETAILS if details is None else _details(details, name),
        )

    @property
    def windows(self) -> tuple[Period, ...]:
        """All windows, in order of time."""
        return self._several_windows or (() if self.window is None else (self.window,))

    @property
    def name(self) -> Hashable:
        """The id if there is one, else the place."""
        return self.place if self.id is None else self.id

    @property
    def bare(self) -> bool:
        """Whether this says no more than "be at this place"."""
        return self.id is None and self == Stop(self.place)

    def __repr__(self) -> str:
        return short_repr(self, Stop(self.place), always=5)


@attrs.frozen(init=False)
class Shipment:
    """A `load` that one vehicle collects at one stop and then delivers at another."""

    pickup: Stop
    delivery: Stop
    load: Load

    def __init__(
        self,
        pickup: Stop | Hashable,
        delivery: Stop | Hashable,
        load: float | Iterable[float] | None = None,
    ) -> None:
        first, second = (
            half if isinstance(half, Stop) else Stop(half) for half in (pickup, delivery)
        )
        what = f"shipment from {first.name} to {second.name}"
        for half in (first, second):
            if half.demand or half.pickup:
                raise InputError(
                    f"In the {what}, {half.name} has a demand or a pickup of its own. "
                    "Give the shipment a load instead."
                )
        if (first.penalty is None) != (second.penalty is None):
            raise InputError(
                f"In the {what}, only one stop has a penalty. Both are served or neither, so give "
                "each a penalty, or none."
            )
        self.__attrs_init__(first, second, goods_of(load, f"The load of the {what}"))


def short_repr(item: attrs.AttrsInstance, default: attrs.AttrsInstance, always: int) -> str:
    """Write a repr with the first fields, and those of the others that differ from a default's."""
    fields = [
        f"{field.alias}={getattr(item, field.name)!r}"
        for number, field in enumerate(attrs.fields(type(item)))
        if number < always or getattr(item, field.name) != getattr(default, field.name)
    ]
    return f"{type(item).__name__}({', '.join(fields)})"


def halves_of(shipments: Iterable[Shipment]) -> tuple[Stop, ...]:
    return tuple(half for shipment in shipments for half in (shipment.pickup, shipment.delivery))


def loads_of(stops: Iterable[Stop], shipments: Iterable[Shipment] = ()) -> Iterator[Load]:
    """Yield every load that is not nothing."""
    yield from filter(None, (load for stop in stops for load in (stop.demand, stop.pickup)))
    yield from filter(None, (shipment.load for shipment in shipments))


def loads_array(loads: Sequence[Load]) -> Floats:
    """Return shape (loads, kinds of load)."""
    given = {number: load for number, load in enumerate(loads) if load}
    table = np.zeros((len(loads), np.size(next(iter(given.values()), 0))))
    for number, load in given.items():
        table[number] = load
    return table


def _by_type(given: _GivenByType, what: str) -> TimesByType:
    try:
        times = dict(given)
    except (TypeError, ValueError):
        raise InputError(f"{what} by type maps types to times, not {given!r:.60}.") from None
    return tuple(
        (kind, time_of(times[kind], f"{what} for {kind}")) for kind in sorted(times, key=repr)
    )


def _details(given: object, name: Hashable) -> _Details:
    if isinstance(given, _Details):
        return given
    if not isinstance(given, Mapping):
        raise InputError(
            f'The details of {name} map headings to text, such as {{"Address": "5 Mill Lane"}}, '
            f"not {given!r:.60}."
        )
    return _Details({str(key): "" if text is None else str(text) for key, text in given.items()})
