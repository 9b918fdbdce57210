"""One JSON document with network, stops, vehicles and settings: see schemas/problem.json."""

from typing import Any

import attrs

from fuzzyroute.errors import InputError, located
from fuzzyroute.formats.networks.network_json import network_document, network_from
from fuzzyroute.formats.problems import json_parts as parts
from fuzzyroute.model.config import Config
from fuzzyroute.model.problem import Problem
from fuzzyroute.model.stop import Stop
from fuzzyroute.network.network import Network
from fuzzyroute.registry.registry import Registry
from fuzzyroute.text.documents import fields, items, load_json, require_format
from fuzzyroute.text.source import Source

_STOP_KEYS = ("place", "lat", "lon", "id", "service", "window", "demand")


@attrs.frozen
class ProblemReader:
    """fuzzyroute's own JSON document: network, stops, vehicles and settings."""

    def accepts(self, source: Source) -> bool:
        return source.suffix == ".json" or source.head[:1] == "{"

    def read(self, source: Source) -> tuple[Problem, Config]:
        document = load_json(source)
        with located(source.name):
            if isinstance(document, dict):  # a later format may have keys that are unknown here
                require_format(document.get("format", parts.FORMAT), parts.FORMAT, "problem")
                if "routes" in document:
                    raise InputError(
                        "This is a plan, not a problem. Give it as --route or --initial."
                    )
            given = fields(
                document,
                ["format", "network"],
                ["stops", "vehicles", "settings", "comment", "$schema"],
            )
            require_format(given["format"], parts.FORMAT, "problem")
            with located("network"):
                network = network_from(given["network"], source)
            unit = network.unit or source.options.unit
            stops = _stops(given["stops"], network, unit) if "stops" in given else None
            vehicles = []
            for number, vehicle in enumerate(items(given.get("vehicles", []), "vehicles")):
                with located(f"vehicles[{number}]"):
                    vehicles.append(parts.vehicle_from(vehicle, unit))
            with located("settings"):
                config = Config.from_dict(given.get("settings", {}))
            return Problem(network, stops, vehicles or None), config


def problem_document(problem: Problem, config: Config, registry: Registry) -> dict[str, Any]:
    return {
        "format": parts.FORMAT,
        "network": network_document(problem.network),
        "stops": [stop.place if stop.bare else parts.stop_document(stop) for stop in problem.stops],
        "vehicles": [parts.vehicle_document(vehicle) for vehicle in problem.vehicles],
        "settings": parts.config_document(config, registry),
    }


def _stops(documents: Any, network: Network, unit: str | None) -> list[Stop]:
    given = []
    for number, document in enumerate(items(documents, "stops")):
        with located(f"stops[{number}]"):
            spelt = document if isinstance(document, dict) else {"place": document}
            given.append(stop := fields(spelt, [], _STOP_KEYS))
            if stop.keys() & {"place", "lat", "lon"} not in ({"place"}, {"lat", "lon"}):
                raise InputError('A stop has either "place", or "lat" and "lon".')
    if unplaced := {n: stop for n, stop in enumerate(given) if "place" not in stop}:
        points = [(stop["lat"], stop["lon"]) for stop in unplaced.values()]
        names = [stop.get("id", f"stops[{number}]") for number, stop in unplaced.items()]
        for stop, place in zip(unplaced.values(), network.nearest(points, names), strict=True):
            stop["place"] = place
    stops = []
    for number, stop in enumerate(given):
        with located(f"stops[{number}]"):
            stops.append(parts.stop_from(stop, unit))
            network.index(stops[-1].place)
    return stops
