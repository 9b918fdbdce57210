"""The built-in searches. A solver's kernels, and numba, are imported only when it runs."""
