"""A problem that is read in another unit has the same best plan."""

import attrs
import pytest

import fuzzyroute as fr
from fuzzyroute.model.problem import PRICES
from tests.random_days import random_rules_day


class Fixed:
    def __init__(self, *contents):
        self.contents = contents

    def accepts(self, source):
        return True

    def read(self, source):
        return self.contents

    @fr.hookimpl
    def fuzzyroute_readers(self):
        return {"fixed": lambda: self}


@pytest.mark.parametrize("seed", range(25))
def test_every_rule_follows_the_unit(seed, saved):
    day = random_rules_day(seed, stops=3)
    problem = attrs.evolve(day.problem, network=day.problem.network.in_unit("min"))
    config = fr.Config(solver="exhaustive", legs="paths", balance=day.settings.get("balance", 0))
    unit, scale = ("s", 60) if seed % 2 else ("h", 1 / 60)
    engine = fr.Engine([Fixed(problem, config)], installed=False)
    converted = engine.read_problem(saved("made up"), unit=unit)
    before, after = fr.solve(problem, config), fr.solve(*converted)
    is_money = problem.constraints & PRICES
    assert after.score == pytest.approx(before.score * (1 if is_money else scale))
    assert len(after.unserved) == len(before.unserved)
