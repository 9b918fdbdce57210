"""Fuzzy times from trip logs, and checks of the promises that they give."""
