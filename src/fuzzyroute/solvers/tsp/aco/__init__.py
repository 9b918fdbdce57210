"""An ant colony for tours."""
