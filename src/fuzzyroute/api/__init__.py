"""The library's functions, over an engine with all installed plugins."""
