"""Python's syntax, turned into closures that run on the interpreter's values."""
