"""The word graph: a program as operations on unbounded integers, each with a known range."""

from qfunc._words.evaluation import evaluate
from qfunc._words.graph import Graph
from qfunc._words.nodes import Op, Origin, TooLarge, Value, Word, bounds, is_boolean, reachable
from qfunc._words.program import Output, Program
from qfunc._words.ranges import width_of

__all__ = [
    "Graph",
    "Op",
    "Origin",
    "Output",
    "Program",
    "TooLarge",
    "Value",
    "Word",
    "bounds",
    "evaluate",
    "is_boolean",
    "reachable",
    "width_of",
]
