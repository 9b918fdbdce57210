"""Registers the built-in readers, in the order in which they are asked."""

from fuzzyroute.formats.networks.edge_list import EdgeListReader
from fuzzyroute.formats.networks.graphml import GraphmlReader
from fuzzyroute.formats.networks.matrix_table import MatrixReader
from fuzzyroute.formats.networks.osm import OsmReader
from fuzzyroute.formats.networks.replies import GoogleReader, OsrmReader, ValhallaReader
from fuzzyroute.formats.networks.tsplib import TsplibReader
from fuzzyroute.formats.problems.place_table import PlacesReader
from fuzzyroute.formats.problems.problem_json import ProblemReader
from fuzzyroute.formats.problems.solomon import LiLimReader, SolomonReader
from fuzzyroute.formats.problems.vrplib import VrplibReader
from fuzzyroute.formats.vroom.request import VroomReader
from fuzzyroute.registry.hooks import Reader, hookimpl


@hookimpl
def fuzzyroute_readers() -> dict[str, type[Reader]]:
    return {
        "osm": OsmReader,
        "graphml": GraphmlReader,
        "vroom": VroomReader,
        "valhalla": ValhallaReader,
        "google": GoogleReader,
        "osrm": OsrmReader,
        "mapbox": OsrmReader,
        "openrouteservice": OsrmReader,
        "json": ProblemReader,
        "vrplib": VrplibReader,
        "solomon": SolomonReader,
        "li-lim": LiLimReader,
        "tsplib": TsplibReader,
        "places": PlacesReader,
        "matrix": MatrixReader,
        "edges": EdgeListReader,
    }
