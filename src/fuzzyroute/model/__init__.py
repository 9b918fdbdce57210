"""Stops, vehicles, problems, settings and plans."""
