"""A log with a row for each visit, turned into the legs of whole rounds."""

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np

from fuzzyroute.errors import InputError, listing
from fuzzyroute.fuzzy.arrays import Bools, Floats, Ints
from fuzzyroute.learn.trips import Trips, VisitLog, is_stray, moments_of, numbered
from fuzzyroute.network.geography import FAR_KM
from fuzzyroute.network.metrics import EARTH, are_valid_points
from fuzzyroute.network.traffic.learnt import point_name
from fuzzyroute.text.clock import DAY
from fuzzyroute.text.columns import TRIP_COLUMNS, VISIT_COLUMNS
from fuzzyroute.text.dates import Moments, needs_date, parse_times_on
from fuzzyroute.text.faults import refusing

#: A longer pause ends a round, in seconds.
LONGEST_PAUSE = 90 * 60
#: Straight-line speeds in km/h: a leg that is faster is a jump, and one that is slower a pause.
_FASTEST, _SLOWEST = 150, 20
#: Clocks may count whole minutes, and a position may be off by this many kilometres.
_CLOCK_SECONDS, _FIX_KM = 60, 0.2
_VISIT = np.dtype(
    [
        ("round", np.int64),
        ("place", np.int64),
        ("point", np.float64, 2),
        # Seconds since 1970 in UTC, and what the local clock is ahead of that.
        *((name, np.float64) for name in ("arrival", "departure", "offset")),
        ("is_timed", np.bool_),  # whether both the arrival and the departure were logged
    ]
)
_Visits = np.ndarray[Any, np.dtype[np.void]]


def is_visit_header(roles: Any) -> bool:
    is_placed = "place" in roles or ("lat" in roles and "lon" in roles)
    is_timed = any(role in roles for role in ("time", "arrival", "departure"))
    return is_placed and is_timed and ("round" in roles or "vehicle" in roles)


def time_roles(roles: Any) -> list[str]:
    """Return the arrival and the departure if a log has both, and else its one time."""
    if "arrival" in roles and "departure" in roles:
        return ["arrival", "departure"]
    return [next(role for role in ("time", "arrival", "departure") if role in roles)]


def visits_in_frame(frame: Any) -> Trips | None:
    """Take a data frame, or a mapping of columns, if its names are those of a log of visits."""
    names = list(getattr(frame, "columns", frame))
    header = list(map(str, names))
    found = VISIT_COLUMNS.assign(header, {}).columns
    is_of_trips = {"origin", "destination"} <= TRIP_COLUMNS.assign(header, {}).columns.keys()
    if is_of_trips or not is_visit_header(found):
        return None
    columns = {role: frame[names[numbers[0]]] for role, numbers in found.items()}
    if len(lengths := set(map(len, columns.values()))) > 1:
        raise InputError(f"The columns of the visits differ in length: {listing(lengths)}.")

    def moments(role: str) -> Moments:
        if np.asarray(columns[role]).dtype.kind == "M":
            return moments_of(columns[role], role)
        cells = [str(cell).strip() for cell in columns[role]]
        is_dated = "date" in columns and needs_date(cells)
        dates = moments_of(columns["date"], "date", has_times=False) if is_dated else None
        return parse_times_on(
            cells, dates, lambda n, f: refusing(f"Visit {n}'s {role}")(n, f), None
        )

    points = None
    if "lat" in columns and "lon" in columns:
        try:
            points = np.column_stack([np.asarray(columns[c], np.float64) for c in ("lat", "lon")])
        except (TypeError, ValueError) as error:
            raise InputError(f"Latitudes and longitudes must be numbers: {error}") from None
    ids: dict[str, Any] = {
        role: columns[role] for role in ("round", "vehicle", "place") if role in columns
    }
    return trips_of_visits(ids, points, list(map(moments, time_roles(columns))))


def trips_of_visits(ids: Mapping[str, Any], points: Floats | None, moments: list[Moments]) -> Trips:
    """Take the columns "round", "vehicle" and "place", any (latitude, longitude), and the times."""
    # An empty column of departures leaves one time a visit, so that legs hold the service.
    moments = [column for column in moments if not np.isnan(column.local).all()] or moments
    visits, names = _as_visits(ids, points, moments), dict[Hashable, int]()
    if "place" in ids:
        visits["place"] = numbered(ids["place"], names)
    rows, dropped = len(visits), dict[str, int]()

    def without(reason: str, faulty: Bools) -> _Visits:
        if faulty.any():
            dropped[reason] = dropped.get(reason, 0) + int(faulty.sum())
        if faulty.all():
            counts = ", ".join(f"{count:,} {reason}" for reason, count in dropped.items())
            raise InputError(f"No visit is left to use. Set aside: {counts or 'none'}.")
        return visits[~faulty]

    unplaced = visits["place"] < 0 if points is None else np.isnan(visits["point"]).any(axis=1)
    visits = without("incomplete", unplaced | (visits["round"] < 0) | np.isnan(visits["arrival"]))
    if points is not None:
        is_off = ~are_valid_points(visits["point"], on_earth=True) | ~visits["point"].any(axis=1)
        visits = without("impossible coordinates", is_off)
        names = _place_by_points(visits, names)
    visits = without("departures before their arrival", visits["departure"] < visits["arrival"])
    visits = without("stray dates", is_stray(visits["arrival"]))
    visits = visits[np.lexsort((visits["departure"], visits["arrival"], visits["round"]))]
    visits = without("duplicates", _repeated(visits))
    if points is not None:
        visits = without("jumps", _spikes(visits))
    visits = without("repeats of the visit before", _merge_repeats(visits, names))
    log = VisitLog(rows, dropped, {}, len(moments) == 1, None)
    return _legs(visits, names, log, has_points=points is not None)


def _as_visits(ids: Mapping[str, Any], points: Floats | None, moments: list[Moments]) -> _Visits:
    first, last = moments[0], moments[-1]
    visits = np.zeros(len(first.local), _VISIT)
    for numbers in (numbered(ids[role], {}) for role in ("round", "vehicle") if role in ids):
        joined = np.unique(
            visits["round"] * (numbers.max(initial=0) + 1) + numbers, return_inverse=True
        )[1]
        visits["round"] = np.where((numbers < 0) | (visits["round"] < 0), -1, joined)
    visits["place"], visits["point"] = -1, 0 if points is None else points
    visits["is_timed"] = np.isfinite(first.local + last.local)
    visits["arrival"] = np.where(np.isnan(first.local), last.universal, first.universal)
    visits["departure"] = np.where(np.isnan(last.local), first.universal, last.universal)
    visits["offset"] = np.fmax(first.local - first.universal, last.local - last.universal)
    # With the date in a column of its own, a stay over midnight ends on the day that it began.
    stays = visits["departure"] - visits["arrival"]
    visits["departure"] += DAY * ((stays > -DAY) & (stays <= LONGEST_PAUSE - DAY))
    return visits


def _place_by_points(visits: _Visits, names: dict[Hashable, int]) -> dict[Hashable, int]:
    """Number the visits without a name by their points, after the named places."""
    named = np.flatnonzero(visits["place"] >= 0)
    _, firsts, which = np.unique(visits["place"][named], return_index=True, return_inverse=True)
    apart = _kilometres(visits[named], visits[named[firsts[which]]])
    if len(named) and np.median(apart) > FAR_KM:  # such as a stop's number within its round
        visits["place"], names = -1, {}
    unnamed = visits["place"] < 0
    visits["place"][unnamed] = len(names) + _numbered_points(visits["point"][unnamed])
    return names


def _numbered_points(points: Floats) -> Ints:
    cells = np.rint(points * 1e4).astype(np.int64)  # as `point_name` rounds them
    return np.asarray(np.unique(cells @ (2**24, 1), return_inverse=True)[1])


def _repeated(visits: _Visits) -> Bools:
    order = np.lexsort((visits["place"], visits["arrival"], visits["round"]))
    repeated = np.zeros(len(visits), dtype=bool)
    same = [np.diff(visits[field][order]) == 0 for field in ("round", "arrival", "place")]
    repeated[order[1:]] = np.all(same, axis=0)
    return repeated


def _spikes(visits: _Visits) -> Bools:
    """Find faulty positions: a jump leads to or from one, and its neighbours lie close together."""
    lengths, bridges = _kilometres(visits[:-1], visits[1:]), _kilometres(visits[:-2], visits[2:])
    jumps = _is_jump(lengths, visits["arrival"][1:] - visits["departure"][:-1])
    spikes = np.zeros(len(visits), dtype=bool)
    spikes[1:-1] = (jumps[:-1] | jumps[1:]) & (2 * bridges < np.minimum(lengths[:-1], lengths[1:]))
    spikes[1:-1] &= visits["round"][:-2] == visits["round"][2:]
    return spikes


def _is_jump(kilometres: Floats, seconds: Floats) -> Bools:
    return np.asarray(3600 * (kilometres - _FIX_KM) > _FASTEST * (np.abs(seconds) + _CLOCK_SECONDS))


def _merge_repeats(visits: _Visits, names: Mapping[Hashable, int]) -> Bools:
    """Make one visit of several rows at a named place, and return the rows that it replaces."""
    before, after = visits[:-1], visits[1:]
    repeats = (before["round"] == after["round"]) & (before["place"] == after["place"])
    repeats &= (after["place"] < len(names)) & (
        after["arrival"] - before["departure"] <= LONGEST_PAUSE
    )
    firsts = np.flatnonzero(np.append(True, ~repeats))
    if (visits["departure"] > visits["arrival"]).any():
        visits["departure"][firsts] = np.maximum.reduceat(visits["departure"], firsts)
    return np.append(False, repeats)


def _legs(visits: _Visits, names: Mapping[Hashable, int], log: VisitLog, has_points: bool) -> Trips:
    before, after = visits[:-1], visits[1:]
    seconds, kilometres = after["arrival"] - before["departure"], _kilometres(before, after)
    stays = visits["departure"] - visits["arrival"]
    is_leg, cuts = before["round"] == after["round"], {}
    is_pause = (seconds > LONGEST_PAUSE) & (3600 * kilometres < _SLOWEST * seconds)
    for reason, faulty in {
        "pauses of over 90 minutes": is_pause,
        "jumps": _is_jump(kilometres, seconds),
        "visits that overlap": seconds < 0,
    }.items():
        cuts[reason], is_leg = int((is_leg & faulty).sum()), is_leg & ~faulty
    if not len(legs := np.flatnonzero(is_leg)):
        raise InputError("No round of the log has two visits within 90 minutes of each other.")
    follows, rests = np.diff(legs, prepend=-2) == 1, stays[legs] > LONGEST_PAUSE
    cuts["pauses of over 90 minutes"] += int((follows & rests).sum())
    stays[(stays > LONGEST_PAUSE) | ~visits["is_timed"]] = np.nan

    ends = np.concatenate([legs, legs + 1])
    numbers, firsts, places = np.unique(
        visits["place"][ends], return_index=True, return_inverse=True
    )
    points, spelt = visits["point"][ends[firsts]], list(names)
    labels = [
        spelt[number] if number < len(spelt) else point_name(lat, lon)
        for number, lat, lon in zip(numbers.tolist(), *points.T.tolist(), strict=True)
    ]
    ended = {reason: count for reason, count in cuts.items() if count}
    return Trips(
        tuple(labels),
        origins=places[: len(legs)],
        destinations=places[len(legs) :],
        starts=before["departure"][legs] + before["offset"][legs],
        durations=seconds[legs],
        unit="s",
        vehicles=np.cumsum(~follows | rests) - 1,
        kilometres=kilometres[legs] if has_points else None,
        stays=None if log.includes_service else np.column_stack([stays[legs], stays[legs + 1]]),
        visits=log._replace(ended=ended, points=points if has_points else None),
    )


def _kilometres(first: _Visits, second: _Visits) -> Floats:
    return EARTH.between(first["point"], second["point"])
