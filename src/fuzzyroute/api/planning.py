"""Solving, reading and writing as functions.

Formats are imported when they are used, to keep `import fuzzyroute` quick.
"""

from collections.abc import Callable, Hashable, Iterable, Mapping
from functools import cache
from typing import Any

from fuzzyroute.engine.engine import Engine
from fuzzyroute.engine.given_routes import GivenRoutes
from fuzzyroute.engine.reading import Files
from fuzzyroute.evaluation.budget import Signal
from fuzzyroute.model.config import Config
from fuzzyroute.model.plan import Plan, Progress
from fuzzyroute.model.problem import Problem
from fuzzyroute.model.stop import Shipment, Stop
from fuzzyroute.model.vehicle import Vehicle
from fuzzyroute.network.network import Network
from fuzzyroute.network.traffic.day import Traffic
from fuzzyroute.text.source import File, Source


@cache
def default_engine() -> Engine:
    return Engine()


def solve(
    problem: Problem,
    config: Config | Mapping[str, Any] | None = None,
    *,
    initial: GivenRoutes | None = None,
    keep: bool = False,
    progress: Callable[[Progress], object] | None = None,
    cancel: Signal | None = None,
    **settings: Any,
) -> Plan:
    """Return the best plan that the solver finds; see `Engine.solve`.

    >>> ring = Network.from_matrix([[0, 1, 5], [5, 0, 1], [1, 5, 0]], labels="ABC")
    >>> solve(Problem(ring)).routes[0].stops
    ('A', 'B', 'C', 'A')
    """
    return default_engine().solve(
        problem, config, initial=initial, keep=keep, progress=progress, cancel=cancel, **settings
    )


def evaluate(
    problem: Problem,
    routes: GivenRoutes,
    config: Config | Mapping[str, Any] | None = None,
    **settings: Any,
) -> Plan:
    """Return the plan for given routes; see `Engine.evaluate`."""
    return default_engine().evaluate(problem, routes, config, **settings)


def resume(
    problem: Problem,
    plan: Plan,
    now: float,
    *,
    done: Iterable[Hashable] | None = None,
    new: Iterable[Stop | Shipment | Hashable] = (),
    at: Mapping[Hashable, Hashable] | None = None,
) -> Problem:
    """Return what is left of a day that is under way; see `Engine.resume`."""
    return default_engine().resume(problem, plan, now, done=done, new=new, at=at)


def read_network(path: Files, directed: bool | None = None, **options: Any) -> Network:
    """Read a file in any registered format; see `Engine.read_network`."""
    return default_engine().read_network(path, directed, **options)


def fetch_network(
    points: Any,
    url: str,
    service: str = "osrm",
    labels: Iterable[Hashable] | None = None,
    *,
    profile: str | None = None,
    timeout: float = 30,
    progress: Callable[[int, int], object] | None = None,
) -> Network:
    """Ask a server, "osrm" or "valhalla", for the seconds and distances among (lat, lon) points.

    `profile` is the server's name for a kind of vehicle; the default is a car. `timeout` is the
    seconds allowed for each request. `progress` is told how many of how many pairs are done.
    """
    from fuzzyroute.formats.servers import fetching

    return fetching.fetch_network(points, url, service, labels, profile, timeout, progress)


def read_problem(path: Files, **options: Any) -> tuple[Problem, Config]:
    """Read a problem and its settings; see `Engine.read_problem`."""
    return default_engine().read_problem(path, **options)


def read_traffic(path: File, **options: Any) -> Traffic:
    """Read a table of factors by time of day, or what `fit` learnt, for `Network.with_traffic`."""
    from fuzzyroute.formats import traffic_files

    return traffic_files.read_traffic(Source.open(path, **options))


def read_stops(path: File, network: Network, **options: Any) -> list[Stop | Shipment]:
    """Read a list or table of stops, and then any shipments, all ready for `Problem`."""
    from fuzzyroute.formats.problems import stop_list

    return stop_list.read_stops(Source.open(path, **options), network)


def read_vehicles(path: File, network: Network, **options: Any) -> list[Vehicle]:
    """Read a table of vehicles. One with no start begins at the problem's first stop."""
    from fuzzyroute.formats.problems import vehicle_list

    return vehicle_list.read_vehicles(Source.open(path, **options), network)


def read_plan(path: File) -> Plan:
    """Load a plan that was written as JSON."""
    from fuzzyroute.formats.plans import plan_json

    return plan_json.read_plan(Source.open(path))


def write_plan(plan: Plan, path: File, network: Network | None = None) -> None:
    """Write .json or, given the network, .csv, .xlsx, .geojson, .txt, .html, .png or .svg.

    A path is written whole or not at all. An open file, such as a `StringIO`, gets JSON.
    """
    from fuzzyroute.api import outputs

    outputs.write_plan(plan, path, network, default_engine().registry)


def write_problem(problem: Problem, path: File, config: Config | None = None) -> None:
    """Write the JSON document that `read_problem` and the command read, like `write_plan`."""
    from fuzzyroute.formats.problems.problem_json import problem_document
    from fuzzyroute.formats.writing import write_json

    write_json(path, problem_document(problem, config or Config(), default_engine().registry))


def warmup() -> None:
    """Compile every solver's kernels now. Compiling is outside any time limit."""
    default_engine().warmup()
