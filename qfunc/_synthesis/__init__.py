"""From a program to a reversible circuit."""

from qfunc._synthesis.choice import TooFewQubits, synthesize
from qfunc._synthesis.circuit import Circuit

__all__ = ["Circuit", "TooFewQubits", "synthesize"]
