"""Aims a crisp search at the fuzzy objective, knowing nothing of the components in it."""
