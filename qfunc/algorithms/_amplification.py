"""Amplitude amplification, and how many iterations to give it.

A preparation that succeeds with probability sin²θ succeeds with sin²((2j + 1)θ) after j
iterations. For an unknown θ the schedule is that of Boyer, Brassard, Høyer and Tapp
(arXiv:quant-ph/9605034), with an end added.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Iterator
from fractions import Fraction

from qfunc.algorithms._marking import Marking
from qfunc.algorithms._session import Session
from qruntime import Qop

MISS_PROBABILITY = 1e-6

#: With j drawn from range(m), a shot misses with probability 1/2 + sin(4mθ) / (4m sin 2θ).
#: Once m sin θ >= 1, that is at most this.
_WORST_MISS = 0.64
#: The limits grow by a fifth each shot, so those below the last add up to about five times it.
_GROWTH = 5


class Amplifier:
    """The operators of one search. They are built once, so that a device can cache their code."""

    def __init__(self, marking: Marking, prepare: Qop) -> None:
        self.marking = marking
        self.width = max(marking.width, prepare.width)
        self.prepare = prepare
        self.step = marking.op & ~prepare & marking.reflection(self.width) & prepare
        self._iterations = 0

    def search_known(self, session: Session, success: float, miss: float) -> int | None:
        """A marked input, if the preparation gives one with probability `success`."""
        angle = math.asin(math.sqrt(success))
        # From one half up, iterating gains nothing.
        iterations = 0 if success >= 1 / 2 else math.floor(math.pi / (4 * angle))
        shots = _shots(math.cos((2 * iterations + 1) * angle) ** 2, miss)
        session.progress.expected = session.oracle_calls + iterations
        return self._search(session, itertools.repeat(iterations, shots))

    def search(self, session: Session, miss: float, least: Fraction | None = None) -> int | None:
        """A marked input, if the preparation gives one with any probability from `least` up."""
        least = least or Fraction(1, 1 << self.width)
        ceiling = math.isqrt(math.ceil(1 / least) - 1) + 1
        full_shots = _GROWTH + _shots(_WORST_MISS, miss)
        session.progress.expected = session.oracle_calls + full_shots * ceiling // 2
        return self._search(session, map(session.rng.randrange, limits(ceiling, miss)))

    def circuit(self) -> Qop:
        """The latest shot."""
        return Qop.from_gates([], self.width) & self.prepare & self.step**self._iterations

    def _search(self, session: Session, schedule: Iterable[int]) -> int | None:
        for iterations in schedule:
            self._iterations = iterations
            with session.shot(self.width) as register:
                self.prepare(register)
                session.query(self.step, register, iterations)
                bits = int(register.measure()) >> self.width - self.marking.width
            if self.marking.accepts(bits):
                return bits
        return None


def limits(ceiling: int, miss: float) -> Iterator[int]:
    """For each shot, the number below which its iterations are drawn."""
    limit = 1
    while limit < ceiling:
        yield limit
        limit += max(1, limit // _GROWTH)
    yield from itertools.repeat(ceiling, _shots(_WORST_MISS, miss))


def share_of(miss: float, earlier_searches: int) -> float:
    """What one search in an open-ended series may risk: the shares add up to `miss`."""
    return max(miss / ((earlier_searches + 1) * (earlier_searches + 2)), math.ulp(0))


def _shots(each: float, miss: float) -> int:
    """How many shots that each miss with probability `each` all do so with at most `miss`."""
    return 1 if each <= miss else math.ceil(math.log(miss) / math.log(each))
