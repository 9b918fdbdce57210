"""The input and the results of a batch."""
