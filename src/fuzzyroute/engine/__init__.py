"""Composes components for a request, runs the search, and checks and describes the result."""
