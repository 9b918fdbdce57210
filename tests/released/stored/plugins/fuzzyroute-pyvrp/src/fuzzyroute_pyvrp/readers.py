"""The benchmark formats of vehicle routing, parsed by the vrplib package."""

import re
from collections.abc import Callable
from typing import Any

import attrs
import numpy as np

import fuzzyroute as fr
from fuzzyroute_pyvrp.grid import Floats
from fuzzyroute_pyvrp.solver import MOST_STOPS

_VRPLIB = re.compile(r"^\s*(TYPE\s*:\s*\w*VRP|CAPACITY\s*:|DEMAND_SECTION)", re.MULTILINE)
_SOLOMON = re.compile(r"^\s*NUMBER\s+CAPACITY\s*$", re.MULTILINE)
_SOLOMON_ROW = re.compile(r"\d{1,15}(\s+-?\d{1,15}){6}")
_UNDERSTOOD = {
    *("name", "comment", "type", "dimension", "display_data", "display_data_type"),
    *("edge_weight", "edge_weight_type", "edge_weight_format", "node_coord", "node_coord_type"),
    *("depot", "vehicles", "vehicles_depot", "capacity", "demand", "service_time", "time_window"),
}
_TYPES = ("CVRP", "ACVRP", "VRP", "VRPTW", "CVRPTW", "MDVRP", "MDVRPTW", "HFVRP", "OVRP")
_ROUNDINGS: dict[str, Callable[[Floats], Floats]] = {
    "EUC_2D": lambda distances: np.floor(distances + 0.5),
    "CEIL_2D": np.ceil,
    "FLOOR_2D": np.floor,
}


@attrs.frozen
class SolomonReader:
    """One of Solomon's instances with windows. Distances are cut to one decimal."""

    def accepts(self, source: fr.Source) -> bool:
        return bool(_SOLOMON.search(source.head))

    def read(self, source: fr.Source) -> fr.Problem:
        from vrplib.parse import parse_solomon

        # vrplib would turn a number that is not whole into -1.
        lines = [(n, line.strip()) for n, line in enumerate(source.text.split("\n"), 1)]
        rows = [(n, line) for n, line in lines if line and not line.startswith("#")][6:]
        for number, line in rows:
            if not _SOLOMON_ROW.fullmatch(line):
                raise fr.InputError(f"{source.line(number)}: expected seven whole numbers.")
        instance = _parsed(parse_solomon, source, "Solomon")
        labels = [int(line.split()[0]) for _, line in rows]
        times = np.floor(10 * _distances(instance, source) + 1e-9) / 10
        source.notes.append("Read a Solomon instance; times are distances cut to one decimal.")
        return _problem(instance, times, labels, source)


@attrs.frozen
class VrplibReader:
    """A VRPLIB instance with capacities, and perhaps windows and several depots."""

    def accepts(self, source: fr.Source) -> bool:
        return source.suffix == ".vrp" or bool(_VRPLIB.search(source.head))

    def read(self, source: fr.Source) -> fr.Problem:
        from vrplib.parse import parse_vrplib

        instance = _parsed(parse_vrplib, source, "VRPLIB")
        kind, rule = (str(instance.get(key, "")).upper() for key in ("type", "edge_weight_type"))
        unknown = [key.upper() for key in instance if key not in _UNDERSTOOD]
        unknown += [f"TYPE {kind}"] * (kind not in ("", *_TYPES))
        unknown += [f"EDGE_WEIGHT_TYPE {rule}"] * (rule not in ("EXPLICIT", *_ROUNDINGS))
        if unknown:
            raise fr.UnsupportedError(
                f"{source.name}: {', '.join(unknown)} is not supported, and routes that ignored "
                "it might be wrong."
            )
        if lacking := {"capacity", "demand"}.difference(instance) if "CVRP" in kind else None:
            raise fr.InputError(
                f"{source.name} is of TYPE {kind}, but has no {min(lacking).upper()}."
            )
        if rule == "EXPLICIT":
            times = _numbers(instance, "edge_weight", source)
        else:
            times = _ROUNDINGS[rule](_distances(instance, source))
        if times.shape != (instance.get("dimension"),) * 2:
            raise fr.InputError(f"{source.name}: DIMENSION does not match the number of places.")
        source.notes.append(f"Read a VRPLIB instance, with {rule} weights as crisp times.")
        return _problem(instance, times, list(range(1, len(times) + 1)), source)


def _parsed(parse: Callable[..., Any], source: fr.Source, name: str) -> dict[str, Any]:
    try:
        return dict(parse(source.text, compute_edge_weights=False))
    except (RuntimeError, ValueError, LookupError, TypeError, OverflowError) as error:
        raise fr.InputError(f"{source.name} is not in the {name} format: {error}") from None


def _numbers(instance: dict[str, Any], key: str, source: fr.Source) -> Floats:
    try:
        return np.array(instance[key], dtype=np.float64)
    except (KeyError, TypeError, ValueError, OverflowError):
        raise fr.InputError(
            f"{source.name} needs {key.upper()}, in even rows of numbers."
        ) from None


def _distances(instance: dict[str, Any], source: fr.Source) -> Floats:
    points = _numbers(instance, "node_coord", source)
    if points.shape[1:] != (2,) or not (np.abs(points) < 1e150).all():
        raise fr.InputError(f"{source.name}: each place needs two finite coordinates.")
    if len(points) > MOST_STOPS + 1:
        raise fr.UnsupportedError(f"{source.name} is past the limit of {MOST_STOPS:,} stops.")
    return np.asarray(np.hypot(*(axis[:, None] - axis for axis in points.T)))


def _column(
    instance: dict[str, Any], key: str, count: int, default: object, source: fr.Source
) -> list[Any]:
    """Return a value for each place or vehicle. One that is given once holds for all."""
    if key not in instance:
        return [default] * count
    values = _numbers(instance, key, source)
    if values.ndim and len(values) != count:
        raise fr.InputError(f"{source.name}: {key.upper()} has {len(values)} rows, not {count}.")
    return list(values.tolist()) if values.ndim else [float(values)] * count


def _problem(
    instance: dict[str, Any], times: Floats, labels: list[int], source: fr.Source
) -> fr.Problem:
    size = len(labels)
    depots = _numbers({"depot": [0]} | instance, "depot", source).ravel().tolist()
    count = instance.get("vehicles", max(1, size - len(depots)))
    if not isinstance(count, int) or not 1 <= count <= MOST_STOPS:
        raise fr.InputError(f"{source.name}: VEHICLES must be from 1 to {MOST_STOPS:,}.")
    if len(depots) > 1 and "vehicles_depot" not in instance:
        raise fr.InputError(f"{source.name} has several depots, but no VEHICLES_DEPOT_SECTION.")
    numbers = _column(instance, "vehicles_depot", count, sum(depots) + 1, source)
    if not all(n - 1 in depots for n in numbers) or not set(depots) <= set(range(size)):
        raise fr.InputError(f"{source.name}: a depot is not one of the places 1 to {size}.")
    homes = [int(number) - 1 for number in numbers]
    capacities = _column(instance, "capacity", count, None, source)
    windows = _column(instance, "time_window", size, None, source)
    services = _column(instance, "service_time", size, 0, source)
    demands = _column(instance, "demand", size, 0, source)
    end = fr.ANYWHERE if str(instance.get("type")).upper() == "OVRP" else None
    try:
        network = fr.Network.from_matrix(times, labels)
        if "node_coord" in instance:
            network = network.with_coordinates(instance["node_coord"], "euclidean")
        stops = [
            fr.Stop(labels[n], service=services[n], window=windows[n], demand=demands[n])
            for n in range(size)
            if n not in depots
        ]
        vehicles = [
            fr.Vehicle(labels[home], end=end, shift=windows[home], capacity=capacity)
            for home, capacity in zip(homes, capacities, strict=True)
        ]
        return fr.Problem(network, stops, vehicles)
    except fr.InputError as error:
        raise fr.InputError(f"{source.name}: {error}") from None
