"""A package, or the `tests` that a benchmark peer installs (acopy) would be imported instead."""
