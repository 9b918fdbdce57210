"""How each routing service is asked for one table, and how it refuses."""

import re
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from fuzzyroute.errors import InputError
from fuzzyroute.formats.networks.reply_layouts import Reply, osrm_reply, valhalla_reply
from fuzzyroute.formats.servers.connection import Answer, Connection
from fuzzyroute.fuzzy.arrays import Floats

#: Statuses for a body, an address or a header that is too long.
_TOO_LONG = (413, 414, 431)


class TooLargeError(InputError):
    """A smaller table may be answered."""


class TooFarError(InputError):
    """No origin may lie farther than this from a destination."""

    def __init__(self, kilometres: float) -> None:
        super().__init__(f"The server takes no points that are over {kilometres:g} km apart.")
        self.kilometres = kilometres


class UnconnectedError(InputError):
    """Some point is off the map, or in a region that no road joins to the others'."""


class Service(NamedTuple):
    title: str
    #: The origins and the destinations of a table that its default limits allow.
    side: int
    profile: str
    #: Takes the profile, and the origins and destinations as (latitude, longitude).
    table: Callable[[Connection, str, Floats, Floats], Reply]


def _osrm_table(server: Connection, profile: str, origins: Floats, destinations: Floats) -> Reply:
    query, points = "annotations=duration,distance&generate_hints=false", origins
    if len(origins) == 1 or not np.array_equal(origins, destinations):
        points = np.vstack([origins, destinations])
        numbers = list(map(str, range(len(points))))
        query += f"&sources={';'.join(numbers[: len(origins)])}"
        query += f"&destinations={';'.join(numbers[len(origins) :])}"
    # OSRM keeps six decimals, and rounds a half away from zero.
    rounded = np.trunc(points * 1e6 + np.copysign(0.5, points)) / 1e6
    listed = ";".join(f"{lon:.6f},{lat:.6f}" for lat, lon in rounded.tolist())
    answer = server.ask(f"table/v1/{profile}/{listed}", query)
    code = _refusal(answer, "code")
    if code == "TooBig":
        raise TooLargeError("The server takes no table, however small.")
    if code in ("NoSegment", "NoTable"):
        raise UnconnectedError
    return osrm_reply(answer.document)


def _valhalla_table(
    server: Connection, profile: str, origins: Floats, destinations: Floats
) -> Reply:
    sources, targets = (
        [{"lat": lat, "lon": lon} for lat, lon in side.tolist()] for side in (origins, destinations)
    )
    # Only the verbose reply says where on a road each point was put.
    body = {"sources": sources, "targets": targets, "costing": profile, "verbose": True}
    answer = server.ask("sources_to_targets", body=body)
    code = _refusal(answer, "error_code")
    if code == 150:
        raise TooLargeError("The server takes no table, however small.")
    if code == 154 and (limit := re.search(r"(\d+) meters", str(answer.document.get("error")))):
        raise TooFarError(int(limit[1]) / 1000)
    if code in (170, 171):
        raise UnconnectedError
    return valhalla_reply(answer.document)


def _refusal(answer: Answer, key: str) -> Any:
    """Return the service's own code, after dealing with refusals that are not the service's."""
    if answer.status in _TOO_LONG:
        raise TooLargeError(f"The server takes no table, however small: status {answer.status}.")
    if answer.document is None and answer.status >= 400:
        raise InputError(f"The server answered with the status {answer.status}.")
    return answer.document.get(key) if isinstance(answer.document, dict) else None


SERVICES = {
    "osrm": Service("OSRM", 100, "driving", _osrm_table),
    "valhalla": Service("Valhalla", 50, "auto", _valhalla_table),
}
