"""Rounds of kicks on one tour."""

from collections.abc import Iterator

import numpy as np

from fuzzyroute.fuzzy.arrays import Ints
from fuzzyroute.solvers.tours.errand import Errand
from fuzzyroute.solvers.tours.kicks import kick_and_repair
from fuzzyroute.solvers.tours.team import Team

_KICKS_PER_STEP = 100
#: With no deadline, there is one kick for each node, and this many more.
_EXTRA_KICKS = 1_000
#: With one, the search ends when this many times as many in a row have gained nothing.
_PATIENCE = 20
#: Scoring a tour costs as much as one kick for each so many of its nodes, many times over.
_NODES_PER_KICK = 20


def search(errand: Errand) -> Iterator[Ints | None]:
    team = Team(errand)
    yield from team.begin(errand.start)
    usual = errand.size + _EXTRA_KICKS
    done = improved = reported = 0
    while (done - improved < _PATIENCE * usual) if errand.timed else (done < usual):
        before = team.length
        _kick(errand, team)
        done += _KICKS_PER_STEP * errand.crew.size
        improved = done if team.length < before else improved
        is_due = (done - reported) * _NODES_PER_KICK >= errand.size
        reported = done if is_due else reported
        yield team.tour.order.copy() if is_due else None
    yield team.tour.order.copy()


def _kick(errand: Errand, team: Team) -> None:
    """Each thread kicks within one stretch of the tour, which then stays in its cache."""
    firsts = errand.rng.integers(errand.size, size=(errand.crew.size, 1))
    offsets = errand.rng.integers(10 * _KICKS_PER_STEP, size=(errand.crew.size, _KICKS_PER_STEP))
    centres = team.tour.order[(firsts + np.sort(offsets)) % errand.size]
    team.run(lambda thread, tour: kick_and_repair(errand.costs, tour, centres[thread]))
