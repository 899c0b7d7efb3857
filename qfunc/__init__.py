"""Compile plain Python functions to quantum oracles."""

from qfunc._errors import CompileError
from qfunc._spellings import Array, Bytes, Int, UInt

__all__ = ["Array", "Bytes", "CompileError", "Int", "UInt"]
