"""Turning one cell into steps, given which nodes are on wires."""

from __future__ import annotations

import heapq
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import accumulate
from typing import TypeAlias

from qfunc._synthesis.narrow.adders import Adder, Carry
from qfunc._synthesis.narrow.chains import Chain, Parity
from qfunc._synthesis.narrow.conjunctions import Conjunction, Term
from qfunc._synthesis.narrow.lookups import Lookup
from qfunc._synthesis.narrow.netlist import Cell, Kind, Netlist
from qfunc._synthesis.narrow.steps import Apply, Step, Wire
from qfunc._words import Origin

Exposure: TypeAlias = tuple[list[Step], Mapping[int, Wire]]
"""Steps that put some nodes on wires, and those wires. The steps may overwrite any other node."""

_FEW = 3


class Moves:
    """Each method gives steps that change only their targets. `fresh` targets get their lines."""

    def __init__(
        self,
        netlist: Netlist,
        where: Mapping[int, Wire],
        wires: Iterator[Wire],
        expose: Callable[[Sequence[int]], Exposure],
    ) -> None:
        self.netlist = netlist
        self.producers = netlist.producers
        self.where = where
        self.wires = wires
        self._expose = expose

    def given(self, where: Mapping[int, Wire]) -> Moves:
        return Moves(self.netlist, where, self.wires, self._expose)

    def expose(self, literals: Sequence[int]) -> Exposure:
        nodes = [literal & -2 for literal in literals if literal > 1]
        if all(node in self.where for node in nodes):
            return [], self.where
        return self._expose(nodes)

    def terms(self, nodes: Sequence[int]) -> tuple[list[int], list[int]]:
        """Write an XOR of nodes as one of nodes on wires and of nonlinear nodes that are not."""
        odd: dict[int, bool] = {}
        unopened: list[tuple[int, int]] = []
        while True:
            for node in nodes:
                if node in odd:
                    odd[node] = not odd[node]
                else:
                    odd[node] = True
                    if node not in self.where and self.producers[node].kind is Kind.XOR:
                        heapq.heappush(unopened, (-self.producers[node].position, node))
            if not unopened:
                break
            node = heapq.heappop(unopened)[1]
            nodes = self.producers[node].reads if odd.pop(node) else ()
        found = [node for node, present in odd.items() if present]
        return [n for n in found if n in self.where], [n for n in found if n not in self.where]

    def flip(
        self,
        target: Wire,
        fresh: bool,
        stored: Sequence[int],
        nonlinear: Sequence[int] = (),
        constant: int = 0,
    ) -> list[Step]:
        """target ^= the constant and the nodes, which are sorted as by `terms`."""
        steps: list[Step] = []
        for node in nonlinear:
            cell = self.producers[node]
            if len(cell.outputs) == 1:
                steps.append(self.evaluate(cell, [target], fresh and not steps))
            else:
                steps.append(self._copy(node, target, fresh and not steps))
        if stored or constant or (fresh and not steps):
            wires = [self.where[node] for node in stored]
            steps.append(parity_step(target, wires, constant, fresh and not steps))
        return steps

    def _copy(self, node: int, target: Wire, fresh: bool) -> Step:
        setup, where = self.expose([node])
        copy = Apply(Parity(1, 0), [where[node], target])
        return Step([copy], [target], setup, [target] * fresh)

    def evaluate(self, cell: Cell, targets: Sequence[Wire], fresh: bool, invert: int = 0) -> Step:
        """targets ^= the outputs of a chain, carry or table, and the bits of `invert`."""
        takes = targets if fresh else ()
        exposure = self._expose_operands(cell)
        if exposure is None:
            return Step([self._conjunction(cell, targets[0], fresh, invert)], targets, takes=takes)
        setup, where = exposure
        operands = _Operands(setup, where, self.wires)
        if cell.kind is Kind.CHAIN:
            literals = tuple(map(operands.alone, cell.rows[0]))
            primitive = Chain(literals, cell.constant | invert, fresh)
            action = Apply(primitive, [*operands.wires, *targets], cell.origin)
        elif cell.kind is Kind.CARRY:
            b = tuple(map(operands.alone, cell.rows[1]))
            a = tuple(map(operands.shared, cell.rows[0]))
            action = Apply(Carry(a, b, invert, fresh), [*operands.wires, *targets], cell.origin)
        else:
            entries = tuple(entry ^ invert for entry in cell.entries) if invert else cell.entries
            setup += [parity_step(where[bit ^ 1], (), 1) for bit in cell.rows[0] if bit & 1]
            wires = [*(where[node] for node in cell.reads), *targets]
            action = Apply(Lookup(entries, len(targets), fresh), wires, cell.origin)
        return Step([action], targets, setup, takes)

    def _expose_operands(self, cell: Cell) -> Exposure | None:
        """All operands at once, or None for a conjunction that is better taken term by term."""
        if not cell.is_conjunction or cell.is_product:
            return self.expose(cell.reads)
        missing = [node for node in cell.reads if node not in self.where]
        size = self._nonlinear_size(missing)
        if not size:
            setup, where = self.expose(cell.reads)
            return None if sum(step.growth for step in setup) > _FEW else (setup, where)
        # Terms that are taken one by one each recompute what they share.
        allowed = size if len(missing) <= 2 * _FEW else size * (_FEW + 1)
        totals = accumulate(self._nonlinear_size([node]) for node in missing)
        return self.expose(cell.reads) if any(total > allowed for total in totals) else None

    def _nonlinear_size(self, nodes: Sequence[int]) -> int:
        cone = self.netlist.cone(nodes, self.where)
        return sum(len(cell.reads) for cell in cone if cell.kind is not Kind.XOR)

    def _conjunction(self, cell: Cell, target: Wire, fresh: bool, invert: int) -> Conjunction:
        terms = []
        seen = set()
        for literal in cell.rows[0]:
            node = literal & -2
            if node in self.where and node not in seen:
                seen.add(node)
                terms.append(Term((), self.where[node], literal & 1))
                continue
            wire = next(self.wires)
            stored, nonlinear = self.terms([node])
            if len(nonlinear) > 1:
                steps = [self._copy(node, wire, True)]
            else:
                steps = self.flip(wire, True, stored, nonlinear)
            terms.append(Term(steps, wire, literal & 1))
        return Conjunction(terms, target, fresh, invert, self.wires, cell.origin)

    def add(
        self,
        total: Sequence[Wire],
        takes: Sequence[Wire],
        row: Sequence[int],
        subtract: bool,
        origin: Origin,
    ) -> Step:
        """total += row, or -=. The wires in `takes` are new, and so 0."""
        control, row = self._factor(row)
        setup, where = self.expose([control, *row])
        operands = _Operands(setup, where, self.wires, total)
        addend = tuple(map(operands.shared, row))
        adder = Adder(addend, operands.shared(control), subtract, total[-1] in takes)
        return Step([Apply(adder, operands.wires, origin)], total, setup, takes)

    def _factor(self, row: Sequence[int]) -> tuple[int, Sequence[int]]:
        """A literal that every bit of the row is ANDed with, or 1, and the row without it."""
        factors = {}
        for bit in row:
            cell = None if bit in self.where else self.producers.get(bit)
            if bit:
                factors[bit] = cell.rows[0] if cell and cell.is_product else (bit, 1)
        common = [c for c in next(iter(factors.values())) if all(c in f for f in factors.values())]
        if len(factors) < 2 or not common or common[0] == 1:
            return 1, row
        control = common[0]
        rest = [bit and factors[bit][0] ^ factors[bit][1] ^ control for bit in row]
        return (1, row) if control ^ 1 in rest else (control, rest)


def parity_step(
    target: Wire, wires: Sequence[Wire], constant: int = 0, fresh: bool = False
) -> Step:
    targets = [target]
    action = Apply(Parity(len(wires), constant), [*wires, target])
    return Step([action], targets, (), targets if fresh else ())


class _Operands:
    """Numbers the wires of a primitive, and copies a node if it is needed on two lines."""

    def __init__(
        self,
        setup: list[Step],
        where: Mapping[int, Wire],
        new_wires: Iterator[Wire],
        first: Sequence[Wire] = (),
    ) -> None:
        self.setup = setup
        self.where = where
        self.new_wires = new_wires
        self.wires = list(first)
        self._placed: set[int] = set()
        self._shared: dict[int, int] = {}

    def alone(self, literal: int) -> int:
        """The line literal of a line that no other operand uses."""
        node = literal & -2
        wire = self.where[node]
        if node in self._placed:
            wire = next(self.new_wires)
            self.setup.append(parity_step(wire, [self.where[node]], fresh=True))
        self._placed.add(node)
        self.wires.append(wire)
        return 2 * len(self.wires) + (literal & 1)

    def shared(self, literal: int) -> int:
        """The same, except that repeats share a line and constants need none."""
        if literal < 2:
            return literal
        node = literal & -2
        if node not in self._shared:
            self._shared[node] = self.alone(node)
        return self._shared[node] + (literal & 1)
