"""Registers the built-in readers, in the order in which they are asked."""

from fuzzyroute.engine.hooks import Reader, hookimpl
from fuzzyroute.formats.edge_list import EdgeListReader
from fuzzyroute.formats.tsplib import TsplibReader


@hookimpl
def fuzzyroute_readers() -> dict[str, type[Reader]]:
    return {"tsplib": TsplibReader, "edges": EdgeListReader}
