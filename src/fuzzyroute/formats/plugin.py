"""Registers the built-in readers, in the order in which they are asked."""

from fuzzyroute.engine.hooks import Reader, hookimpl
from fuzzyroute.formats.edge_list import EdgeListReader
from fuzzyroute.formats.graphml import GraphmlReader
from fuzzyroute.formats.matrix_table import MatrixReader
from fuzzyroute.formats.place_table import PlacesReader
from fuzzyroute.formats.problem_json import ProblemReader
from fuzzyroute.formats.replies import GoogleReader, OsrmReader, ValhallaReader
from fuzzyroute.formats.tsplib import TsplibReader


@hookimpl
def fuzzyroute_readers() -> dict[str, type[Reader]]:
    return {
        "graphml": GraphmlReader,
        "valhalla": ValhallaReader,
        "google": GoogleReader,
        "osrm": OsrmReader,
        "mapbox": OsrmReader,
        "openrouteservice": OsrmReader,
        "json": ProblemReader,
        "tsplib": TsplibReader,
        "places": PlacesReader,
        "matrix": MatrixReader,
        "edges": EdgeListReader,
    }
