"""Where each routing service puts its times, its places and its errors in a matrix reply."""

import re
from collections.abc import Iterable
from typing import Any, NamedTuple

from fuzzyroute.errors import InputError, listing

_KINDS: dict[type, str] = {dict: "an object", list: "a list"}
_DURATION = re.compile(r"(-?[0-9]+(?:\.[0-9]*)?)s?")

#: The positions of an origin and a destination.
Pair = tuple[int, int]


class End(NamedTuple):
    """An origin or a destination, as far as the reply describes it."""

    name: str = ""
    #: Latitude and longitude.
    point: tuple[float, float] | None = None
    #: How far the service moved it to reach a road.
    snapped_metres: float = 0
    on_road: bool = True


class Reply(NamedTuple):
    seconds: list[list[Any]]  # None where there is no road
    origins: list[End]
    destinations: list[End]
    in_traffic: bool = False
    #: Legs whose times the service did not find in the way that it was asked to, and how instead.
    estimated: tuple[Pair, ...] = ()
    estimated_how: str = ""
    warnings: tuple[str, ...] = ()
    #: Rows like `seconds`, as yet unchecked.
    distances: Any = None
    distance_unit: str = "m"


def osrm_reply(document: Any) -> Reply:
    """Unpack the layout of OSRM's table service, which Mapbox and openrouteservice share."""
    _require_success(document, "durations")
    if document.get("durations") is None and "distances" in document:
        raise InputError(
            "The reply has distances but no durations. Ask again with annotations=duration, "
            'or from openrouteservice with "metrics": ["duration"].'
        )

    def end(given: dict[str, Any] | None) -> End:
        if given is None:
            return End(on_road=False)
        location = _part(given, "location", list, [])
        metres = _number(given.get("distance") or given.get("snapped_distance") or 0, "A distance")
        return End(str(given.get("name") or ""), _point(location[1::-1]), metres)

    origins, destinations = (
        [end(given) for given in _waypoints(_part(document, side, list, []), side)]
        for side in ("sources", "destinations")
    )
    cells = _each(_part(document, "fallback_speed_cells", list, []), list, "fallback_speed_cells")
    return Reply(
        _table(document, "durations"),
        origins,
        destinations,
        estimated=tuple(_pair(cell) for cell in cells),
        estimated_how="from straight lines, as it found no road",
        distances=document.get("distances"),
        distance_unit=str(_within(document, "metadata", "query", "units") or "m"),
    )


def valhalla_reply(document: Any) -> Reply:
    key = "sources_to_targets"
    _require_success(document, key)

    def ends(side: str) -> list[End]:
        given = _part(document, side, list, [])
        flat = given[0] if given and isinstance(given[0], list) else given  # older releases nest
        return [
            End(on_road=False)
            if end is None
            else End(str(end.get("name") or ""), _point([end.get("lat"), end.get("lon")]))
            for end in _waypoints(flat, side)
        ]

    if isinstance(document.get(key), dict):
        seconds, distances = _table(document[key], "durations"), document[key].get("distances")
    else:
        cells = [
            (_pair([cell.get("from_index", a), cell.get("to_index", b)]), cell)
            for a, row in enumerate(_table(document, key))
            for b, cell in enumerate(_each(row, dict, key))
        ]
        if not any("time" in cell for _, cell in cells):
            raise InputError(f'No element of "{key}" has a "time".')
        seconds = _arranged([(pair, cell.get("time")) for pair, cell in cells])
        distances = _arranged([(pair, cell.get("distance")) for pair, cell in cells])
    warnings = [
        f"The service warned: {told.get('text', told) if isinstance(told, dict) else told!s:.200}"
        for told in _part(document, "warnings", list, [])[:10]
    ]
    return Reply(
        seconds,
        ends("sources"),
        ends("targets"),
        warnings=tuple(warnings),
        distances=distances,
        distance_unit=str(document.get("units") or "km"),
    )


def google_reply(document: Any) -> Reply:
    return _route_matrix(document) if isinstance(document, list) else _distance_matrix(document)


def _distance_matrix(document: Any) -> Reply:
    _require_success(document, "rows")
    rows = [
        _each(_part(row, "elements", list), dict, "elements")
        for row in _each(_part(document, "rows", list), dict, "rows")
    ]
    _require_geocoded(rows)

    def seconds(cell: dict[str, Any], pair: Pair) -> Any:
        if (status := cell.get("status")) == "ZERO_RESULTS":
            return None
        if status != "OK":
            raise _failure([status or "no status"], pair)
        duration = _part(cell, "duration_in_traffic", dict, {}) or _part(cell, "duration", dict)
        return _number(duration.get("value"), f"The duration {_between(pair)}")

    origins, destinations = (
        [End(str(name)) for name in _part(document, f"{side}_addresses", list, [])]
        for side in ("origin", "destination")
    )
    table = [[seconds(cell, (a, b)) for b, cell in enumerate(row)] for a, row in enumerate(rows)]
    in_traffic = any("duration_in_traffic" in cell for row in rows for cell in row)
    metres = [[_within(cell, "distance", "value") for cell in row] for row in rows]
    return Reply(table, origins, destinations, in_traffic, distances=metres)


def _require_geocoded(rows: list[list[dict[str, Any]]]) -> None:
    """NOT_FOUND fills the row or column of an address that Google could not place."""
    lost = [[cell.get("status") == "NOT_FOUND" for cell in row] for row in rows]
    sides = {"origin": lost, "destination": list(zip(*lost, strict=False))}
    if ends := [
        f"{side} {number}"
        for side, lines in sides.items()
        for number, line in enumerate(lines)
        if line and all(line)
    ]:
        raise InputError(
            f"Google could not geocode the address of {listing(ends, 20)} (NOT_FOUND; counting "
            "from 0). Correct it, or give its coordinates, and ask again."
        )


def _route_matrix(elements: list[Any]) -> Reply:
    """Elements come in any order, with the fields of the request's mask, and a 0 may be left out.

    The reply is a stream, so an error may follow any number of good elements.
    """
    cells = []
    for element in _each(elements, dict, "the reply"):
        if element.get("error"):
            _require_success(element, "duration")
        pair = _pair([element.get("originIndex", 0), element.get("destinationIndex", 0)])
        if (status := _part(element, "status", dict, {})).get("code"):
            raise _failure([status.get("message") or status], pair)
        cells.append((pair, element))
    field = _duration_field(elements)

    def seconds(pair: Pair, element: dict[str, Any]) -> float | None:
        if element.get("condition") == "ROUTE_NOT_FOUND":
            return None
        if field not in element and pair[0] == pair[1]:
            return 0
        if field not in element:
            raise InputError(
                f"There is no {field} {_between(pair)}, and the reply does not say why. "
                "Ask again with status and condition in the X-Goog-FieldMask."
            )
        if not (found := _DURATION.fullmatch(str(element[field]))):
            raise InputError(
                f'The {field} {_between(pair)} is {element[field]!r:.60}, not one like "160s".'
            )
        return float(found[1])

    return Reply(
        _arranged([(pair, seconds(pair, element)) for pair, element in cells]),
        [],
        [],
        estimated=tuple(sorted(pair for pair, element in cells if element.get("fallbackInfo"))),
        estimated_how="with another routing preference than the one asked for",
        distances=_arranged([(pair, element.get("distanceMeters")) for pair, element in cells]),
    )


def _duration_field(elements: list[dict[str, Any]]) -> str:
    """Return the key of the times, after checking that the request's mask let enough through."""
    given = {key for element in elements for key in element}
    field = next((key for key in ("duration", "staticDuration") if key in given), "duration")
    needed = ["originIndex", "destinationIndex"]
    if any(element.get("condition") != "ROUTE_NOT_FOUND" for element in elements):
        needed.append(field)
    if len(elements) > 1 and (lacking := [key for key in needed if key not in given]):
        raise InputError(
            f"No element has {' or '.join(lacking)}. Ask again with the X-Goog-FieldMask "
            "originIndex,destinationIndex,duration,status,condition."
        )
    return field


def _require_success(document: Any, payload: str) -> None:
    """Raise with the service's own words if it sent an error, or a message for a `payload`."""
    if isinstance(document, list) and document and isinstance(document[0], dict):
        _require_success(document[0], payload)
    if not isinstance(document, dict):
        raise InputError(f'This is not a matrix reply, which is an object with "{payload}".')
    error = document.get("error")
    status = document.get("code") or document.get("status") or "ok"
    failed = str(status).lower() != "ok"
    told = [error.get("message", error) if isinstance(error, dict) else error]
    told += [document.get(key) for key in ("error_message", "message", "error_detail")]
    if error or failed or (any(told) and payload not in document):
        raise _failure([failed and status, *told])


def _failure(told: Iterable[object], pair: Pair | None = None) -> InputError:
    words = ": ".join(str(part) for part in told if part)
    where = f" {_between(pair)}" if pair else ""
    return InputError(f"The service answered with an error{where}: {words:.500}")


def _between(pair: Pair) -> str:
    return f"from origin {pair[0]} to destination {pair[1]}"


def _arranged(cells: list[tuple[Pair, Any]]) -> list[list[Any]]:
    """Make rows of times that each come with their position."""
    times = dict(cells)
    size, width = (max((pair[side] + 1 for pair in times), default=0) for side in (0, 1))
    if size * width != len(cells) or len(times) != len(cells):
        raise InputError(
            f"There are {len(cells):,} elements for {size:,} by {width:,} places, and each pair "
            "needs one. The reply may have been cut short, or joined to another."
        )
    return [[times[a, b] for b in range(width)] for a in range(size)]


def _part(owner: dict[str, Any], key: str, kind: type, default: Any = None) -> Any:
    """Return what an object holds under a key. Without a default, it must be there."""
    value = default if owner.get(key) is None else owner[key]
    if value is None:
        found = f"only {listing(owner, 10):.200}" if owner else "nothing"
        raise InputError(f'This is not a whole matrix reply: "{key}" is missing; found {found}.')
    if not isinstance(value, kind):
        raise InputError(f'"{key}" must be {_KINDS[kind]}, not {value!r:.60}.')
    return value


def _within(value: Any, *keys: str) -> Any:
    """Return what lies under nested keys, or None."""
    for key in keys:
        value = value.get(key) if isinstance(value, dict) else None
    return value


def _each(values: list[Any], kind: type, name: str) -> list[Any]:
    for value in values:
        if not isinstance(value, kind):
            raise InputError(f"Each item of {name} must be {_KINDS[kind]}, not {value!r:.60}.")
    return values


def _table(owner: dict[str, Any], key: str) -> list[list[Any]]:
    return _each(_part(owner, key, list), list, key)


def _waypoints(given: list[Any], side: str) -> list[dict[str, Any] | None]:
    """A waypoint is null if there was no road near it."""
    _each([end for end in given if end is not None], dict, side)
    return given


def _pair(indices: list[Any]) -> Pair:
    if len(indices) != 2 or not all(type(i) is int and 0 <= i < 2**31 for i in indices):
        raise InputError(f"{indices!r:.60} is not the index of an origin and of a destination.")
    return indices[0], indices[1]


def _point(degrees: list[Any]) -> tuple[float, float] | None:
    if all(value is None for value in degrees):
        return None
    if len(degrees) != 2:
        raise InputError(f"A location needs a longitude and a latitude, not {degrees!r:.60}.")
    return _number(degrees[0], "A latitude"), _number(degrees[1], "A longitude")


def _number(value: Any, what: str) -> float:
    try:
        return float(value)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{what} is {value!r:.60}, which is not a number.") from None
