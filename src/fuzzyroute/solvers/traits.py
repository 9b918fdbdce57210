"""The features that the built-in solvers declare."""

from fuzzyroute.model.problem import RULES

#: Any single vehicle with no rules, on any network.
ANY_ROUTE = frozenset({"one-way", "sparse", "open"})
#: Any problem.
ANY_PLAN = ANY_ROUTE.union(RULES)
