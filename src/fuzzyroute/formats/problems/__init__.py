"""Stops, vehicles, routes and whole problems in files."""
