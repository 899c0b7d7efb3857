"""Constant tables at a variable index."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import TypeAlias

from qfunc._logic.spans import MAX_INDEX_BITS, search
from qfunc._logic.xag import Bits, Xag

_Builder: TypeAlias = Callable[[Xag, Bits], Bits]
_LARGE_TABLE_BITS = 1 << 14


def look_up(xag: Xag, index: Bits, entries: Sequence[int], width: int) -> Bits:
    """The low bits of `entries[index]`; anything if the index is past the end."""
    mask = (1 << width) - 1
    words = [entry & mask for entry in entries[: 1 << len(index)]]
    index = index[: (len(words) - 1).bit_length()]
    for position in reversed(range(len(index))):
        if index[position] < 2:
            bit = index.pop(position)
            words = [word for i, word in enumerate(words) if i >> position & 1 == bit] or [0]
    return _cheapest_builder(tuple(words), width)(xag, index[: (len(words) - 1).bit_length()])


@lru_cache(maxsize=64)
def _cheapest_builder(words: tuple[int, ...], width: int) -> _Builder:
    size = (len(words) - 1).bit_length()
    coefficients = _normal_form(words, size)

    def dense_ands(low: int) -> int:
        return (1 << low) - low - 1 + width * ((1 << size - low) - 1)

    # Each candidate is built to be counted, so a large table gets only the likely ones.
    is_large = len(words) * width > _LARGE_TABLE_BITS
    splits = sorted(range(size + 1), key=dense_ands)[: 1 if is_large else 4]
    builders = [_split_normal_form(coefficients, low, width) for low in splits]
    usual = Counter(words).most_common(1)[0][0]
    changes = sum(a != b for a, b in pairwise(words))
    if not is_large or changes < dense_ands(splits[0]):
        builders.append(_unary_iteration(words, usual, width))
    if size <= MAX_INDEX_BITS and (schedule := search(words, width)) is not None:
        builders.append(schedule.build)

    def cost(builder: _Builder) -> tuple[int, int]:
        trial = Xag()
        nodes = trial.count_uses(builder(trial, [trial.input() for _ in range(size)]))
        return len(nodes.keys() & trial.origins.keys()), len(nodes)

    return min(builders, key=cost) if len(builders) > 1 else builders[0]


def _normal_form(words: Sequence[int], size: int) -> list[int]:
    """Entry m holds the output bits whose polynomial over GF(2) has the monomial m.

    A missing entry may be anything, so it is whatever gives its monomial no coefficient.
    """
    coefficients = list(words)
    for position in range(size):
        bit = 1 << position
        for monomial in range(len(words)):
            if monomial & bit:
                coefficients[monomial] ^= coefficients[monomial ^ bit]
    return coefficients


def _split_normal_form(coefficients: Sequence[int], low: int, width: int) -> _Builder:
    """Share the monomials in the `low` bits, and use Horner's rule in the others."""
    chunks = [coefficients[i : i + (1 << low)] for i in range(0, len(coefficients), 1 << low)]
    polynomials = [
        [[m for m, word in enumerate(chunk) if word >> bit & 1] for chunk in chunks]
        for bit in range(width)
    ]

    def build(xag: Xag, index: Bits) -> Bits:
        monomials = [1]
        for variable in index[:low]:
            monomials += [xag.and_(monomial, variable) for monomial in monomials]
        result = []
        for polynomial in polynomials:
            level = [xag.xor_all([monomials[m] for m in terms]) for terms in polynomial]
            for variable in index[low:]:
                pairs = zip(level[::2], [*level[1::2], 0], strict=False)
                level = [xag.xor(a, xag.and_(variable, b)) for a, b in pairs]
            result.append(level[0])
        return result

    return build


def _unary_iteration(words: Sequence[int], usual: int, width: int) -> _Builder:
    """Walk the tree of index bits, stopping wherever the entries below are all the same."""

    def build(xag: Xag, index: Bits) -> Bits:
        result = [usual >> bit & 1 for bit in range(width)]

        def visit(here: int, start: int, level: int) -> None:
            below = set(words[start : start + (1 << level)])
            if len(below) == 1:
                change = below.pop() ^ usual
                for bit in range(change.bit_length()):
                    if change >> bit & 1:
                        result[bit] = xag.xor(result[bit], here)
            elif start + (1 << level - 1) >= len(words):
                visit(here, start, level - 1)
            else:
                upper = xag.and_(here, index[level - 1])
                visit(xag.xor(here, upper), start, level - 1)
                visit(upper, start + (1 << level - 1), level - 1)

        visit(1, 0, len(index))
        return result

    return build
