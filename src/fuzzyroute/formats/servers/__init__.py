"""Times and distances from a routing server that the caller names."""
