"""Cut a map's ways into timed roads between places.

A place is a junction, the end of a way, or a point about every `STEP_KM` between them, so that a
stop is never far along its street from one. The part of a way between two places is a stretch,
and gives a road for each direction in which it may be driven.
"""

from typing import NamedTuple

import numpy as np

from fuzzyroute.errors import InputError
from fuzzyroute.fuzzy.arrays import Bools, Floats, Ints, positions_in
from fuzzyroute.network.connectivity import component_sizes, components
from fuzzyroute.network.maps.car import CLASSES, Access, Street
from fuzzyroute.network.maps.street_map import STEP_KM, StreetMap
from fuzzyroute.network.maps.turns import Restriction, restrict
from fuzzyroute.network.metrics import EARTH

#: Seconds lost at a junction on the road that has priority, and on any other.
#: They were fitted to OSRM's times in Heidelberg: see benchmarks/maps.py.
JUNCTION_DELAYS = (0.2, 1.1)
#: A component with this many places, such as an island, can have stops of its own.
_LARGE_COMPONENT = 2_000
#: A street with no kerb, or a private one, counts as this many times farther from a stop.
_SNAP_PENALTY = 3.0
#: A stop this near to a junction is at it.
_AT_JUNCTION_KM = 0.002

_FERRY, _SERVICE = CLASSES.index("ferry"), CLASSES.index("service")


class Extract(NamedTuple):
    """The ways of a map that cars may use."""

    way_ids: Ints
    streets: list[Street]
    #: For each node of each way in turn: the way's position, the node's id, and its latitude and
    #: longitude, which are NaN if the extract was cut off before it.
    ways: Ints
    nodes: Ints
    points: Floats
    #: Who may pass some nodes, and how many seconds that takes.
    passages: dict[int, tuple[Access, float]]
    restrictions: list[Restriction]


class _Vertices(NamedTuple):
    ways: Ints
    names: Ints  # as StreetMap's
    points: Floats
    access: Ints
    delays: Floats
    #: Whether a segment leads to the next vertex, and its length, or else 0.
    joined: Bools
    kilometres: Floats


class _Stretches(NamedTuple):
    spans: Ints  # the first and the last vertex
    ends: Ints  # their places
    kilometres: Floats
    #: Along the way and against it; infinite where that is forbidden.
    seconds: Floats
    classes: Ints
    access: Ints
    has_kerb: Bools


def build(extract: Extract, junction_delays: tuple[float, ...] = JUNCTION_DELAYS) -> StreetMap:
    if not extract.streets:
        raise InputError("This map has no road that a car may use.")
    vertices = _vertices(extract)
    if not vertices.joined.any():
        raise InputError("This map has roads, but not the nodes that say where they run.")
    spans = _spans(vertices, extract.streets)
    names, first, ends = _distinct(vertices.names[spans.ravel()])
    stretches = _stretches(vertices, spans, ends.reshape(-1, 2), extract.streets)
    stretches.seconds[...] += _junction_delays(stretches, len(names), junction_delays)
    is_open = (
        np.isfinite(stretches.seconds) & ~_through_traffic_cuts(stretches, len(names))[:, None]
    )
    stretch, side = np.nonzero(is_open & (stretches.ends[:, :1] != stretches.ends[:, 1:]))
    sides = np.column_stack([side, 1 - side])
    roads, ends, copies = restrict(
        np.take_along_axis(stretches.ends[stretch], sides, axis=1),
        extract.way_ids[vertices.ways[spans[stretch, 0]]],
        np.where(names[:, 1], 0, names[:, 0]),
        extract.restrictions,
    )
    kept = _quickest(ends, stretches.seconds[stretch, side][roads])
    stretch, sides, ends = stretch[roads[kept]], sides[roads[kept]], ends[kept]
    points = vertices.points[spans.ravel()[first]]
    sizes = component_sizes(ends, len(names) + len(copies))
    return StreetMap(
        vertices.points,
        names,
        copies,
        np.vstack([points, points[copies]]),
        ends,
        np.take_along_axis(spans[stretch], sides, axis=1),
        stretches.seconds[stretch, sides[:, 0]],
        stretches.kilometres[stretch],
        stretches.classes[stretch],
        *_segments(vertices, stretches, sizes >= min(sizes.max(), _LARGE_COMPONENT), copies),
    )


def _vertices(extract: Extract) -> _Vertices:
    """Add vertices within long segments, and leave out the segments on each side of a barrier."""
    ways, points = extract.ways, extract.points
    lengths = _lengths(ways, points)
    by_way = [(street.road_class, street.forward, street.backward) for street in extract.streets]
    classes, forward, backward = np.array(by_way)[ways].T
    _, nodes, counts = np.unique(extract.nodes, return_inverse=True, return_counts=True)
    is_shared = counts[nodes] > 1
    needs_middle = (forward * backward == 0) & is_shared & np.roll(is_shared, -1) & (lengths > 0)
    parts = np.ceil(np.nan_to_num(lengths) / STEP_KM).clip(1 + needs_middle, 100)
    parts[classes == _FERRY] = 1
    source = np.repeat(np.arange(len(ways)), parts.astype(np.int64))
    shares = (np.arange(len(source)) - np.searchsorted(source, source)) / parts[source]
    added, ways = shares > 0, ways[source]
    moves = (np.diff(points, axis=0, append=np.nan)[source[added]] + 180) % 360 - 180
    points = points[source]
    points[added] = np.round(points[added] + shares[added, None] * moves, 7)
    steps = np.arange(len(ways)) - np.searchsorted(ways, ways)
    ids = np.where(added, extract.way_ids[ways], extract.nodes[source])

    marked = np.array(sorted(extract.passages), dtype=np.int64)
    passages = np.array([*map(extract.passages.get, marked.tolist()), (Access.OPEN, 0.0)])
    access, delays = passages[np.where(added, -1, positions_in(marked, ids))].T
    lengths = (lengths / parts)[source]
    joined = np.isfinite(lengths) & (np.minimum(access, np.roll(access, -1)) > Access.CLOSED)
    names = np.column_stack([ids, steps * added])
    return _Vertices(
        ways, names, points, access.astype(np.int64), delays, joined, np.where(joined, lengths, 0)
    )


def _lengths(ways: Ints, points: Floats) -> Floats:
    """Return the kilometres from each vertex to the next of its way, or else NaN."""
    chords = np.linalg.norm(np.diff(EARTH.embed(points), axis=0, append=np.nan), axis=1)
    return np.where(np.diff(ways, append=-1) == 0, EARTH.from_chords(chords), np.nan)


def _distinct(names: Ints) -> tuple[Ints, Ints, Ints]:
    """Like `np.unique` of rows with their indices and inverse, and several times as fast."""
    _, ids = np.unique(names[:, 0], return_inverse=True)
    keys = ids * (names[:, 1].max() + 1) + names[:, 1]
    _, first, inverse = np.unique(keys, return_index=True, return_inverse=True)
    return names[first], first, inverse


def _spans(vertices: _Vertices, streets: list[Street]) -> Ints:
    """Return the first and the last vertex of each stretch.

    A one-way street gets a place between any two junctions, as a stop there can be reached from
    only one of them and left by only the other.
    """
    leaves, arrives = vertices.joined, np.roll(vertices.joined, 1)
    nodes = _distinct(vertices.names)[2]
    is_place = (leaves != arrives) | (np.bincount(nodes)[nodes] > 1)
    along = np.cumsum(vertices.kilometres) - vertices.kilometres
    before = np.maximum.accumulate(np.where(is_place, along, 0))
    after = np.minimum.accumulate(np.where(is_place, along, along[-1])[::-1])[::-1]
    is_one_way = np.array([not (s.forward and s.backward) for s in streets])[vertices.ways]
    count = np.maximum(np.ceil((after - before) / STEP_KM), 1 + is_one_way)
    positions = (along - before) / np.maximum(after - before, 1e-9) * count
    marks = np.rint(positions).clip(count > 1, count - 1) * ~is_place
    # Of the vertices around each mark, the nearest becomes a place.
    groups = np.cumsum(is_place | (np.diff(marks, prepend=0) != 0))
    order = np.lexsort((np.abs(positions - marks), groups))
    is_place[order[np.diff(groups[order], prepend=-1) > 0]] = True
    return np.column_stack([np.flatnonzero(is_place & leaves), np.flatnonzero(is_place & arrives)])


def _stretches(vertices: _Vertices, spans: Ints, ends: Ints, streets: list[Street]) -> _Stretches:
    first, last = spans.T

    def within(values: Floats) -> Floats:
        """Add up over each stretch's vertices but the last."""
        return np.add.reduceat(np.append(values, 0), spans.ravel())[::2]

    ways = vertices.ways[first]
    classes, *speeds, access, crossing, has_kerb = np.array(streets, dtype=np.float64)[ways].T
    kilometres = within(vertices.kilometres)
    share = kilometres / np.maximum(np.bincount(ways, kilometres)[ways], 1e-9)
    kmh = np.column_stack(speeds)
    driving = 3600 * kilometres[:, None] / np.where(kmh > 0, kmh, 1)
    seconds = np.where(crossing[:, None] > 0, (crossing * share)[:, None], driving)
    # A delay at a place is spent on arriving there.
    inner = within(vertices.delays) - vertices.delays[first]
    seconds += inner[:, None] + vertices.delays[spans[:, ::-1]]
    gates = np.minimum.reduceat(np.append(vertices.access, 0), spans.ravel())[::2]
    return _Stretches(
        spans,
        ends,
        kilometres,
        np.where(kmh > 0, seconds, np.inf),
        classes.astype(np.int64),
        np.minimum.reduce([access.astype(np.int64), gates, vertices.access[last]]),
        has_kerb > 0,
    )


def _junction_delays(stretches: _Stretches, size: int, delays: tuple[float, ...]) -> Floats:
    """Return what is lost at the end of each stretch, along its way and against it."""
    heads = stretches.ends[:, ::-1]
    ranks = np.broadcast_to(stretches.classes[:, None], heads.shape)
    highest = np.full(size, len(CLASSES))
    np.minimum.at(highest, heads, ranks)
    is_highest = ranks == highest[heads]
    equals = np.bincount(heads[is_highest], minlength=size)[heads]
    lost = np.where(is_highest & (equals <= 2), *delays)
    return np.where(np.bincount(heads.ravel())[heads] > 2, lost, 0)


def _through_traffic_cuts(stretches: _Stretches, size: int) -> Bools:
    """Mark the stretches to close, so that no route passes through a restricted area.

    Each place off the public streets keeps its way to the nearest of them, and the area is cut
    where those ways part. A one-way street cannot be cut, so it is closed if it is private.
    """
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import dijkstra

    ends, is_open = stretches.ends, np.isfinite(stretches.seconds)
    is_public = stretches.access == Access.OPEN
    arcs = [ends[is_public & is_open[:, 0]], ends[is_public & is_open[:, 1], ::-1]]
    sizes = component_sizes(np.vstack(arcs), size)
    public = sizes >= min(sizes.max(), _LARGE_COMPONENT)
    if sizes.max() == 1:  # all streets are restricted, as on a map of a private estate
        return np.zeros(len(ends), dtype=bool)
    two_way = is_open.all(axis=1)
    inside = two_way & ~(is_public & public[ends].all(axis=1))
    pairs = ends[inside].astype(np.int32)  # scipy 1.13 takes no wider indices
    graph = csr_array((stretches.kilometres[inside] + 1e-9, tuple(pairs.T)), (size, size))
    *_, entrances = dijkstra(
        graph, False, np.flatnonzero(public), return_predecessors=True, min_only=True
    )
    parted = inside & (entrances[ends[:, 0]] != entrances[ends[:, 1]])
    component = components(np.vstack(arcs), size)[entrances[ends].clip(0)]
    is_private_one_way = ~two_way & (stretches.access == Access.PRIVATE)
    closed: Bools = (parted & (component[:, 0] == component[:, 1])) | is_private_one_way
    return closed


def _quickest(ends: Ints, seconds: Floats) -> Ints:
    """Return the roads to keep: of parallel ones, only the quickest."""
    order = np.lexsort((seconds, *ends.T))
    return order[np.diff(ends[order], axis=0, prepend=-1).any(axis=1)]


def _segments(
    vertices: _Vertices, stretches: _Stretches, usable: Bools, copied: Ints
) -> tuple[Ints, Ints, Floats, Floats]:
    """Return where stops may be snapped to, given the places that can be both reached and left.

    The nearer end of a stretch serves a stop, unless the other end is more like the stop's own
    spot: a junction gives a one-way street more ways in and out than it has, and a junction with
    a forbidden turn has fewer.
    """
    ends, lengths = stretches.ends, stretches.kilometres
    is_usable = usable[ends].any(axis=1) & (stretches.classes != _FERRY)
    if not is_usable.any():
        raise InputError("This map has no street that a car can both reach and leave.")
    is_one_way = np.isinf(stretches.seconds).any(axis=1, keepdims=True)
    drawbacks = np.select(
        [~usable[ends], np.isin(ends, copied), is_one_way & (np.bincount(ends.ravel())[ends] > 2)],
        [3, 2, 1],
    )
    margins = np.where(drawbacks.max(axis=1) > 1, -np.inf, _AT_JUNCTION_KM)
    is_worse = drawbacks > drawbacks[:, ::-1]
    divides = np.select(list(is_worse.T), [margins, lengths - margins], lengths / 2)

    segments = np.flatnonzero(vertices.joined)
    stretch = np.searchsorted(stretches.spans[:, 0], segments, side="right") - 1
    segments, stretch = segments[is_usable[stretch]], stretch[is_usable[stretch]]
    along = np.cumsum(vertices.kilometres) - vertices.kilometres
    ahead = divides[stretch] - (along[segments] - along[stretches.spans[stretch, 0]])
    is_awkward = ~stretches.has_kerb | (stretches.access == Access.PRIVATE)
    penalties = np.where(is_awkward | ~usable[ends].all(axis=1), _SNAP_PENALTY, 1.0)
    shares = ahead / np.maximum(vertices.kilometres[segments], 1e-9)
    return segments, ends[stretch], shares, penalties[stretch]
