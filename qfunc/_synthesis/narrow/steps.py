"""A plan: steps on *wires*, which are lines that have not been given a number yet.

Wires 0, 1... are the data lines. A plan says what is computed and when it is cleaned, and leaves
open how much scratch space each primitive gets. Each part has two figures for the free lines that
it needs: `least` to work at all, and `most` to be at its cheapest.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Protocol, TypeAlias

from qfunc._synthesis.narrow.templates import Primitive
from qfunc._words import Origin

Wire: TypeAlias = int


class Apply:
    """A primitive on wires."""

    __slots__ = ("least", "most", "origin", "primitive", "wires")

    def __init__(self, primitive: Primitive, wires: Sequence[Wire], origin: Origin = None) -> None:
        self.primitive = primitive
        self.wires = wires
        self.origin = origin
        self.least = primitive.least
        self.most = primitive.most

    def collect_wires(self, found: set[Wire]) -> None:
        found.update(self.wires)


class Flexible(Protocol):
    """An action whose very steps depend on the lines that are free."""

    least: int
    most: int

    def expand(self, free: int) -> Step: ...

    def collect_wires(self, found: set[Wire]) -> None: ...


class Step:
    """Take clean lines for `takes`; run `setup`, `actions` and the adjoint of `setup`; release.

    Apart from `writes`, every wire ends as it began. The wires in `releases` must end as 0. If
    `backward`, the adjoint of the actions runs. Each pair in `renames` is (wire, its new holder).
    """

    __slots__ = (
        "actions",
        "backward",
        "growth",
        "least",
        "most",
        "releases",
        "renames",
        "setup",
        "takes",
        "writes",
    )

    def __init__(
        self,
        actions: Sequence[Apply | Flexible | Step],
        writes: Sequence[Wire],
        setup: Sequence[Step] = (),
        takes: Sequence[Wire] = (),
        releases: Sequence[Wire] = (),
        backward: bool = False,
        renames: Sequence[tuple[Wire, Wire]] = (),
    ) -> None:
        self.actions = actions
        self.writes = writes
        self.setup = setup
        self.takes = takes
        self.releases = releases
        self.backward = backward
        self.renames = renames
        self.growth = len(takes) - len(releases)
        self.least: int
        self.most: int
        held = least = most = len(takes)
        for step in setup:
            least = max(least, held + step.least)
            most = max(most, held + step.most)
            held += step.growth
        for action in actions:
            least = max(least, held + action.least)
            most = max(most, held + action.most)
        self.least, self.most = least, most

    def adjoint(self) -> Step:
        return Step(
            self.actions, self.writes, self.setup, self.releases, self.takes, not self.backward
        )

    def collect_wires(self, found: set[Wire]) -> None:
        found.update(self.writes)
        for part in (*self.setup, *self.actions):
            part.collect_wires(found)


def wires_of(parts: Iterable[Apply | Flexible | Step]) -> set[Wire]:
    found: set[Wire] = set()
    for part in parts:
        part.collect_wires(found)
    return found
