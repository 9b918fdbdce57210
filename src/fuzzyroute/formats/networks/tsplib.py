"""TSPLIB's symmetric and asymmetric instances, and its tours. Places are the node numbers."""

import re
from typing import ClassVar

import attrs

from fuzzyroute.formats.networks.tsplib_syntax import TsplibFile
from fuzzyroute.formats.networks.tsplib_weights import (
    RULES,
    explicit_matrix,
    weight_type,
    weights_note,
)
from fuzzyroute.network.network import Network
from fuzzyroute.text.source import Source

TOUR_TYPES = ("TSP", "ATSP")
NETWORK_SECTIONS = frozenset({"NODE_COORD_SECTION", "EDGE_WEIGHT_SECTION", "DISPLAY_DATA_SECTION"})
_SIGNATURE = re.compile(r"^[ \t]*(DIMENSION|EDGE_WEIGHT_TYPE)\s*:", re.MULTILINE | re.IGNORECASE)


@attrs.frozen
class TsplibReader:
    """A TSPLIB instance of type TSP or ATSP."""

    takes_rounding: ClassVar = True

    def accepts(self, source: Source) -> bool:
        return source.suffix in (".tsp", ".atsp") or bool(_SIGNATURE.search(source.head))

    def read(self, source: Source) -> Network:
        return tour_network(TsplibFile.parse(source))


def tour_network(file: TsplibFile) -> Network:
    file.choice("TYPE", TOUR_TYPES, "TSP")
    file.refuse([name for name in file.sections if name not in NETWORK_SECTIONS])
    size, kind = file.count("DIMENSION", "places"), weight_type(file)
    notes = (f"Read {size:,} places from TSPLIB, with {weights_note(kind, file.source)}.",)
    if kind == "EXPLICIT":
        matrix = explicit_matrix(file, size)
        return Network(tuple(range(1, size + 1)), matrix, notes=notes)
    rule = RULES[kind].rounded_as(file.source)
    rows = file.rows("NODE_COORD_SECTION", size, rule.dimensions)
    roads = rule.roads(rows, file.source)
    return Network(rows.numbers, roads, notes=notes, geography=rule.geography(rows))


def read_tour(source: Source) -> list[int]:
    """Return the closed route in a TSPLIB tour file."""
    nodes = TsplibFile.parse(source).nodes("TOUR_SECTION")
    return [*nodes, nodes[0]]
