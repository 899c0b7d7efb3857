"""Turning multiples and products into unsigned rows of bits that only need adding up."""

from __future__ import annotations

from qfunc._logic.arithmetic import Arithmetic
from qfunc._logic.xag import Bits


class Rows:
    """A total modulo 2**width, held as `constant` plus the sum of `rows`."""

    def __init__(self, width: int, constant: int = 0) -> None:
        self.width = width
        self.constant = constant
        self.rows: list[Bits] = []

    def add(self, bits: Bits, signed: bool, shift: int, negative: bool) -> None:
        """Add or subtract `bits << shift`. A bit of negative weight uses -x = ~x - 1."""
        row = bits[: max(self.width - shift, 0)]
        if not row:
            return
        if negative:
            row = [bit ^ 1 for bit in row]
            self.constant -= ((1 << len(row)) - 1) << shift
        if signed and shift + len(bits) < self.width:
            row[-1] ^= 1
            self.constant += (1 if negative else -1) << shift + len(row) - 1
        self.rows.append([0] * shift + row)

    def add_multiple(self, bits: Bits, signed: bool, factor: int) -> None:
        if factor == 1:
            self.add(bits, signed, 0, False)
            return
        for shift, negative in _cheapest_digits(factor, len(bits), self.width):
            self.add(bits, signed, shift, negative)

    def add_product(
        self, arithmetic: Arithmetic, a: tuple[Bits, bool], b: tuple[Bits, bool], factor: int
    ) -> None:
        """Add a * b * factor, where factor is plus or minus a power of two."""
        (long, long_signed), (short, short_signed) = sorted((a, b), key=lambda x: -len(x[0]))
        base = abs(factor).bit_length() - 1
        for position, bit in enumerate(short[: self.width - base]):
            used = long[: self.width - base - position]
            partial = arithmetic.select(bit, used, [0] * len(used))
            is_sign = short_signed and position == len(short) - 1
            signed = long_signed and len(used) == len(long)
            self.add(partial, signed, base + position, is_sign != (factor < 0))


def fold_modulo(arithmetic: Arithmetic, bits: Bits, modulus: int) -> Bits | None:
    """A shorter number with the same remainder, if that is cheaper than dividing it all.

    Each bit's weight is replaced by its residue, which often has few signed digits.
    """
    size = modulus.bit_length()
    weighted = []
    for position, bit in enumerate(bits):
        residue = pow(2, position, modulus)
        spellings = (_signed_digits(residue), _signed_digits(residue - modulus))
        weighted.append(
            (bit, [(position, False)] if position < size - 1 else min(spellings, key=len))
        )
    digits = [digit for _, spelling in weighted for digit in spelling]
    lowest = -sum(1 << shift for shift, negative in digits if negative)
    offset = -(lowest // modulus) * modulus
    width = (offset + sum(1 << shift for shift, negative in digits if not negative)).bit_length()
    if len(digits) - width >= (len(bits) - width) * (size - 1):
        return None
    if width >= len(bits):
        return None
    rows = Rows(width, offset)
    for bit, spelling in weighted:
        for shift, negative in spelling:
            rows.add([bit], False, shift, negative)
    folded = arithmetic.sum(_packed(rows.rows), rows.constant, width)
    return fold_modulo(arithmetic, folded, modulus) or folded


def _packed(single_bit_rows: list[Bits]) -> list[Bits]:
    """As few rows as hold the same bits in the same columns."""
    columns: dict[int, Bits] = {}
    for row in single_bit_rows:
        columns.setdefault(len(row) - 1, []).append(row[-1])
    packed = [[0] * (max(columns) + 1) for _ in range(max(map(len, columns.values())))]
    for position, column in columns.items():
        for row, bit in zip(packed, column, strict=False):
            row[position] = bit
    return packed


def _cheapest_digits(factor: int, length: int, width: int) -> list[tuple[int, bool]]:
    """The (shift, negative) digits that put the fewest bits of an operand into the columns."""
    factor %= 1 << width
    spellings = [
        [(shift, False) for shift in range(width) if factor >> shift & 1],
        [digit for digit in _signed_digits(factor) if digit[0] < width],
    ]
    return min(spellings, key=lambda digits: sum(min(length, width - shift) for shift, _ in digits))


def _signed_digits(n: int) -> list[tuple[int, bool]]:
    """The non-adjacent form of `n`, which has the fewest non-zero digits."""
    digits = []
    shift = 0
    while n:
        if n & 1:
            negative = n & 3 == 3
            digits.append((shift, negative))
            n += 1 if negative else -1
        n >>= 1
        shift += 1
    return digits
