"""Saved matrix replies of routing services, checked and made networks. Times are seconds."""

import math
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import attrs
import numpy as np

from fuzzyroute.errors import InputError, listing, located
from fuzzyroute.formats.networks.reply_layouts import (
    End,
    Pair,
    Reply,
    google_reply,
    osrm_reply,
    valhalla_reply,
)
from fuzzyroute.fuzzy.arrays import Floats
from fuzzyroute.network.geography import FAR_KM, Geography
from fuzzyroute.network.network import Network
from fuzzyroute.network.times import usable_distances
from fuzzyroute.text.cells import KILOMETRES_IN
from fuzzyroute.text.documents import load_json
from fuzzyroute.text.source import Source

#: An origin and a destination this close are one place: about 50 m, in degrees or in seconds.
_SAME_POINT = 5e-4
_SAME_POINT_SECONDS = 10
_OURS = re.compile(r'"(network|road_keys)"\s*:', re.IGNORECASE)
_ADVICE = "A route needs the time from each place to each: ask again with the same places as both."


@attrs.frozen
class OsrmReader:
    """A saved matrix reply of OSRM, Mapbox or openrouteservice, which share a layout."""

    def accepts(self, source: Source) -> bool:
        return _has_key(source, "durations", "distances", "code", "error", "message")

    def read(self, source: Source) -> Network:
        return _network(source, osrm_reply)


@attrs.frozen
class ValhallaReader:
    """A saved matrix reply of Valhalla, concise or verbose."""

    def accepts(self, source: Source) -> bool:
        return _has_key(source, "sources_to_targets", "error_code")

    def read(self, source: Source) -> Network:
        return _network(source, valhalla_reply)


@attrs.frozen
class GoogleReader:
    """A saved reply of Google's Distance Matrix API, or a route matrix of its Routes API."""

    def accepts(self, source: Source) -> bool:
        if _has_key(source, "rows", "error_message", "originIndex", "destinationIndex"):
            return True
        return _has_key(source, "status", "condition", "distanceMeters") and not _has_key(
            source, "durations", "distances"
        )

    def read(self, source: Source) -> Network:
        return _network(source, google_reply)


def _has_key(source: Source, *keys: str) -> bool:
    """Tell whether this is JSON with one of the keys, and not one of our own documents."""
    if source.head[:1] not in ("{", "[") or _OURS.search(source.text):
        return False
    return bool(re.search(rf'"({"|".join(keys)})"\s*:', source.text))


def _network(source: Source, unpack: Callable[[Any], Reply]) -> Network:
    document = load_json(source)
    with located(source.name):
        reply = unpack(document)
        ends = _same_places(reply)
        labels = _labels(ends)
        seconds = [[math.inf if cell is None else cell for cell in row] for row in reply.seconds]
        negative = _zero_small_negatives(seconds)
        network = Network.from_matrix(seconds, labels, _kilometres(reply, seconds))
    for warning in _warnings(reply, labels, negative):
        source.warn(warning)
    points = np.array([end.point or (math.nan, math.nan) for end in ends])
    geography = Geography(points, on_earth=True) if np.isfinite(points).all() else None
    how = ", in traffic" if reply.in_traffic else ""
    note = f"Read a service's matrix of {len(ends):,} places; times are seconds{how}."
    return attrs.evolve(network, notes=(note,), unit="s", geography=geography)


def _kilometres(reply: Reply, seconds: list[list[Any]]) -> Floats | None:
    """Return the distances, if the reply has one for every leg that has a time."""
    size, given = len(seconds), reply.distances
    if (
        not isinstance(given, list)
        or [isinstance(r, list) and len(r) for r in given] != [size] * size
    ):
        return None
    cells = [
        0 if a == b or time == math.inf or time == 0 else given[a][b]
        for a, row in enumerate(seconds)
        for b, time in enumerate(row)
    ]
    distances, scale = usable_distances(cells), KILOMETRES_IN.get(reply.distance_unit)
    return None if distances is None or scale is None else distances.reshape(size, size) * scale


def _same_places(reply: Reply) -> list[End]:
    """Return the places, after checking that the origins are the destinations."""
    size, widths = len(reply.seconds), sorted({len(row) for row in reply.seconds})
    if not any(widths):
        raise InputError("The reply has no durations: its matrix is empty.")
    if len(widths) > 1:
        raise InputError(f"The rows of durations differ in length: {listing(widths, 10)}.")
    if size != widths[0]:
        raise InputError(f"The reply has {size} origins by {widths[0]} destinations. {_ADVICE}")
    confirmed = set()
    pairs = zip(reply.origins, reply.destinations, strict=False)
    for number, (origin, destination) in enumerate(pairs):
        if origin.point and destination.point:
            differ = math.dist(origin.point, destination.point) > _SAME_POINT
        else:
            differ = origin.name != destination.name
        if differ:
            first, second = (end.name or end.point or "unnamed" for end in (origin, destination))
            raise InputError(f"Origins and destinations differ ({first}; {second}). {_ADVICE}")
        if origin.name or (origin.point and destination.point):
            confirmed.add(number)
    if apart := [f"{time} s" for number, time in _loops(reply) if number not in confirmed]:
        raise InputError(
            f"Origins and destinations differ: the diagonal holds {listing(apart, 5)}, and from "
            f"a place to itself takes no time. {_ADVICE}"
        )
    return reply.origins if len(reply.origins) == size else [End()] * size


def _loops(reply: Reply) -> Iterator[tuple[int, str]]:
    """Yield the position and time of each cell of the diagonal that is clearly not zero."""
    for number, row in enumerate(reply.seconds):
        if isinstance(row[number], int | float) and row[number] > _SAME_POINT_SECONDS:
            yield number, f"{row[number]!s:.20}".removesuffix(".0")


def _labels(ends: list[End]) -> list[str]:
    """Keep each name that occurs once, and add its position to any other."""
    counts = Counter(end.name for end in ends)
    taken = {name for name, count in counts.items() if name and count == 1}
    labels = []
    for number, end in enumerate(ends):
        label = end.name
        if not label or counts[label] > 1:
            label = f"{end.name} {number}".strip()
            while label in taken:
                label += f" ({number})"
            taken.add(label)
        labels.append(label)
    return labels


def _zero_small_negatives(seconds: list[list[Any]]) -> list[Pair]:
    """OSRM's rounding can put the time between two points of one street a little under zero.

    Exactly -1 is left to be refused, as some programs write it for no road.
    """
    pairs = [
        (a, b)
        for a, row in enumerate(seconds)
        for b, cell in enumerate(row)
        if isinstance(cell, int | float) and -_SAME_POINT_SECONDS <= cell < 0 and cell != -1
    ]
    for a, b in pairs:
        seconds[a][b] = 0
    return pairs


def _warnings(reply: Reply, labels: list[str], negative: list[Pair]) -> Iterator[str]:
    def legs(pairs: Iterable[Pair]) -> str:
        real = (pair for pair in pairs if pair[0] != pair[1] and max(pair) < len(labels))
        return listing((f"{labels[a]} → {labels[b]}" for a, b in real), 10)

    ends = [
        (label, end)
        for side in (reply.origins, reply.destinations)
        for label, end in zip(labels, side, strict=False)
    ]
    yield from snap_warnings(ends)
    if named := legs(reply.estimated):
        yield f"The service estimated these times by a fallback, {reply.estimated_how}: {named}."
    if named := legs(negative):
        yield f"Negative times of a few seconds at most were read as 0: {named}."
    if loops := [f"{labels[number]} ({time} s)" for number, time in _loops(reply)]:
        yield f"The diagonal was not used. From a place to itself: {listing(loops, 5)}."
    yield from reply.warnings


def snap_warnings(ends: list[tuple[str, End]]) -> Iterator[str]:
    """Name the points that a service moved far, or could not put on a road."""
    question = "Does its map cover them? Are latitude and longitude swapped?"
    kilometres = [(label, end.snapped_metres / 1000) for label, end in ends]
    if far := {label: f"{label} ({km:,.1f} km)" for label, km in kilometres if km > FAR_KM}:
        yield (
            "The service moved these points far to reach a road, and its times are from there: "
            f"{listing(far.values(), 20)}. {question}"
        )
    if lost := dict.fromkeys(label for label, end in ends if not end.on_road):
        yield f"The service found no road near these points: {listing(lost, 20)}. {question}"
