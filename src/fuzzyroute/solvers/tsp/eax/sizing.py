"""How many tours a population has. Time grows in proportion, and the gap shrinks faster."""

_SMALLEST, _FIRST, _USUAL, _LARGEST = 4, 12, 100, 400
_GROWTH = 2


def usual_size(nodes: int) -> int:
    """With no deadline: enough for the optimum or nearly, and fewer where that would be slow."""
    return max(_FIRST, min(_USUAL, 24 + nodes // 3, 150_000 // nodes))


def next_size(last: int, affordable: float) -> int:
    """Grow from run to run, but spend all that is left on a run that would be the last anyway.

    Return 0 if no population that could add anything has time to converge.
    """
    if last and affordable < max(last / 3, _SMALLEST):
        return 0
    wanted = min(_GROWTH * last or _FIRST, _LARGEST)
    if affordable < (1 + _GROWTH) * wanted:
        wanted = min(int(0.9 * affordable), _LARGEST)
    return max(wanted, _SMALLEST)
