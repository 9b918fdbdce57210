"""GraphML's nodes and edges, gathered as the text streams past.

networkx builds a tree of elements and then a graph. On a large file those many objects set off
garbage collections that cost as much again as the reading.
"""

from collections.abc import Callable, Hashable
from typing import Any
from xml.parsers import expat

from fuzzyroute.errors import InputError, UnsupportedError, located
from fuzzyroute.network.graphs import Edge, PlainGraph
from fuzzyroute.text.documents import MOST_NESTING
from fuzzyroute.text.source import Source

_TYPES: dict[str, Callable[[str], object]] = dict.fromkeys(("int", "integer", "long"), int)
_TYPES |= dict.fromkeys(("float", "double"), float)
_TYPES["boolean"] = lambda text: text.strip().lower() in ("true", "1")


def parse_graphml(source: Source) -> PlainGraph:
    gatherer = _Gatherer()
    parser = expat.ParserCreate("utf-8", namespace_separator=" ")
    parser.buffer_text = True
    parser.StartElementHandler = gatherer.start
    parser.CharacterDataHandler = gatherer.text.append
    parser.EndElementHandler = gatherer.end
    parser.EntityDeclHandler = _refuse_entities
    text = source.text.lstrip()
    blank_lines = source.text.count("\n", 0, len(source.text) - len(text))
    try:
        parser.Parse(text.encode(errors="replace"), True)
    except UnsupportedError as error:
        raise UnsupportedError(f"{source.name} {error}") from None
    except (expat.ExpatError, KeyError, ValueError) as error:
        with located(source.line(parser.CurrentLineNumber + blank_lines)):
            raise InputError(f"this is not valid GraphML: {_fault(error)}.") from None
    if gatherer.directed is None:
        raise InputError(f"{source.name} is not valid GraphML: it has no graph.")
    return PlainGraph(gatherer.nodes, gatherer.edges, gatherer.attributes, gatherer.directed, True)


def _refuse_entities(*_: object) -> None:
    raise InputError("it declares XML entities, which are not expanded")


def _fault(error: Exception) -> str:
    if isinstance(error, expat.ExpatError):
        return expat.ErrorString(error.code)
    return f"{error} is missing" if isinstance(error, KeyError) else f"{error!s:.200}"


class _Gatherer:
    """Takes a parser's events. The nodes and edges of nested graphs join the outer one."""

    def __init__(self) -> None:
        self.nodes: dict[Hashable, dict[str, Any]] = {}
        self.edges: list[Edge] = []
        self.attributes: dict[str, Any] = {}
        self.directed: bool | None = None
        self.text: list[str] = []
        self._keys: dict[str, dict[str, str]] = {}
        self._defaults: dict[str, dict[str, Any]] = {"node": {}, "edge": {}}
        self._taken: set[tuple[str, str, Hashable]] = set()
        self._counts: dict[tuple[str, str], int] = {}
        #: For each open element, its XML attributes and the data gathered under it.
        self._open: list[tuple[dict[str, str], dict[str, Any]]] = [({}, {})]

    def start(self, tag: str, given: dict[str, str]) -> None:
        kind = tag.rpartition(" ")[2]
        data = dict(self._defaults.get(kind, ()))
        if kind == "node":
            data = self.nodes.setdefault(given["id"], data)
        elif kind == "key":
            self._keys[given["id"]] = given
        elif kind == "graph" and self.directed is None:
            self.directed, data = given.get("edgedefault") == "directed", self.attributes
        elif kind == "graph" and len(self._open) == 2:
            raise InputError("it has a second graph")
        elif kind == "hyperedge":
            raise InputError("a hyperedge is no road")
        if len(self._open) > MOST_NESTING:
            raise UnsupportedError(f"is nested past the limit of {MOST_NESTING} levels.")
        self._open.append((given, data))
        self.text.clear()

    def end(self, tag: str) -> None:
        kind = tag.rpartition(" ")[2]
        given, data = self._open.pop()
        outer, outer_data = self._open[-1]
        if kind == "data":
            self._store(self._keys[given["key"]], outer_data)
        elif kind == "default":
            for owner, defaults in self._defaults.items():
                if outer.get("for", "all") in (owner, "all"):
                    self._store(outer, defaults)
        elif kind == "edge":
            self._add_edge(given, data)

    def _store(self, key: dict[str, str], data: dict[str, Any]) -> None:
        if (text := "".join(self.text)).strip():
            data[key.get("attr.name", key["id"])] = _TYPES.get(key.get("attr.type", ""), str)(text)

    def _add_edge(self, given: dict[str, str], data: dict[str, Any]) -> None:
        tail, head = given["source"], given["target"]
        if given.get("directed") == ("false" if self.directed else "true"):
            raise InputError(f"the edge {tail} → {head} is not directed as its graph is")
        self.nodes.setdefault(tail, {})
        self.nodes.setdefault(head, {})
        ends = (tail, head) if self.directed or tail < head else (head, tail)
        name = given.get("id")
        key = (int(name) if name.isdecimal() else name) if name else data.get("key")
        # Old OSMnx files give parallel edges one id.
        while key is None or (*ends, key) in self._taken:
            key = self._counts[ends] = self._counts.get(ends, -1) + 1
        self._taken.add((*ends, key))
        self.edges.append(Edge(tail, head, key, data))
