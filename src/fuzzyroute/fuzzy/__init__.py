"""Trapezoidal fuzzy numbers, one at a time or in arrays of shape (..., 4)."""

from fuzzyroute.fuzzy.arithmetics import Arithmetic, Lattice, Standard, Weakest, total
from fuzzyroute.fuzzy.correlated import Correlated
from fuzzyroute.fuzzy.measures import (
    alpha_cut,
    credibility,
    from_spreads,
    membership,
    necessity,
    possibility,
    quantile,
    to_spreads,
)
from fuzzyroute.fuzzy.rankings import (
    Bisector,
    Centroid,
    Credibility,
    Deadline,
    FirstOfMaxima,
    GradedMean,
    LastOfMaxima,
    LiouWang,
    MeanOfMaxima,
    MedianAverage,
    Ranking,
    compare,
)
from fuzzyroute.fuzzy.trapezoid import Trapezoid

__all__ = [
    "Arithmetic",
    "Bisector",
    "Centroid",
    "Correlated",
    "Credibility",
    "Deadline",
    "FirstOfMaxima",
    "GradedMean",
    "LastOfMaxima",
    "Lattice",
    "LiouWang",
    "MeanOfMaxima",
    "MedianAverage",
    "Ranking",
    "Standard",
    "Trapezoid",
    "Weakest",
    "alpha_cut",
    "compare",
    "credibility",
    "from_spreads",
    "membership",
    "necessity",
    "possibility",
    "quantile",
    "to_spreads",
    "total",
]
