"""The fewest ANDs for every function of up to four variables."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from typing import NamedTuple

from qfunc._logic.xag import Xag, truth_variables

MAX_VARIABLES = 4
_VARIABLES = truth_variables(MAX_VARIABLES)
_ONES = 0xFFFF
_Steps = tuple[tuple[int, int], ...]


class Recipe(NamedTuple):
    """Each step ANDs two XORs and appends the result to the signals, which start as the variables.

    An XOR is a mask over the signals. The function is the XOR `result`, plus `constant`.
    """

    steps: _Steps
    result: int
    constant: int

    def build(self, xag: Xag, variables: Sequence[int]) -> int:
        signals = [*variables, 0, 0, 0, 0][:MAX_VARIABLES]

        def combine(mask: int) -> int:
            return xag.xor_all([signals[position] for position in _positions(mask)])

        for a, b in self.steps:
            signals.append(xag.and_(combine(a), combine(b)))
        return combine(self.result) ^ self.constant

    def variables(self) -> list[int]:
        """The positions of the variables that are read."""
        used = self.result
        for a, b in self.steps:
            used |= a | b
        return [position for position in _positions(used) if position < MAX_VARIABLES]


@cache
def cheapest_recipe(table: int, count: int) -> Recipe:
    """A recipe for the truth table of `count` variables, numbered as in `truth_variables`."""
    for extra in range(count, MAX_VARIABLES):
        table |= table << (1 << extra)
    kind = _nonlinear_part(table)
    steps, result = next(known[kind] for known in map(_kinds, range(4)) if kind in known)
    rest = table ^ xor_span(_signals(steps))[result]
    linear = sum(((rest >> (1 << i)) ^ rest) % 2 << i for i in range(MAX_VARIABLES))
    return Recipe(steps, result ^ linear, rest & 1)


def _nonlinear_part(table: int) -> int:
    """The table less the affine function that agrees with it at 0 and at each unit vector."""
    if table & 1:
        table ^= _ONES
    for position, variable in enumerate(_VARIABLES):
        if table >> (1 << position) & 1:
            table ^= variable
    return table


@cache
def _kinds(ands: int) -> dict[int, tuple[_Steps, int]]:
    """Steps and result mask for each nonlinear part that takes this many ANDs, or fewer.

    Three ANDs reach all 2,048, so the last search stops early.
    """
    if ands == 0:
        return {0: ((), 0)}
    known: dict[int, tuple[_Steps, int]] = {}
    for steps in _circuits(ands - 1):
        span = xor_span(_signals(steps))
        earlier = [_nonlinear_part(table) for table in span[:: 1 << MAX_VARIABLES]]
        for a, b in planes(len(span)):
            product = _nonlinear_part(span[a] & span[b])
            if product not in known or len(earlier) > 1:
                for mask, other in enumerate(earlier):
                    if product ^ other not in known:
                        known[product ^ other] = (*steps, (a, b)), len(span) | mask << MAX_VARIABLES
        if len(known) == 2048:
            break
    return known


def _circuits(ands: int) -> Iterator[_Steps]:
    if ands == 0:
        yield ()
        return
    shorter = list(_circuits(ands - 1))
    for step in reversed(planes(1 << MAX_VARIABLES + ands - 1)):
        for steps in shorter:
            yield (*steps, step)


@cache
def planes(size: int) -> list[tuple[int, int]]:
    """One pair of masks from each triple a, b, a ^ b, since its pairs share one product."""
    pairs = [(a, b) for a in range(1, size) for b in range(a + 1, size) if b < a ^ b]
    lightest = [sorted((a, b, a ^ b), key=int.bit_count) for a, b in pairs]
    return [(a, b) for a, b, _ in lightest]


def _signals(steps: _Steps) -> list[int]:
    signals = list(_VARIABLES)
    for a, b in steps:
        span = xor_span(signals)
        signals.append(span[a] & span[b])
    return signals


def xor_span(signals: Iterable[int]) -> list[int]:
    """The truth table of each XOR of the signals, indexed by mask."""
    span = [0]
    for signal in signals:
        span += [table ^ signal for table in span]
    return span


@cache
def _positions(mask: int) -> list[int]:
    return [position for position in range(mask.bit_length()) if mask >> position & 1]
