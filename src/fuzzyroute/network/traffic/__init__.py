"""Traffic that repeats each day: a typed table of factors, or curves learnt from a log."""
