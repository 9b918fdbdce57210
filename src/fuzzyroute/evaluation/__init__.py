"""A problem as arrays, the exact value of its routes, and what solvers see of both."""
