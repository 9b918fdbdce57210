"""The hooks that plugins implement, and their components by name."""
