"""Which roads each leg takes, and the cache that keeps those between requests."""
