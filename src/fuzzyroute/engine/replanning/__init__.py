"""Planning from an earlier plan: warm starts, `keep`, `resume`, and what has changed."""
