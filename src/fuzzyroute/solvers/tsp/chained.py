"""Rounds of kicks on one tour."""

from collections.abc import Iterator

from fuzzyroute.fuzzy.arrays import Ints
from fuzzyroute.solvers.tsp.errand import Errand
from fuzzyroute.solvers.tsp.team import Team

#: With no deadline, there is one kick for each node, and this many more.
_EXTRA_KICKS = 1_000
#: With one, the search ends when this many times as many in a row have gained nothing.
_PATIENCE = 20
#: Scoring a tour takes time too, so it is reported after one kick for each so many nodes.
_NODES_PER_KICK = 20


def search(errand: Errand) -> Iterator[Ints | None]:
    team = Team(errand)
    yield from team.begin(errand.start)
    usual = errand.size + _EXTRA_KICKS
    done = improved = reported = 0
    while (done - improved < _PATIENCE * usual) if errand.timed else (done < usual):
        before = team.length
        done += team.kick()
        improved = done if team.length < before else improved
        is_due = (done - reported) * _NODES_PER_KICK >= errand.size
        reported = done if is_due else reported
        yield team.tour.order.copy() if is_due else None
    yield team.tour.order.copy()
