from itertools import product

from qfunc._types import ArrayType
from qfunc._words import evaluate


def solutions(formula):
    """The satisfying assignments as bit strings, once both forms of the formula agree on them."""
    program = formula.program()
    packed = any(isinstance(kind, ArrayType) for kind in formula.parameters.values())
    found = set()
    for bits in product((False, True), repeat=program.input_width):
        holds = formula.function(list(bits)) if packed else formula.function(*bits)
        assert evaluate([program.outputs[0].value], list(map(int, bits))) == [holds]
        if holds:
            found.add("".join("01"[bit] for bit in bits))
    return found
