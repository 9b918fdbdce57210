"""A conditional value-at-risk ranking and a root-sum-of-squares arithmetic for fuzzyroute."""

import fuzzyroute as fr
from fuzzyroute_risk.cvar import ConditionalValueAtRisk
from fuzzyroute_risk.rss import RootSumOfSquares

__all__ = ["ConditionalValueAtRisk", "RootSumOfSquares"]


@fr.hookimpl
def fuzzyroute_rankings() -> dict[str, type]:
    return {"cvar": ConditionalValueAtRisk}


@fr.hookimpl
def fuzzyroute_arithmetics() -> dict[str, type]:
    return {"rss": RootSumOfSquares}
