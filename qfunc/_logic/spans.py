"""A search for the fewest ANDs that give all outputs of a very small table, such as an S-box.

Functions are truth tables, and vectors over GF(2). The *span* is all that XORs make of the signals
so far. An AND of two members is *useful* if it brings a new XOR of the outputs into the span.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from qfunc._logic.small_functions import planes, xor_span
from qfunc._logic.xag import Bits, Xag, truth_variables

MAX_INDEX_BITS = 5
_MAX_SIGNALS = 11
_BUDGET = 40_000  # span members examined: a few tenths of a second


class Schedule(NamedTuple):
    """Masks over the signals: the index bits, then one AND for each step."""

    steps: tuple[tuple[int, int], ...]
    outputs: tuple[tuple[int, int], ...]  # a mask and a constant each

    def build(self, xag: Xag, index: Bits) -> Bits:
        signals = list(index)

        def combine(mask: int) -> int:
            return xag.xor_all([signal for i, signal in enumerate(signals) if mask >> i & 1])

        for a, b in self.steps:
            signals.append(xag.and_(combine(a), combine(b)))
        return [combine(mask) ^ constant for mask, constant in self.outputs]


class Basis:
    """Vectors in echelon form, each with a tag that is XORed along with it."""

    def __init__(self, tagged: Iterable[tuple[int, int]] = ()) -> None:
        self.rows: dict[int, tuple[int, int]] = {}
        for vector, tag in tagged:
            self.add(vector, tag)

    def reduce(self, vector: int, tag: int = 0) -> tuple[int, int]:
        rows = self.rows
        while (row := rows.get(vector.bit_length())) is not None:
            vector ^= row[0]
            tag ^= row[1]
        return vector, tag

    def add(self, vector: int, tag: int = 0) -> int | None:
        """Extend the basis; or, if the vector is in its span already, give the tags' XOR."""
        vector, tag = self.reduce(vector, tag)
        if not vector:
            return tag
        self.rows[vector.bit_length()] = vector, tag
        return None


def search(words: Sequence[int], width: int) -> Schedule | None:
    """A schedule with at most two ANDs that are not useful, if one is found within the budget."""
    return _Search(words, width).best()


class _Search:
    def __init__(self, words: Sequence[int], width: int) -> None:
        self.ones = (1 << len(words)) - 1
        self.targets = [
            sum((word >> bit & 1) << case for case, word in enumerate(words))
            for bit in range(width)
        ]
        variables = truth_variables((len(words) - 1).bit_length())
        self.variables = [variable & self.ones for variable in variables]
        self.budget = _BUDGET

    def best(self) -> Schedule | None:
        attempts = (self.extend(self.variables, (), spare) for spare in range(3))
        return next(filter(None, attempts), None)

    def extend(
        self, signals: list[int], steps: tuple[tuple[int, int], ...], spare: int
    ) -> Schedule | None:
        have = Basis([(self.ones, 1), *((signal, 2 << i) for i, signal in enumerate(signals))])
        reduced = [have.reduce(target) for target in self.targets]
        if not any(rest for rest, _ in reduced):
            return Schedule(steps, tuple((tag >> 1, tag & 1) for _, tag in reduced))
        if len(signals) > _MAX_SIGNALS or self.budget < 0:
            return None
        span = xor_span(signals)
        # A useful AND can never be a mistake, so nothing else needs trying.
        if (step := next(self.useful_steps(signals, span, have), None)) is not None:
            return self.extend([*signals, span[step[0]] & span[step[1]]], (*steps, step), spare)
        for a, b in planes(len(span)) if spare and len(span) <= 256 else ():
            if self.budget > 0 and have.reduce(span[a] & span[b])[0]:
                found = self.extend([*signals, span[a] & span[b]], (*steps, (a, b)), spare - 1)
                if found is not None:
                    return found
        return None

    def useful_steps(
        self, signals: list[int], span: list[int], have: Basis
    ) -> Iterator[tuple[int, int]]:
        """For a fixed a, the product a & b is linear in b, so elimination finds the b."""
        wanted = Basis((vector, 0) for vector in (self.ones, *signals, *self.targets))
        for a in range(1, len(span)):
            self.budget -= 1
            products = Basis()
            products.rows = dict(wanted.rows)
            for position, signal in enumerate(signals):
                b = products.add(span[a] & signal, 1 << position)
                if b is not None and have.reduce(span[a] & span[b])[0]:
                    yield a, b
