"""Word operations as few ANDs."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from itertools import combinations, zip_longest

from qfunc._logic.small_functions import cheapest_recipe
from qfunc._logic.tables import look_up
from qfunc._logic.xag import Bits, Xag

_PAIR_SEARCH_LIMIT = 8


class Arithmetic:
    """Builds operations on unsigned rows of literals. A subclass may build them another way.

    `fewest_ands` allows products and remainders that lose the schoolbook shape, which a SAT solver
    and in-place synthesis do better with.
    """

    def __init__(self, xag: Xag, *, fewest_ands: bool = False) -> None:
        self.xag = xag
        self.fewest_ands = fewest_ands

    def sum(self, rows: Sequence[Bits], constant: int, width: int) -> Bits:
        """The total modulo 2**width, by column compression: one AND for each carry."""
        columns: list[Bits] = [[] for _ in range(width)]
        for row in rows:
            for position, bit in enumerate(row[:width]):
                if bit > 1:
                    columns[position].append(bit)
                elif bit:
                    constant += 1 << position
        xag = self.xag
        result = []
        carries: Bits = []
        for position in range(width):
            # Mixed, so that most adders get a carry, whose line the sum can then overwrite.
            column = [
                bit for pair in zip_longest(columns[position], carries) for bit in pair if bit
            ]
            carries = []
            if len({bit >> 1 for bit in column}) < len(column):
                constant += _merge_repeats(column, carries)
            one = constant & 1
            constant >>= 1
            if position == width - 1:
                result.append(xag.xor_all(column) ^ one)
                break
            # A queue, so that the adders form a shallow tree.
            taken = 0
            while len(column) - taken > 2:
                total, carry = xag.full_adder(*column[taken : taken + 3])
                taken += 3
                column.append(total)
                if carry > 1:
                    carries.append(carry)
                else:
                    constant += carry
            a, b = [*column[taken:], 0, 0][:2]
            result.append(xag.xor(a, b) ^ one)
            carry = xag.majority(a, b, one)
            if carry > 1:
                carries.append(carry)
            else:
                constant += carry
        return result

    def less(self, a: Bits, b: Bits) -> int:
        """a < b for rows of one length. It shares its ANDs with the sum that makes a - b."""
        borrow = 0
        for x, y in zip(a, b, strict=True):
            borrow = self.xag.majority(x ^ 1, y, borrow)
        return borrow

    def conjunction(self, literals: Sequence[int]) -> int:
        """The AND of all, as a balanced tree without repeats."""
        distinct = dict.fromkeys(literal for literal in literals if literal != 1)
        if 0 in distinct or any(literal ^ 1 in distinct for literal in distinct):
            return 0
        level = list(distinct)
        while len(level) > 1:
            if 2 < len(level) <= _PAIR_SEARCH_LIMIT and self._reuse_pair(level):
                continue
            pairs = zip(level[::2], level[1::2], strict=False)
            level = [self.xag.and_(a, b) for a, b in pairs] + level[len(level) & -2 :]
        return level[0] if level else 1

    def _reuse_pair(self, level: Bits) -> bool:
        for a, b in combinations(level, 2):
            if self.xag.has_product(a, b):
                level.remove(a)
                level.remove(b)
                level.append(self.xag.and_(a, b))
                return True
        return False

    def select(self, condition: int, a: Bits, b: Bits) -> Bits:
        return [self.xag.mux(condition, x, y) for x, y in zip(a, b, strict=True)]

    def bitwise(self, table: int, operands: Sequence[Bits]) -> Bits:
        """At each position, the function of up to four operands that has this truth table."""
        recipe = cheapest_recipe(table, len(operands))
        return [recipe.build(self.xag, column) for column in zip(*operands, strict=True)]

    def table(self, index: Bits, entries: Sequence[int], width: int) -> Bits:
        """The low bits of `entries[index]`; anything if the index is past the end."""
        return look_up(self.xag, index, entries, width)

    def divide(self, a: Bits, b: Bits, least_divisor: int) -> tuple[Bits, Bits]:
        """Quotient and remainder by non-restoring division: one addition for each quotient bit."""
        width = len(b)
        steps = len(a) - max(least_divisor.bit_length() - 1, 0)
        rest = a[steps:]
        subtract = 1
        quotient: Bits = []
        for bit in reversed(a[:steps]):
            divisor = [self.xag.xor(x, subtract) for x in (*b, 0)]
            *rest, negative = self.sum([[bit, *rest], divisor, [subtract]], 0, width + 1)
            subtract = negative ^ 1
            quotient.append(subtract)
        correction = self.select(subtract, [0] * width, b)
        return quotient[::-1], self.sum([rest, correction], 0, width)


def _merge_repeats(column: Bits, carries: Bits) -> int:
    """Use x + x = 2x and x + ~x = 1, which need no adder, and return the constant left over."""
    counts = Counter(column)
    constant = 0
    column.clear()
    for bit in list(counts):
        opposite = min(counts[bit], counts[bit ^ 1])
        counts[bit ^ 1] -= opposite
        counts[bit] -= opposite
        constant += opposite
        carries += [bit] * (counts[bit] // 2)
        column += [bit] * (counts[bit] % 2)
    return constant
