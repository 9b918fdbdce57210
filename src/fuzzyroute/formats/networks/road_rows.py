"""Roads from the rows of an edge list, in a table or in JSON, of which some may be one-way."""

from collections import Counter
from collections.abc import Callable, Hashable, Sequence

import numpy as np

from fuzzyroute.errors import listing
from fuzzyroute.fuzzy.arrays import Bools, Floats, Ints
from fuzzyroute.network.roads import RoadList
from fuzzyroute.text.source import Source


def road_list(
    size: int,
    ends: Ints,
    times: Floats,
    one_way: Bools,
    classes: Sequence[str],
    keys: Sequence[Hashable] | None,
    distances: Floats | None,
    source: Source,
    subject: Callable[[int], str],
) -> RoadList:
    """Make roads of rows. Without `keys`, drop exact repeats and warn of parallel roads."""
    symmetric = not one_way.any()
    rows = np.flatnonzero(np.isfinite(times[:, 0]))
    back = rows[:0] if symmetric else rows[~one_way[rows]]
    ends, rows = np.vstack([ends[rows], ends[back, ::-1]]), np.append(rows, back)
    pairs = (np.sort(ends) if symmetric else ends) @ (size, 1)
    kept_keys = None if keys is None else tuple(keys[row] for row in rows.tolist())
    if keys is None and not np.diff(np.sort(pairs)).all():
        _, kept = np.unique(np.column_stack([pairs, times[rows]]), axis=0, return_index=True)
        kept = kept[np.argsort(rows[kept], kind="stable")]
        ends, rows, counts = ends[kept], rows[kept], _occurrences(pairs[kept])
        if again := np.unique(rows[np.array(counts) > 0]).tolist():
            kept_keys = counts
            told = listing(map(subject, again), 5)
            source.warn(f"Listed again with other times, so read as a parallel road: {told}.")
    kinds = tuple(classes[row].lower() for row in rows.tolist()) if any(classes) else None
    lengths = None if distances is None else distances[rows]
    return RoadList(size, ends[:, 0], ends[:, 1], times[rows], symmetric, kept_keys, kinds, lengths)


def _occurrences(pairs: Ints) -> tuple[int, ...]:
    """Count, for each item, its equals before it."""
    seen: Counter[int] = Counter()
    counts = []
    for pair in pairs.tolist():
        counts.append(seen[pair])
        seen[pair] += 1
    return tuple(counts)
