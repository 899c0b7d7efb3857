"""Immutable runs of gates, stored as arrays."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from qruntime._gates import CODES, KINDS, Gate

NO_LINE = -1
_ADJOINT = np.array([kind.adjoint for kind in KINDS], dtype=np.uint8)


@dataclass(frozen=True, eq=False)
class Block:
    """Gate i has kind `codes[i]` and angle `turns[i]`, and acts on `lines[i]`.

    A row of `lines` has three entries: the controls, the target, then `NO_LINE` as padding.
    Blocks compare by identity, so that they can key caches.
    """

    codes: NDArray[np.uint8]
    lines: NDArray[np.int32]
    turns: NDArray[np.float64]

    @classmethod
    def from_gates(cls, gates: Iterable[Gate]) -> Self:
        listed = list(gates)
        rows = [(*gate.lines, NO_LINE, NO_LINE, NO_LINE)[:3] for gate in listed]
        return cls(
            np.array([CODES[gate.name] for gate in listed], dtype=np.uint8),
            np.array(rows, dtype=np.int32).reshape(-1, 3),
            np.array([gate.turns for gate in listed], dtype=np.float64),
        )

    def __len__(self) -> int:
        return len(self.codes)

    def gates(self) -> Iterator[Gate]:
        columns = self.codes.tolist(), self.lines.tolist(), self.turns.tolist()
        for code, row, turns in zip(*columns, strict=True):
            kind = KINDS[code]
            yield Gate(kind.name, tuple(row[: kind.arity]), turns)

    def adjoint(self) -> Self:
        return type(self)(_ADJOINT[self.codes[::-1]], self.lines[::-1], 0.0 - self.turns[::-1])
