"""Running the part of a classical run that only involves definite bits, and splitting the rest."""

from __future__ import annotations

from array import array
from collections.abc import Iterator, Set
from dataclasses import dataclass

import numpy as np

from qruntime._block import NO_LINE
from qruntime._simulator.plan import Run

_VARIES = 2


@dataclass(frozen=True)
class Residual:
    """What is left of a run. A line that starts to vary in one of `parts` enters it as 0."""

    ones: frozenset[int]  # the run's lines that end as a definite 1
    parts: tuple[Run, ...]  # on separate lines

    @property
    def nbytes(self) -> int:
        return 100 * len(self.ones) + sum(part.nbytes for part in self.parts)


def specialise(run: Run, ones: Set[int], varying: Set[int]) -> Residual:
    """Propagate the definite bits through `run`: `ones` are 1, and all else but `varying` is 0."""
    value = [_VARIES if line in varying else int(line in ones) for line in run.lines]
    value.append(1)  # NO_LINE reads as a control that holds
    operands, angles = array("i"), array("d")
    for a, b, c, turns in run.gates():
        first, second = value[a], value[b]
        if not (first and second):
            continue
        if second == 1:
            a, b = NO_LINE, (NO_LINE if first == 1 else a)
        elif first == 1:
            a = NO_LINE
        last = value[c]
        if last != _VARIES:
            if turns:
                if last == 0 or b == NO_LINE:
                    continue
                a, b, c = NO_LINE, a, b
            elif b == NO_LINE:
                value[c] = 1 - last
                continue
            else:
                value[c] = _VARIES
                if last:
                    operands.extend((NO_LINE, NO_LINE, c))
                    angles.append(0.0)
        operands.extend((a, b, c))
        angles.append(turns)
    left = Run(run.lines, np.array(operands, np.int32).reshape(-1, 3), np.array(angles))
    final = frozenset(line for line, bit in zip(run.lines, value, strict=False) if bit == 1)
    return Residual(final, tuple(_parts(left)) if angles else ())


def _parts(run: Run) -> Iterator[Run]:
    """The connected components of a run."""
    joined = run.operands[:, :2] != NO_LINE
    starts = run.operands[:, :2][joined]
    ends = np.broadcast_to(run.operands[:, 2:], joined.shape)[joined]
    root = np.arange(len(run.lines), dtype=np.int32)
    while len(starts):
        np.minimum.at(root, np.maximum(starts, ends), np.minimum(starts, ends))
        while not np.array_equal(higher := root[root], root):
            root = higher
        starts, ends = root[starts], root[ends]
        apart = starts != ends
        starts, ends = starts[apart], ends[apart]
    component = root[run.operands[:, 2]]
    order = np.argsort(component, kind="stable")
    locations = np.array([*run.lines, NO_LINE], np.int32)
    for chosen in np.split(order, np.flatnonzero(np.diff(component[order])) + 1):
        yield Run.on_locations(locations[run.operands[chosen]], run.turns[chosen])
