"""Optimises the fuzzy objective with a crisp search, for any arithmetic and ranking."""
