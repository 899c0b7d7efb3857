"""What Python's operators, containers, objects and calls do to the interpreter's values."""
