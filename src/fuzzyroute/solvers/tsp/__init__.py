"""Compiled building blocks for searching closed tours on whole-number costs."""
