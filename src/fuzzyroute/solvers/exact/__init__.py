"""Exact search on numpy arrays, which needs no compilation."""
