"""What the interpreter knows: values, paths, captured objects and possible errors."""
