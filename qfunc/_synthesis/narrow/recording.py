"""Lowering a program to a netlist, by recording the large operations instead of expanding them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

from qfunc._logic import Arithmetic, Bits, Lowering, Network, Xag
from qfunc._logic.tabulation import table_entries
from qfunc._synthesis.narrow.lookups import moebius
from qfunc._synthesis.narrow.netlist import Cell, Kind, Netlist
from qfunc._words import Program, Word


def record(program: Program) -> Netlist:
    recorder = _Recorder(Xag())
    lowering = Lowering(program.graph, recorder)
    return recorder.netlist(lowering.input_lines(), lowering.lower(program.outputs))


def tabulate(program: Program, lines: Sequence[int]) -> Netlist:
    """The program as one table on the input `lines`, which must be all that it depends on."""
    lowering = Lowering(program.graph, Arithmetic(Xag()))
    network = Network(lowering.xag, lowering.input_lines(), lowering.lower(program.outputs))
    entries = table_entries(network, lines)
    recorder = _Recorder(Xag())
    inputs = [recorder.xag.input() for _ in network.inputs]
    values_returned = (output.value for output in program.outputs)
    recorder.xag.origin = next((v.origin for v in values_returned if isinstance(v, Word)), None)
    outputs = recorder.table([inputs[line] for line in lines], entries, len(network.outputs))
    return recorder.netlist(inputs, outputs)


def weight(row: Iterable[int]) -> int:
    """The number that has a 1 wherever the row is not constant."""
    return sum(1 << position for position, bit in enumerate(row) if bit > 1)


class _Recorder(Arithmetic):
    """To the graph, the result of a recorded cell is one more input."""

    def __init__(self, xag: Xag) -> None:
        super().__init__(xag)
        self.producers: dict[int, Cell] = {}
        self._recorded: dict[tuple[object, ...], Bits] = {}

    def netlist(self, inputs: Sequence[int], outputs: Sequence[int]) -> Netlist:
        producers, origins = self.producers, self.xag.origins
        for position, (node, operands) in enumerate(self.xag.operands.items()):
            if operands:
                kind = Kind.CHAIN if node in origins else Kind.XOR
                producers[node] = Cell(kind, [operands], [node], origins.get(node))
            if node in producers:
                producers[node].position = position
        return Netlist(inputs, outputs, producers)

    def _cell(
        self,
        kind: Kind,
        rows: Sequence[Sequence[int]],
        width: int = 1,
        constant: int = 0,
        entries: tuple[int, ...] = (),
    ) -> Bits:
        key = kind, width, constant, entries, *map(tuple, rows)
        if key not in self._recorded:
            outputs = self._recorded[key] = [self.xag.input() for _ in range(width)]
            cell = Cell(kind, rows, outputs, self.xag.origin, constant, entries)
            self.producers.update(dict.fromkeys(outputs, cell))
        return list(self._recorded[key])

    def sum(self, rows: Sequence[Bits], constant: int, width: int) -> Bits:
        ones = (1 << i for row in rows for i, bit in enumerate(row) if bit == 1)
        constant = (constant + sum(ones)) % (1 << width)
        padded = [[bit if bit > 1 else 0 for bit in (*row, *[0] * width)[:width]] for row in rows]
        padded = [row for row in padded if any(row)]
        top = min(width, (constant + sum(map(weight, padded))).bit_length())
        # Until two bits meet in a column below the top one, there is nothing to carry.
        low: Bits = []
        for position in range(top):
            column = [row[position] for row in padded if row[position]]
            column += [1] * (constant >> position & 1)
            if len(column) > 1 and position < top - 1:
                rest = [row[position:top] for row in padded if any(row[position:])]
                low += self._cell(Kind.SUM, rest, top - position, constant >> position)
                break
            low.append(self.xag.xor_all(column))
        return low + [0] * (width - top)

    def conjunction(self, literals: Sequence[int]) -> int:
        return self._nest([(literal, 0) for literal in literals])

    def _nest(self, tests: Sequence[tuple[int, int]]) -> int:
        """The constant that is paired with the first false literal, or 1 if none is false."""
        exits: dict[int, int] = {}
        end = 1
        for literal, value in tests:
            if literal == 0 or literal ^ 1 in exits:
                end = value
                break
            if literal != 1:
                exits.setdefault(literal, value)
        literals, values = list(exits), list(exits.values())
        while values and values[-1] == end:
            del literals[-1], values[-1]
        if len(literals) < 2:
            return literals[0] ^ values[0] if literals else end
        prefixes = sum((values[i] ^ values[i - 1]) << i for i in range(1, len(values)))
        return self._cell(Kind.CHAIN, [literals], constant=prefixes)[0] ^ values[0]

    def less(self, a: Bits, b: Bits) -> int:
        """The carry out of ~a + b. Runs of constant bits at either end need no adder."""
        carry = 0
        pairs: list[tuple[int, int]] = []
        for x, y in zip(a, b, strict=True):
            if x ^ 1 == y:
                carry, pairs = y, []
            elif x != y:
                pairs.append((y, x ^ 1) if x > 1 > y - 1 else (x ^ 1, y))
        mixed = [i for i, (x, _) in enumerate(pairs) if x > 1]
        if mixed:
            carry = self._carry_through_constants(carry, pairs[: mixed[0]])
            middle = pairs[mixed[0] : mixed[-1] + 1]
            invert = int(carry == 1)
            if carry > 1:
                middle.insert(0, (1, carry))
            rows = [[bit ^ invert for bit in row] for row in zip(*middle, strict=True)]
            carry = self._cell(Kind.CARRY, rows)[0] ^ invert
            pairs = pairs[mixed[-1] + 1 :]
        return self._carry_through_constants(carry, pairs)

    def _carry_through_constants(self, carry: int, pairs: Sequence[tuple[int, int]]) -> int:
        return self._nest([*((bit ^ one, one) for one, bit in reversed(pairs)), (carry, 0)])

    def table(self, index: Bits, entries: Sequence[int], width: int) -> Bits:
        index = index[: (len(entries) - 1).bit_length()]
        # One literal stands for each node, which takes care of constant and repeated index bits.
        firsts: dict[int, int] = {}
        for bit in index:
            firsts.setdefault(bit & -2, bit if bit > 1 else 0)
        literals = [literal for literal in firsts.values() if literal]
        places = [sum((bit ^ firsts[bit & -2]) << i for i, bit in enumerate(index))]
        for literal in literals:
            mask = sum((bit ^ literal < 2) << i for i, bit in enumerate(index))
            places += [place ^ mask for place in places]
        table = _split_table(tuple(entries[: 1 << len(index)]), width, len(index), tuple(places))
        signals = [1, *literals]
        if table.width:
            signals += self._cell(Kind.TABLE, [literals], table.width, entries=table.entries)
        return [self.xag.xor_all(signals[i] for i in terms) for terms in table.outputs]

    def divide(self, a: Bits, b: Bits, least_divisor: int) -> tuple[Bits, Bits]:
        """Non-restoring division, using r - b = ~(~r + b) so that every step is in place."""
        xor = self.xag.xor
        steps = len(a) - max(least_divisor.bit_length() - 1, 0)
        rest = (a[steps:] + [0] * len(b))[: len(b)]
        subtract = 1
        quotient: Bits = []
        for bit in reversed(a[:steps]):
            total = self.sum([[xor(x, subtract) for x in (bit, *rest)], b], 0, len(b) + 1)
            *rest, negative = (xor(x, subtract) for x in total)
            subtract = negative ^ 1
            quotient.append(subtract)
        correction = self.select(subtract, [0] * len(b), b)
        return quotient[::-1], self.sum([rest, correction], 0, len(b))


class _SplitTable(NamedTuple):
    """The distinct nonlinear columns of a table, and how to get every column from them.

    Each of `outputs` lists signals to XOR: the constant 1, then the index bits, then the columns.
    """

    entries: tuple[int, ...]
    width: int
    outputs: list[list[int]]


@lru_cache(maxsize=64)
def _split_table(
    entries: tuple[int, ...], width: int, size: int, places: tuple[int, ...]
) -> _SplitTable:
    """Split the table whose entry i is `entries[places[i]]`."""
    known = moebius([entry % (1 << width) for entry in entries])
    words = moebius(known + [0] * ((1 << size) - len(known)))
    coefficients = moebius([words[place] for place in places])
    nonlinear: dict[tuple[int, ...], int] = {}
    outputs = []
    for bit in range(width):
        terms = tuple(m for m, word in enumerate(coefficients) if m and word >> bit & 1)
        if any(m & m - 1 for m in terms):
            signals = [len(places).bit_length() + nonlinear.setdefault(terms, len(nonlinear))]
        else:
            signals = [m.bit_length() for m in terms]
        outputs.append(signals + [0] * (coefficients[0] >> bit & 1))
    packed = [0] * len(places)
    for column, terms in enumerate(nonlinear):
        for monomial in terms:
            packed[monomial] |= 1 << column
    return _SplitTable(tuple(moebius(packed)), len(nonlinear), outputs)
