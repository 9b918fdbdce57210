"""Which format a plan is written in, by the file's extension."""

from collections.abc import Callable
from os import PathLike
from pathlib import Path

from fuzzyroute.errors import InputError, listing
from fuzzyroute.formats.plans.geojson import geojson_document, require_map
from fuzzyroute.formats.plans.itinerary_csv import itinerary_csv
from fuzzyroute.formats.plans.itinerary_text import itinerary
from fuzzyroute.formats.plans.plan_json import plan_document
from fuzzyroute.formats.problems.json_parts import dump_json
from fuzzyroute.formats.writing import require_writable, write_json, write_whole
from fuzzyroute.model.plan import Plan
from fuzzyroute.network.network import Network
from fuzzyroute.registry.registry import Registry
from fuzzyroute.text.source import File

_Renderer = Callable[[Plan, Network], str | bytes]

_TEXTS: dict[str, _Renderer] = {
    ".csv": itinerary_csv,
    ".geojson": lambda plan, network: dump_json(geojson_document(plan, network)) + "\n",
    ".txt": lambda plan, network: itinerary(plan, network) + "\n",
}
_SUFFIXES = (".json", *_TEXTS, ".xlsx", ".html", ".png", ".svg")


def check_output(path: Path, network: Network | None) -> None:
    """Fail now, and not after a long search, if a plan could not be written to `path`."""
    suffix = path.suffix.lower()
    if suffix not in _SUFFIXES:
        known = listing(_SUFFIXES)
        raise InputError(f"Cannot tell what to write to {path}: the extensions are {known}.")
    if suffix != ".json":
        if network is None:
            raise InputError(f"Writing {path} needs the network as well as the plan.")
        if suffix == ".geojson":
            require_map(network)
        _renderer(suffix)
    require_writable(path)


def write_plan(plan: Plan, file: File, network: Network | None, registry: Registry) -> None:
    path = Path(file) if isinstance(file, str | PathLike) else None
    if path is not None:
        check_output(path, network)
    if path is None or network is None or path.suffix.lower() == ".json":
        write_json(file, plan_document(plan, registry, network))
        return
    content = _renderer(path.suffix.lower())(plan, network)
    data = content.encode(errors="backslashreplace") if isinstance(content, str) else content
    write_whole(path, data)


def _renderer(suffix: str) -> _Renderer:
    """Pictures and workbooks load their extras here, and fail if those are not installed."""
    if suffix in _TEXTS:
        return _TEXTS[suffix]
    if suffix == ".xlsx":
        from fuzzyroute.formats.plans.workbook import workbook

        return workbook
    from fuzzyroute.report.page import page
    from fuzzyroute.report.plots.overview import overview_png, overview_svg

    pictures: dict[str, _Renderer] = {".html": page, ".png": overview_png, ".svg": overview_svg}
    return pictures[suffix]
