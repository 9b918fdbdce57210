"""Learnt traffic as JSON, in a file of its own or within a problem document."""

from typing import Any, get_args

import numpy as np

from fuzzyroute.errors import InputError, listing, located
from fuzzyroute.fuzzy.arrays import Floats
from fuzzyroute.network.traffic.learnt import HOURS, Base, KindOfDay, LearntTraffic, Services
from fuzzyroute.text.documents import each_from, fields, items, require_format
from fuzzyroute.text.weekdays import WEEK, weekdays, weekdays_text

_FORMAT = 1
_DIGITS = 7
#: Of any number in the file. A leg is driven period by period, so it must not take for ever.
_LARGEST = 1e9


def learnt_document(traffic: LearntTraffic) -> dict[str, Any]:
    services = traffic.services and {
        "overall": _rounded(traffic.services.overall),
        "by_stop": {name: _rounded(time) for name, time in traffic.services.by_stop.items()},
    }
    return {
        "format": _FORMAT,
        "base": traffic.base,
        "includes_service": traffic.includes_service,
        "covered": _rounded(traffic.covered),
        "lengths": traffic.lengths.tolist(),
        "kinds": [
            {"days": weekdays_text(k.days), "legs": k.legs.tolist(), "hours": _rounded(k.values)}
            for k in traffic.kinds
        ],
        "services": services,
        "samples": [
            {"from": tail, "to": head, "time": _rounded(time)}
            for tail, head, time in traffic.samples
        ],
    }


def learnt_from(document: dict[str, Any]) -> LearntTraffic:
    require_format(document.get("format", _FORMAT), _FORMAT, "traffic")
    optional = ["format", "includes_service", "services", "samples"]
    given = fields(document, ["base", "covered", "lengths", "kinds"], optional)
    if given["base"] not in get_args(Base):
        raise InputError(f'"base" is one of {listing(get_args(Base))}, not {given["base"]!r:.60}.')
    lengths = _numbers(given, "lengths", (len(items(given["lengths"], "lengths")),))
    if len(lengths) < 2 or (np.diff(lengths) <= 0).any():
        raise InputError('"lengths" must be two or more, in ascending order.')
    kinds = each_from(given["kinds"], "kinds", lambda kind: _kind(kind, len(lengths)))
    if sorted(day for kind in kinds for day in kind.days) != sorted(WEEK):
        raise InputError('Each day of the week must be in one of the "kinds".')
    if not isinstance(includes_service := given.get("includes_service", False), bool):
        raise InputError(f'"includes_service" is true or false, not {includes_service!r:.60}.')
    with located("services"):
        services = _services(given["services"]) if "services" in given else None
    with located("samples"):
        roads = [fields(s, ["from", "to", "time"]) for s in items(given.get("samples", []), "it")]
        samples = tuple((str(r["from"]), str(r["to"]), _time(r, "time")) for r in roads)
    least, most = _numbers(given, "covered", (2,)).tolist()
    return LearntTraffic(
        given["base"], lengths, tuple(kinds), (least, most), includes_service, services, samples
    )


def _kind(document: Any, lengths: int) -> KindOfDay:
    given = fields(document, ["days", "legs", "hours"])
    values, legs = _numbers(given, "hours", (HOURS, lengths, 4)), _numbers(given, "legs", (HOURS,))
    return KindOfDay(weekdays(str(given["days"])), values, legs.astype(np.int64))


def _services(document: Any) -> Services:
    given = fields(document, ["overall"], ["by_stop"])
    if not isinstance(by_stop := given.get("by_stop", {}), dict):
        raise InputError(f'"by_stop" must be an object, not {by_stop!r:.60}.')
    return Services(_time(given, "overall"), {name: _time(by_stop, name) for name in by_stop})


def _time(given: dict[str, Any], key: str) -> tuple[float, ...]:
    if (np.diff(corners := _numbers(given, key, (4,))) < 0).any():
        raise InputError(f'The corners of "{key}" must not decrease.')
    return tuple(corners.tolist())


def _numbers(given: dict[str, Any], key: str, shape: tuple[int, ...]) -> Floats:
    try:
        numbers = np.array(given[key], dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        numbers = np.array(np.nan)
    if numbers.shape != shape or not ((numbers >= 0) & (numbers <= _LARGEST)).all():
        size = " × ".join(map(str, shape))
        raise InputError(f'"{key}" must be {size} numbers from 0 to {_LARGEST:,.0f}.')
    return numbers


def _rounded(numbers: Any) -> Any:
    return np.char.mod(f"%.{_DIGITS}g", numbers).astype(np.float64).tolist()
