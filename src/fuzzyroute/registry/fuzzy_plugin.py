"""Registers the built-in arithmetics and rankings."""

from fuzzyroute import fuzzy
from fuzzyroute.registry.hooks import hookimpl


@hookimpl
def fuzzyroute_arithmetics() -> dict[str, type[fuzzy.Arithmetic]]:
    return {
        "standard": fuzzy.Standard,
        "lattice": fuzzy.Lattice,
        "weakest": fuzzy.Weakest,
        "correlated": fuzzy.Correlated,
    }


@hookimpl
def fuzzyroute_rankings() -> dict[str, type[fuzzy.Ranking]]:
    return {
        "centroid": fuzzy.Centroid,
        "median-average": fuzzy.MedianAverage,
        "mean-of-maxima": fuzzy.MeanOfMaxima,
        "first-of-maxima": fuzzy.FirstOfMaxima,
        "last-of-maxima": fuzzy.LastOfMaxima,
        "bisector": fuzzy.Bisector,
        "graded-mean": fuzzy.GradedMean,
        "liou-wang": fuzzy.LiouWang,
        "credibility": fuzzy.Credibility,
        "deadline": fuzzy.Deadline,
    }
