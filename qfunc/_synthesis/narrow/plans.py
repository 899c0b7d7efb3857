"""Whole plans, and fitting them to a number of ancillas."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import count

from qfunc._synthesis.narrow.emission import Tape, emit
from qfunc._synthesis.narrow.moves import parity_step
from qfunc._synthesis.narrow.netlist import Cell, Kind, Netlist
from qfunc._synthesis.narrow.pebbling import Checkpoints, undo_dead_values
from qfunc._synthesis.narrow.scheduling import Scheduler, Style
from qfunc._synthesis.narrow.steps import Step, Wire, wires_of


class Plan:
    """One stage for each group of outputs. It works with any number of ancillas from `least` up."""

    def __init__(self, netlist: Netlist, groups: Sequence[Sequence[int]], style: Style) -> None:
        self.inputs, self.outputs = len(netlist.inputs), len(netlist.outputs)
        wires = count(self.inputs + self.outputs)
        given = {node: wire for wire, node in enumerate(netlist.inputs)}
        self.stages = [_Stage(netlist, group, given, wires, style) for group in groups]
        self.least = max((stage.least for stage in self.stages), default=0)
        self.most = max((stage.whole.most for stage in self.stages), default=0)
        self._tapes: dict[int, Tape] = {}

    def fit(self, ancillas: int) -> Tape:
        if ancillas not in self._tapes:
            stages = [stage.fit(ancillas) for stage in self.stages]
            self._tapes[ancillas] = emit(stages, self.inputs, self.outputs, ancillas)
        return self._tapes[ancillas]


class _Stage:
    """Compute some outputs, flip their lines, and uncompute."""

    def __init__(
        self,
        netlist: Netlist,
        positions: Sequence[int],
        given: dict[int, Wire],
        wires: Iterator[Wire],
        style: Style,
    ) -> None:
        self.wires = wires
        targets = [(len(given) + position, netlist.outputs[position]) for position in positions]
        self.steps, self.middle = _schedule(netlist, targets, given, wires, style)
        self.results = wires_of(self.middle)
        if style.erase:
            self.steps = undo_dead_values(self.steps, self.results)
        self.final = max(step.least for step in self.middle)
        self.whole = Step(self.middle, (), self.steps)
        self.least = self._fewest_lines()

    @cached_property
    def checkpoints(self) -> Checkpoints:
        return Checkpoints(self.steps, self.results, self.wires)

    def _fewest_lines(self) -> int:
        works, fails = self.whole.least, -1
        trial = works - 1
        while trial > fails:
            if self.checkpoints.cuts(trial, self.final) is None:
                fails = trial
            else:
                works = trial
            trial = (works + fails) // 2
        return works

    def fit(self, ancillas: int) -> Step:
        if ancillas >= self.whole.least:
            return self.whole
        # Cuts are chosen greedily, so more lines can fail where fewer did not.
        cuts = self.checkpoints.cuts(ancillas, self.final)
        cuts = cuts or self.checkpoints.cuts(self.least, self.final)
        assert cuts
        return Step(self.middle, (), self.checkpoints.apply(cuts))


def _schedule(
    netlist: Netlist,
    targets: Sequence[tuple[Wire, int]],
    given: dict[int, Wire],
    wires: Iterator[Wire],
    style: Style,
) -> tuple[list[Step], list[Step]]:
    """The compute steps and the middle that XOR each literal onto its wire."""
    nodes = [literal & -2 for _, literal in targets if literal > 1]
    root = netlist.producers.get(nodes[0]) if len(targets) == len(nodes) == 1 else None
    if root and root.kind in (Kind.CHAIN, Kind.CARRY):
        scheduler = Scheduler(netlist, nodes, given, wires, style, top=True)
        steps = scheduler.run(skip=root)
        ((wire, literal),) = targets
        last = scheduler.moves.evaluate(root, [wire], False, literal & 1)
        middle = Step(last.actions, last.writes)
        # On a borrowed line the last gate would come twice, with much to control in between.
        middle.least = max(middle.least, min(middle.most, 1))
        return [*steps, *last.setup], [middle]
    direct = _direct_cells(netlist, nodes)
    written = {node for cell in direct for node in cell.outputs}
    goals = [node for node in nodes if node not in written]
    goals += [node for cell in direct for node in cell.reads]
    scheduler = Scheduler(netlist, goals, given, wires, style, top=True)
    steps = scheduler.run()
    by_node = {literal & -2: (wire, literal & 1) for wire, literal in targets}
    middles = []
    for cell in direct:
        invert = sum(by_node[node][1] << i for i, node in enumerate(cell.outputs))
        outputs = [by_node[node][0] for node in cell.outputs]
        middles.append(scheduler.moves.evaluate(cell, outputs, False, invert))
    for wire, literal in targets:
        if literal & -2 not in written:
            sources = [scheduler.where[literal & -2]] if literal > 1 else []
            middles.append(parity_step(wire, sources, literal & 1))
    return steps, middles


def _direct_cells(netlist: Netlist, outputs: Sequence[int]) -> list[Cell]:
    """The tables and ANDs whose results are only outputs, and so need no lines of their own."""
    cells = netlist.cone(outputs)
    read = {node for cell in cells for node in cell.reads}
    counts = Counter(outputs)
    return [
        cell
        for cell in cells
        if (cell.kind is Kind.TABLE or cell.is_product)
        and all(counts[node] == 1 and node not in read for node in cell.outputs)
    ]
