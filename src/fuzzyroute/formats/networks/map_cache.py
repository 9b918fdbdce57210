"""Keep the streets of a large map on disk, so that a second plan need not read it again."""

import hashlib
import io
import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from zipfile import BadZipFile

import numpy as np

from fuzzyroute.errors import InputError
from fuzzyroute.formats.writing import write_whole
from fuzzyroute.network import maps, speed_limits
from fuzzyroute.network.maps.street_map import StreetMap

#: A smaller file is read in about the time that it takes to load a copy.
_LEAST_BYTES = 2**19
_MOST_MAPS = 8


def cached_map(data: bytes, make: Callable[[], StreetMap]) -> StreetMap:
    """Return the streets of a file's contents. A cache that fails costs only time."""
    if len(data) < _LEAST_BYTES or (folder := _folder()) is None:
        return make()
    path = folder / f"map-{_fingerprint(data)}.npz"
    with (
        suppress(OSError, ValueError, TypeError, EOFError, BadZipFile),
        path.open("rb") as file,
        np.load(file) as stored,
    ):
        streets = StreetMap(**stored)
        with suppress(OSError):
            path.touch()
        return streets
    streets = make()
    with suppress(OSError, InputError):
        folder.mkdir(parents=True, exist_ok=True)
        np.savez(packed := io.BytesIO(), **streets._asdict())
        write_whole(path, packed.getvalue())
        for unused in sorted(folder.glob("map-*.npz"), key=os.path.getmtime)[:-_MOST_MAPS]:
            unused.unlink()
    return streets


def _folder() -> Path | None:
    if chosen := os.environ.get("FUZZYROUTE_CACHE"):
        return None if chosen.lower() == "off" else Path(chosen)
    with suppress(RuntimeError):  # there is no home
        usual = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
        return Path(usual or Path.home() / ".cache") / "fuzzyroute"
    return None


def _fingerprint(data: bytes) -> str:
    """Cover the rules as well as the map, so that a new release never loads an old result."""
    digest = hashlib.sha256(data)
    rules = [*sorted(Path(maps.__file__).parent.glob("*.py")), Path(speed_limits.__file__)]
    for path in (*rules, Path(__file__).with_name("osm.py")):
        with suppress(OSError):
            digest.update(path.read_bytes())
    return digest.hexdigest()[:32]
