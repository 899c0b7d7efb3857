"""From a program to a network with few ANDs."""

from __future__ import annotations

from qfunc._logic.arithmetic import Arithmetic
from qfunc._logic.lowering import Lowering
from qfunc._logic.xag import Network, Xag
from qfunc._words import Program


def lower(program: Program) -> Network:
    lowering = Lowering(program.graph, Arithmetic(Xag()))
    return Network(lowering.xag, lowering.input_lines(), lowering.lower(program.outputs))
