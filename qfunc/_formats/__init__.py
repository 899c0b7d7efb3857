"""Boolean formulas written in something other than Python. No reader runs its text as code."""

from qfunc._formats.dimacs import is_dimacs, read_dimacs
from qfunc._formats.expression import read_expression
from qfunc._formats.formula import FormatError, Formula

__all__ = ["FormatError", "Formula", "is_dimacs", "read_dimacs", "read_expression"]
