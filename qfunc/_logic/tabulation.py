"""A network of few inputs, read off as one table."""

from __future__ import annotations

from collections.abc import Sequence

from qfunc._logic.tables import look_up
from qfunc._logic.xag import Network, Xag, truth_variables

MAX_TABLE_INPUTS = 12


def table_entries(network: Network, lines: Sequence[int]) -> list[int]:
    """Bit j of entry i is output j, when `lines` spell i, low bit first, and other inputs are 0."""
    cases = range(1 << len(lines))
    variables = dict(zip(lines, truth_variables(len(lines)), strict=True))
    values = [variables.get(line, 0) for line in range(len(network.inputs))]
    columns = network.evaluate(values, (1 << len(cases)) - 1)
    return [sum((bits >> case & 1) << i for i, bits in enumerate(columns)) for case in cases]


def as_table(network: Network) -> Network | None:
    """The same function as a table, if that takes fewer ANDs."""
    uses = network.xag.count_uses(network.outputs)
    lines = [line for line, node in enumerate(network.inputs) if node in uses][::-1]
    ands, width = len(uses.keys() & network.xag.origins.keys()), len(network.outputs)
    if len(lines) > MAX_TABLE_INPUTS or ands < len(lines):
        return None
    # A table with no pattern takes about twice the root of its size in bits.
    if width > 1 and ands * ands < width << len(lines):
        return None
    xag = Xag()
    inputs = [xag.input() for _ in network.inputs]
    outputs = look_up(xag, [inputs[line] for line in lines], table_entries(network, lines), width)
    table = Network(xag, inputs, outputs)
    return table if table.count_ands() < ands else None
