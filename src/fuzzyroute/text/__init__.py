"""Bytes to text, and text to tables, however they were saved."""
