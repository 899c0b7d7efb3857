"""The `qfunc` command."""

from qfunc._cli.running import main

__all__ = ["main"]
