import json

import pytest


@pytest.fixture
def two_ways(saved):
    """A quick and risky way through R, and a steady one through S."""
    path = saved("from,to,min,likely,max\nA,R,4,5,20\nR,B,4,5,20\nA,S,6,7,8\nS,B,6,7,8\n")
    return path, "--stops", "A,B"


def test_by_default_it_shows_what_caution_costs(run, two_ways):
    bold, _, cautious = run("compare", *two_ways).stdout.splitlines()[-3:]
    assert " ".join(bold.split()).startswith("standard mean-of-maxima auto 20 (16, 20, 20, 80) 68 ")
    assert " ".join(cautious.split()[3:9]) == "31.2 (24, 28, 28, 32) 31.2"


def test_every_combination_is_solved_and_roads_follow_the_ranking(run, two_ways):
    flags = (
        "--solver aco:ants=2,beta=1,ga --ranking credibility:level=0.1 --ranking bisector --json"
    )
    plans = json.loads(run("compare", *two_ways, *flags.split()).stdout)["plans"]
    assert [(plan["config"]["solver"], plan["routes"][0]["path"][1]) for plan in plans] == [
        ("aco:ants=2,beta=1", "R"),
        ("ga", "R"),
        ("aco:ants=2,beta=1", "S"),
        ("ga", "S"),
    ]


def test_a_refusal_does_not_lose_the_other_rows(run, saved):
    ring = saved("from,to,time\n" + "".join(f"{n},{(n + 1) % 30},1\n" for n in range(30)))
    result = run("compare", ring, "--solvers", "exhaustive,ga", code=2)
    assert "at most 20" in result.stderr
    assert result.stdout.splitlines()[-1].split()[2:4] == ["ga", "30"]
