"""Which format a plan is written in, by the file's extension."""

from collections.abc import Callable
from pathlib import Path

from fuzzyroute.engine.registry import Registry
from fuzzyroute.errors import InputError, listing
from fuzzyroute.formats.geojson import geojson_document, require_map
from fuzzyroute.formats.itinerary import itinerary
from fuzzyroute.formats.itinerary_csv import itinerary_csv
from fuzzyroute.formats.json_parts import dump_json
from fuzzyroute.formats.plan_json import plan_document
from fuzzyroute.formats.writing import require_writable, write_whole
from fuzzyroute.model.network import Network
from fuzzyroute.model.plan import Plan

_RENDERERS: dict[str, Callable[[Plan, Network], str]] = {
    ".csv": itinerary_csv,
    ".geojson": lambda plan, network: dump_json(geojson_document(plan, network)) + "\n",
    ".txt": lambda plan, network: itinerary(plan, network) + "\n",
}


def check_output(path: Path, network: Network | None) -> None:
    """Fail now, and not after a long search, if a plan could not be written to `path`."""
    suffix = path.suffix.lower()
    if suffix != ".json" and suffix not in _RENDERERS:
        known = listing([".json", *_RENDERERS])
        raise InputError(f"Cannot tell what to write to {path}: the extensions are {known}.")
    if suffix != ".json" and network is None:
        raise InputError(f"Writing {path} needs the network as well as the plan.")
    if suffix == ".geojson" and network is not None:
        require_map(network)
    require_writable(path)


def write_plan(plan: Plan, path: Path, network: Network | None, registry: Registry) -> None:
    check_output(path, network)
    if network is None or path.suffix.lower() == ".json":
        text = dump_json(plan_document(plan, registry, network)) + "\n"
    else:
        text = _RENDERERS[path.suffix.lower()](plan, network)
    write_whole(path, text.encode(errors="backslashreplace"))
