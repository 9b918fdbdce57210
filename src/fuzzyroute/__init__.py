"""Route planning for travel times that are ranges, not numbers."""

import logging

from fuzzyroute.api.learning import backtest, fit, read_trips, write_fit
from fuzzyroute.api.many import solve_many
from fuzzyroute.api.planning import (
    evaluate,
    fetch_network,
    read_network,
    read_plan,
    read_problem,
    read_stops,
    read_traffic,
    read_vehicles,
    resume,
    solve,
    warmup,
    write_plan,
    write_problem,
)
from fuzzyroute.api.vroom import solve_vroom
from fuzzyroute.engine.engine import Engine
from fuzzyroute.errors import (
    FuzzyRouteError,
    InputError,
    NoRouteError,
    PluginError,
    UnsupportedError,
)
from fuzzyroute.evaluation.request import PROVEN, Request
from fuzzyroute.fuzzy import Trapezoid
from fuzzyroute.learn.trips import Trips
from fuzzyroute.model.config import Config
from fuzzyroute.model.plan import Plan, Progress, Unserved
from fuzzyroute.model.problem import Problem
from fuzzyroute.model.route import Route, Violation, Visit
from fuzzyroute.model.stop import Shipment, Stop
from fuzzyroute.model.vehicle import ANYWHERE, BEST, Break, Vehicle
from fuzzyroute.network.network import Network
from fuzzyroute.registry.hooks import hookimpl
from fuzzyroute.text.source import Source

__version__ = "0.2.0"

__all__ = [
    "ANYWHERE",
    "BEST",
    "PROVEN",
    "Break",
    "Config",
    "Engine",
    "FuzzyRouteError",
    "InputError",
    "Network",
    "NoRouteError",
    "Plan",
    "PluginError",
    "Problem",
    "Progress",
    "Request",
    "Route",
    "Shipment",
    "Source",
    "Stop",
    "Trapezoid",
    "Trips",
    "Unserved",
    "UnsupportedError",
    "Vehicle",
    "Violation",
    "Visit",
    "backtest",
    "evaluate",
    "fetch_network",
    "fit",
    "hookimpl",
    "read_network",
    "read_plan",
    "read_problem",
    "read_stops",
    "read_traffic",
    "read_trips",
    "read_vehicles",
    "resume",
    "solve",
    "solve_many",
    "solve_vroom",
    "warmup",
    "write_fit",
    "write_plan",
    "write_problem",
]

# Without this, Python itself would print warnings for an application that has set up no logging.
logging.getLogger(__name__).addHandler(logging.NullHandler())
