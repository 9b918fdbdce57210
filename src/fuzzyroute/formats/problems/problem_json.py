"""One JSON document with network, stops, vehicles and settings: see schemas/problem.json."""

from typing import Any

import attrs

from fuzzyroute.errors import InputError, located
from fuzzyroute.formats.networks.network_json import network_document, network_from
from fuzzyroute.formats.problems import json_parts as parts
from fuzzyroute.model.config import Config
from fuzzyroute.model.problem import Problem
from fuzzyroute.model.stop import Shipment, Stop
from fuzzyroute.network.network import Network
from fuzzyroute.registry.registry import Registry
from fuzzyroute.text.documents import each_from, fields, items, load_json, require_format
from fuzzyroute.text.source import Source

_STOP_KEYS = ("lat", "lon", *parts.STOP_KEYS)
_HALVES = ("pickup", "delivery")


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
                ["stops", "shipments", "vehicles", "settings", "comment", "$schema"],
            )
            require_format(given["format"], parts.FORMAT, "problem")
            with located("network"):
                network = network_from(given["network"], source)
            unit = network.unit or source.options.unit
            stops = None
            if "stops" in given:
                listed = enumerate(items(given["stops"], "stops"))
                stops = _stops({f"stops[{n}]": stop for n, stop in listed}, network, unit)
            shipments = _shipments(given.get("shipments", []), network, unit)
            vehicles = each_from(
                given.get("vehicles", []), "vehicles", lambda v: parts.vehicle_from(v, unit)
            )
            with located("settings"):
                config = Config.from_dict(given.get("settings", {}))
            return Problem(network, stops, vehicles or None, shipments), config


def problem_document(problem: Problem, config: Config, registry: Registry) -> dict[str, Any]:
    shipments = [
        {half: _stop_document(getattr(shipment, half)) for half in _HALVES}
        | {"load": shipment.load}
        for shipment in problem.shipments
    ]
    return {
        "format": parts.FORMAT,
        "network": network_document(problem.network),
        "stops": list(map(_stop_document, problem.stops)),
        **({"shipments": shipments} if shipments else {}),
        "vehicles": list(map(parts.vehicle_document, problem.vehicles)),
        "settings": parts.config_document(config, registry),
    }


def _stop_document(stop: Stop) -> object:
    return stop.place if stop.bare and not stop.details else parts.stop_document(stop)


def _stops(documents: dict[str, Any], network: Network, unit: str | None) -> list[Stop]:
    """Read stops, which are given by their places in the document."""
    given = {}
    for where, document in documents.items():
        with located(where):
            spelt = document if isinstance(document, dict) else {"place": document}
            given[where] = stop = fields(spelt, [], _STOP_KEYS)
            if stop.keys() & {"place", "lat", "lon"} not in ({"place"}, {"lat", "lon"}):
                raise InputError('A stop has either "place", or "lat" and "lon".')
    if unplaced := {where: stop for where, stop in given.items() if "place" not in stop}:
        points = [(stop["lat"], stop["lon"]) for stop in unplaced.values()]
        names = [stop.get("id", where) for where, stop in unplaced.items()]
        for stop, place in zip(unplaced.values(), network.nearest(points, names), strict=True):
            stop["place"] = place
    stops = []
    for where, stop in given.items():
        with located(where):
            stops.append(parts.stop_from(stop, unit))
            network.index(stops[-1].place)
    return stops


def _shipments(documents: Any, network: Network, unit: str | None) -> list[Shipment]:
    given = each_from(documents, "shipments", lambda each: fields(each, _HALVES, ["load"]))
    halves = {
        f"shipments[{number}].{half}": shipment[half]
        for number, shipment in enumerate(given)
        for half in _HALVES
    }
    stops = iter(_stops(halves, network, unit))
    return each_from(
        given, "shipments", lambda each: Shipment(next(stops), next(stops), each.get("load"))
    )
