"""The domain: networks, problems, settings and plans."""
