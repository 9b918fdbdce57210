"""Compile a search by running it on a toy problem, so that no signature is written twice."""

import threading
from collections.abc import Iterator
from itertools import islice

import numpy as np

from fuzzyroute.fuzzy.arrays import Ints
from fuzzyroute.solvers.tours.candidates import with_candidates
from fuzzyroute.solvers.tours.costs import Costs
from fuzzyroute.solvers.tours.crew import Crew
from fuzzyroute.solvers.tours.errand import CrispSearch, Errand
from fuzzyroute.solvers.tours.jit import announcing

_SIZE = 12
_lock = threading.Lock()
#: Like the machine code that it stands for, this belongs to the process.
_rehearsed: set[str] = set()


def rehearse(name: str, *searches: CrispSearch) -> None:
    """Run a few iterations of each search, once in a process."""
    if name in _rehearsed:
        return
    with _lock, announcing(name), Crew(1) as crew:
        rng = np.random.default_rng(0)
        matrix, lists = np.zeros((0, _SIZE), dtype=np.float32), np.zeros((0, 0, 0), dtype=np.int64)
        toy = Costs(matrix, 1000 * rng.random((_SIZE, 3)), 0.0, 0.5, False, lists, lists)
        errand = Errand(with_candidates(toy, _SIZE), rng, crew)
        for search in searches:
            _iterate(search(errand))
        _rehearsed.add(name)


def _iterate(steps: Iterator[Ints | None]) -> None:
    for _ in islice((step for step in steps if step is not None), 4):
        pass
