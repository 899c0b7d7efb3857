"""The order and the signs with which the rows of a sum go into one accumulator."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from qfunc._synthesis.narrow.moves import Moves, parity_step
from qfunc._synthesis.narrow.netlist import Cell
from qfunc._synthesis.narrow.recording import weight
from qfunc._synthesis.narrow.steps import Step, Wire


def choose_signs(rows: Sequence[Sequence[int]], constant: int, width: int) -> tuple[set[int], int]:
    """Which rows to subtract, complemented, rather than add, and the constant that is left.

    Adding a constant takes a clean line for each bit, so the aim is to leave none.
    """
    weights = [weight(row) for row in rows]
    inverted = {
        i for i, row in enumerate(rows) if 2 * sum(b & 1 for b in row) > weights[i].bit_count()
    }
    shifted = constant + sum(weights[i] for i in inverted)
    for start, total in ((set[int](), constant), (inverted, shifted)):
        if not total % (1 << width):
            return start, 0
        for i, row_weight in enumerate(weights):
            if not (total + (-row_weight if i in start else row_weight)) % (1 << width):
                return start ^ {i}, 0
    return inverted, shifted % (1 << width)


class Accumulator:
    """A running total, which takes a wire for a bit only once that bit can be 1."""

    def __init__(self, cell: Cell, moves: Moves, wires: dict[int, Wire]) -> None:
        self.cell = cell
        self.moves = moves
        self.wires = wires
        self.width = len(cell.outputs)
        self.largest = sum(1 << position for position in wires)

    def add_all(self, rows: Sequence[Sequence[int]]) -> Iterator[Step]:
        """Add the rows and the cell's constant, and give every bit a wire."""
        negative, constant = choose_signs(rows, self.cell.constant, self.width)
        bits = [constant >> position & 1 for position in range(self.width)]
        signed = [
            ([bit and bit ^ 1 for bit in row], True) if i in negative else (list(row), False)
            for i, row in enumerate(rows)
        ]
        if not constant & self.largest:
            self.largest |= constant
            yield from self._start(bits, [position for position, bit in enumerate(bits) if bit])
        else:
            signed.append((bits, False))
        for row, subtract in sorted(signed, key=lambda pair: (pair[1], _reach(pair[0]))):
            yield self._add(row, subtract)
        missing = [position for position in range(self.width) if position not in self.wires]
        yield from self._start([0] * self.width, missing)

    def _start(self, bits: Sequence[int], positions: Sequence[int]) -> Iterator[Step]:
        for position in positions:
            wire = self.wires[position] = next(self.moves.wires)
            yield parity_step(wire, (), bits[position], fresh=True)

    def _add(self, row: Sequence[int], subtract: bool) -> Step:
        value = sum(1 << position for position, bit in enumerate(row) if bit)
        ones = (1 << self.width) - 1
        self.largest = ones if subtract else min(self.largest + value, ones)
        low, top = (value & -value).bit_length() - 1, self.largest.bit_length()
        new = {p: next(self.moves.wires) for p in range(low, top) if p not in self.wires}
        self.wires.update(new)
        total = [self.wires[position] for position in range(low, top)]
        return self.moves.add(self.cell, total, list(new.values()), row[low:top], subtract)


def _reach(row: Sequence[int]) -> int:
    return max(position for position, bit in enumerate(row) if bit)
