"""Saved matrix replies of routing services. Their times are seconds."""

import math
import re
from collections import Counter
from collections.abc import Callable
from typing import Any, NamedTuple

import attrs
import numpy as np

from fuzzyroute.errors import InputError, located
from fuzzyroute.network.geography import Geography
from fuzzyroute.network.network import Network
from fuzzyroute.text.documents import load_json
from fuzzyroute.text.source import Source

#: An origin and a destination this close, in degrees, are one place: about 50 m.
_SAME_POINT = 5e-4
_OURS = re.compile(r'"(network|road_keys)"\s*:', re.IGNORECASE)


class _End(NamedTuple):
    """An origin or a destination, as far as the reply describes it."""

    name: str = ""
    point: tuple[float, float] | None = None


class _Reply(NamedTuple):
    seconds: list[list[Any]]  # None where there is no road
    origins: list[_End]
    destinations: list[_End]
    how: str = ""


@attrs.frozen
class OsrmReader:
    """A saved matrix reply of OSRM, Mapbox or openrouteservice, which share a layout."""

    def accepts(self, source: Source) -> bool:
        return _has_key(source, "durations", "distances", "code", "error", "message")

    def read(self, source: Source) -> Network:
        return _network(source, _osrm)


@attrs.frozen
class ValhallaReader:
    """A saved matrix reply of Valhalla, concise or verbose."""

    def accepts(self, source: Source) -> bool:
        return _has_key(source, "sources_to_targets", "error_code")

    def read(self, source: Source) -> Network:
        return _network(source, _valhalla)


@attrs.frozen
class GoogleReader:
    """A saved reply of Google's Distance Matrix API, or a route matrix of its Routes API."""

    def accepts(self, source: Source) -> bool:
        return _has_key(
            source, "rows", "error_message", "originIndex", "destinationIndex", "status"
        )

    def read(self, source: Source) -> Network:
        return _network(source, _google)


def _has_key(source: Source, *keys: str) -> bool:
    """Tell whether this is JSON with one of the keys, and not one of our own documents."""
    if source.head[:1] not in ("{", "[") or _OURS.search(source.text):
        return False
    return bool(re.search(rf'"({"|".join(keys)})"\s*:', source.text))


def _network(source: Source, unpack: Callable[[Any], _Reply]) -> Network:
    document = load_json(source)
    with located(source.name):
        try:
            _require_success(document)
            reply = unpack(document)
            ends = _same_places(reply)
            seconds = [
                [math.inf if cell is None else cell for cell in row] for row in reply.seconds
            ]
            points = np.array([end.point for end in ends if end.point], dtype=np.float64)
        except InputError:
            raise
        except (LookupError, TypeError, AttributeError, ValueError, OverflowError) as error:
            raise InputError(f"This is not a matrix reply with durations ({error!r}).") from None
        counts = Counter(end.name for end in ends)
        labels = [
            end.name if end.name and counts[end.name] == 1 else f"{end.name} {number}".strip()
            for number, end in enumerate(ends)
        ]
        network = Network.from_matrix(seconds, labels)
    located_all = len(points) == len(ends) and bool(np.isfinite(points).all())
    note = f"Read a service's matrix of {len(ends):,} places; times are seconds{reply.how}."
    geography = Geography(points, on_earth=True) if located_all else None
    return attrs.evolve(network, notes=(note,), unit="s", geography=geography)


def _require_success(document: Any) -> None:
    reply = document[0] if isinstance(document, list) else document
    error = reply.get("error")
    status = reply.get("code") or (isinstance(document, dict) and reply.get("status")) or "ok"
    message = error.get("message", error) if isinstance(error, dict) else error
    message = message or reply.get("error_message") or reply.get("message")
    if error or str(status).lower() != "ok" or set(reply) == {"message"}:
        told = [str(part) for part in (status, message) if part and part != "ok"]
        raise InputError(f"The service answered with an error: {': '.join(told):.500}")


def _same_places(reply: _Reply) -> list[_End]:
    size, width = len(reply.seconds), len(reply.seconds[0])
    advice = (
        "A route needs the time from each place to each: ask again with the same places as both."
    )
    if size != width:
        raise InputError(f"The reply has {size} origins by {width} destinations. {advice}")
    for origin, destination in zip(reply.origins, reply.destinations, strict=False):
        if origin.point and destination.point:
            differ = math.dist(origin.point, destination.point) > _SAME_POINT
        else:
            differ = origin.name != destination.name
        if differ:
            first, second = (end.name or end.point for end in (origin, destination))
            raise InputError(f"Origins and destinations differ ({first}; {second}). {advice}")
    return reply.origins if len(reply.origins) == size else [_End()] * size


def _osrm(reply: Any) -> _Reply:
    def ends(side: str) -> list[_End]:
        given = [end or {} for end in reply.get(side) or ()]
        return [
            _End(str(e.get("name") or ""), _point(*e["location"][1::-1]) if e else None)
            for e in given
        ]

    return _Reply(reply["durations"], ends("sources"), ends("destinations"))


def _valhalla(reply: Any) -> _Reply:
    def ends(side: str) -> list[_End]:
        given = reply.get(side) or []
        flat = given[0] if given and isinstance(given[0], list) else given  # older releases nest
        return [_End(str(end.get("name") or ""), _point(end["lat"], end["lon"])) for end in flat]

    table = reply["sources_to_targets"]
    concise = isinstance(table, dict)
    seconds = (
        table["durations"] if concise else [[cell.get("time") for cell in row] for row in table]
    )
    return _Reply(seconds, ends("sources"), ends("targets"))


def _google(reply: Any) -> _Reply:
    if isinstance(reply, list):
        return _google_routes(reply)

    def seconds(cell: Any) -> Any:
        if cell["status"] in ("ZERO_RESULTS", "NOT_FOUND"):
            return None
        if cell["status"] != "OK":
            raise InputError(f"The service answered with an error: {cell['status']}")
        return (cell.get("duration_in_traffic") or cell["duration"])["value"]

    rows = [row["elements"] for row in reply["rows"]]
    in_traffic = any("duration_in_traffic" in cell for row in rows for cell in row)
    origins, destinations = (
        [_End(str(name)) for name in reply.get(f"{side}_addresses", ())]
        for side in ("origin", "destination")
    )
    table = [[seconds(cell) for cell in row] for row in rows]
    return _Reply(table, origins, destinations, ", in traffic" if in_traffic else "")


def _google_routes(elements: list[Any]) -> _Reply:
    """Elements come in any order, and an index of 0 may be left out."""
    cells = {}
    for element in elements:
        if (status := element.get("status") or {}).get("code"):
            raise InputError(f"The service answered with an error: {status.get('message', status)}")
        found = element.get("condition") != "ROUTE_NOT_FOUND"
        pair = element.get("originIndex", 0), element.get("destinationIndex", 0)
        cells[pair] = float(element["duration"].removesuffix("s")) if found else None
    size, width = (max(side) + 1 for side in zip(*cells, strict=True))
    if size * width != len(elements) or len(cells) != len(elements):
        raise InputError(f"There are {len(elements)} elements for {size} by {width} places.")
    return _Reply([[cells[a, b] for b in range(width)] for a in range(size)], [], [])


def _point(latitude: Any, longitude: Any) -> tuple[float, float]:
    return float(latitude), float(longitude)
