"""A network of given points, with a server's times and distances."""

import logging
import re
from collections.abc import Callable, Hashable, Iterable, Iterator
from functools import partial
from typing import Any

import attrs
import numpy as np

from fuzzyroute.errors import InputError, UnsupportedError, listing, located, unknown
from fuzzyroute.formats.networks.replies import snap_warnings
from fuzzyroute.formats.servers.connection import connect
from fuzzyroute.formats.servers.services import SERVICES
from fuzzyroute.formats.servers.tiles import TiledMatrix
from fuzzyroute.network.connectivity import components
from fuzzyroute.network.network import Network
from fuzzyroute.network.paths.finders import MOST_TABULATED

_log = logging.getLogger(__name__)


def fetch_network(
    points: Any,
    url: str,
    service: str,
    labels: Iterable[Hashable] | None,
    profile: str | None,
    timeout: float,
    progress: Callable[[int, int], object] | None,
) -> Network:
    if (kind := SERVICES.get(str(service).lower())) is None:
        raise unknown("service", service, SERVICES)
    if profile is not None and not re.fullmatch(r"[\w-]+", str(profile)):
        raise InputError(f'A profile is one word, such as "truck", not {profile!r:.60}.')
    straight = Network.from_coordinates(points, labels)
    places, geography = straight.places, straight.geography
    assert geography is not None
    if len(places) > MOST_TABULATED:
        raise UnsupportedError(
            f"A server is asked for up to {MOST_TABULATED:,} points, and these are {len(places):,}."
        )
    degrees = geography.points - 360 * np.sign(geography.points) * (np.abs(geography.points) > 180)
    with connect(url, timeout) as server:
        table = TiledMatrix(
            degrees, partial(kind.table, server, profile or kind.profile), kind.side
        )
        with located(f"{kind.title} at {server.name}"):
            table.fill(progress or (lambda done, total: None))
            if not any(end.on_road for end in table.ends):
                raise InputError(
                    "No point is near a road. Does its map cover them? Are latitude and longitude "
                    "swapped?"
                )
    warnings = list(_warnings(table, places))
    for warning in warnings:
        _log.warning(warning)
    has_road = np.isfinite(table.seconds)
    kilometres = np.where(has_road, table.kilometres, 0)
    network = Network.from_matrix(
        table.seconds, places, kilometres if np.isfinite(kilometres).all() else None
    )
    note = f"Fetched times among {len(places):,} places from {kind.title}, in seconds."
    return attrs.evolve(network, notes=(note, *warnings), unit="s", geography=geography)


def _warnings(table: TiledMatrix, places: tuple[Hashable, ...]) -> Iterator[str]:
    yield from snap_warnings(list(zip(map(str, places), table.ends, strict=True)))
    yield from table.warnings
    if not (has_road := np.isfinite(table.seconds)).all():
        numbers = components(np.argwhere(has_road), len(places))
        largest = numbers[np.bincount(numbers)[numbers].argmax()]
        outside = np.flatnonzero(numbers != largest).tolist()
        if cut_off := [places[number] for number in outside if table.ends[number].on_road]:
            yield (
                "These points cannot be reached from the others, or have no way back: "
                f"{listing(cut_off, 20)}."
            )
