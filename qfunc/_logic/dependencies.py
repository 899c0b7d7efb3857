"""Finding ANDs that equal an XOR of earlier nodes, in parts of a network that read few inputs."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from qfunc._logic.rewriting import Replacement
from qfunc._logic.xag import Network, Xag, truth_variables

MAX_INPUTS = 16
_MAX_TERMS = 48


def linear_dependencies(network: Network) -> dict[int, Replacement]:
    """Gaussian elimination on the atoms' truth tables. Needs at most `MAX_INPUTS` inputs in use."""
    xag = network.xag
    cone = xag.cone(network.outputs)
    inputs = [node for node in cone if not xag.operands[node]]
    ones = (1 << (1 << len(inputs))) - 1
    tables = dict(zip(inputs, truth_variables(len(inputs)), strict=True))
    xag.simulate(cone, tables, ones)
    atoms = inputs + [node for node in cone if node in xag.origins]
    # By leading bit: a table, and which atoms XOR to it. Bit 0 of that mask is the constant 1.
    basis = {ones.bit_length(): (ones, 1)}
    replacements = {}
    for position, atom in enumerate(atoms):
        table, terms = tables[atom], 0
        while (row := basis.get(table.bit_length())) is not None:
            table ^= row[0]
            terms ^= row[1]
        if table:
            basis[table.bit_length()] = table, terms | 2 << position
        elif terms.bit_count() <= _MAX_TERMS:
            leaves = [atoms[i] for i in range(position) if terms & 2 << i]
            replacements[atom] = Replacement(leaves, partial(_parity, terms & 1))
    return replacements


def _parity(constant: int, xag: Xag, literals: Sequence[int]) -> int:
    return xag.xor_all(literals) ^ constant
