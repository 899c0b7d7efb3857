"""Turning multiples and products into unsigned rows of bits that only need adding up."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

from qfunc._logic.arithmetic import Arithmetic
from qfunc._logic.digits import helped_digits, plain_digits, signed_digits
from qfunc._logic.xag import Bits


class Operand(NamedTuple):
    bits: Bits
    signed: bool = False

    def weights(self) -> list[tuple[int, int]]:
        """Each bit with what it is worth."""
        weights = [(bit, 1 << position) for position, bit in enumerate(self.bits)]
        if self.signed:
            weights[-1] = self.bits[-1], -weights[-1][1]
        return weights


class Rows:
    """A total modulo 2**width, held as `constant` plus the sum of `rows`."""

    def __init__(self, arithmetic: Arithmetic, width: int, constant: int = 0) -> None:
        self.arithmetic = arithmetic
        self.width = width
        self.constant = constant
        self.rows: list[Bits] = []

    def total(self) -> Bits:
        return self.arithmetic.sum(self.rows, self.constant, self.width)

    def add(self, operand: Operand, shift: int, negative: bool) -> None:
        """Add or subtract `operand << shift`. A bit of negative weight uses -x = ~x - 1."""
        row = operand.bits[: max(self.width - shift, 0)]
        if not row:
            return
        if negative:
            row = [bit ^ 1 for bit in row]
            self.constant -= ((1 << len(row)) - 1) << shift
        if operand.signed and shift + len(operand.bits) < self.width:
            row[-1] ^= 1
            self.constant += (1 if negative else -1) << shift + len(row) - 1
        self.rows.append([0] * shift + row)

    def add_multiple(self, operand: Operand, factor: int) -> None:
        if factor == 1:
            self.add(operand, 0, False)
            return
        spell = helped_digits if self.arithmetic.fewest_ands else plain_digits
        multiples = {1: operand}
        for value, shift in spell(factor, len(operand.bits), self.width):
            if abs(value) not in multiples:
                size = min(len(operand.bits) + abs(value).bit_length(), self.width - shift)
                helper = Rows(self.arithmetic, size)
                helper.add_multiple(operand, abs(value))
                multiples[abs(value)] = Operand(helper.total(), operand.signed)
            self.add(multiples[abs(value)], shift, value < 0)

    def add_product(self, a: Operand, b: Operand, factor: int) -> None:
        """Add a * b * factor, where factor is plus or minus a power of two."""
        if self.arithmetic.fewest_ands and self._add_product_of_xors(a, b, factor):
            return
        long, short = sorted((a, b), key=lambda operand: -len(operand.bits))
        base = abs(factor).bit_length() - 1
        for position, (bit, weight) in enumerate(short.weights()[: self.width - base]):
            used = long.bits[: self.width - base - position]
            partial = self.arithmetic.select(bit, used, [0] * len(used))
            signed = long.signed and len(used) == len(long.bits)
            self.add(Operand(partial, signed), base + position, weight * factor < 0)

    def _add_product_of_xors(self, a: Operand, b: Operand, factor: int) -> bool:
        """Use 2xy = x + y - (x ^ y), unless that takes more ANDs, as it does for short operands.

        The partial products become free, and the x and y terms collect into about four rows, so
        n by n bits take about n**2 + 2n ANDs where they would take 2n**2.
        """
        xag = self.arithmetic.xag
        modulus = 1 << self.width
        weights: Counter[int] = Counter()
        products = set()
        lowest = []
        others = b.weights()
        for x, x_weight in a.weights():
            for y, y_weight in others:
                weight = x_weight * y_weight * factor
                if abs(weight) >= modulus:
                    break
                if weight & 1 or x < 2 or y < 2 or x ^ y < 2:
                    lowest.append((xag.and_(x, y), weight))
                    continue
                products.add(frozenset((x, y)))
                weights[x] += weight // 2
                weights[y] += weight // 2
                weights[xag.xor(x, y)] -= weight // 2
        digits = sum(len(signed_digits(weight)) for weight in weights.values())
        if digits >= 2 * len(products):
            return False
        for bit, weight in lowest:
            weights[bit] += weight
        self.add_weighted(weights)
        return True

    def add_weighted(self, weights: Mapping[int, int]) -> None:
        """Add single bits, each times its own weight."""
        columns: list[Bits] = [[] for _ in range(self.width)]
        for bit, weight in weights.items():
            for value, shift in signed_digits(weight):
                if shift < self.width:
                    columns[shift].append(bit ^ (value < 0))
                    self.constant -= (value < 0) << shift
        for level in range(max(map(len, columns))):
            self.rows.append([column[level] if level < len(column) else 0 for column in columns])


def fold_modulo(arithmetic: Arithmetic, bits: Bits, modulus: int) -> Bits | None:
    """A shorter number with the same remainder, if that is cheaper than dividing it all.

    Each bit's weight is replaced by its residue, which often has few signed digits.
    """
    weights: Counter[int] = Counter()
    for position, bit in enumerate(bits):
        residue = pow(2, position, modulus)
        weights[bit] += min(residue, residue - modulus, key=lambda n: len(signed_digits(n)))
    del weights[0]
    offset = -(sum(weight for weight in weights.values() if weight < 0) // modulus) * modulus
    width = (offset + sum(weight for weight in weights.values() if weight > 0)).bit_length()
    ands = sum(len(signed_digits(weight)) for weight in weights.values()) - width
    if not 0 < width < len(bits) or ands >= (len(bits) - width) * (modulus.bit_length() - 1):
        return None
    rows = Rows(arithmetic, width, offset)
    rows.add_weighted(weights)
    folded = rows.total()
    return fold_modulo(arithmetic, folded, modulus) or folded
