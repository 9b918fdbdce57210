"""Cut long work into short steps."""

from collections.abc import Iterator


def batches(count: int, size: int) -> Iterator[slice]:
    """Cut `count` items into slices of `size`, and of at least one item."""
    size = max(size, 1)
    return (slice(first, min(first + size, count)) for first in range(0, count, size))
