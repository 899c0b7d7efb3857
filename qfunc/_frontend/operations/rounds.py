"""Deciding when a loop whose end depends on the input has been unrolled far enough."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from qfunc._frontend.operations import integers
from qfunc._frontend.problems import Problem
from qfunc._frontend.state.flow import Cell
from qfunc._logic import Undecided
from qfunc._words import Word

if TYPE_CHECKING:
    from qfunc._frontend.state.machine import Machine

_MOST_UNDECIDED = 3
_GROWTH = 4  # bits that a variable may gain before its true range is asked for
_WIDEST_TRIMMED = 64


class Rounds:
    """Call `begin` on the path into each round; it ends that path once no input can take it."""

    def __init__(self, vm: Machine, is_finite: bool = False) -> None:
        self.vm = vm
        self.is_finite = is_finite  # then a proof only saves work, and is seldom sought
        self.origin = vm.graph.origin
        self.guard = vm.guard()
        self.count = 0
        self.undecided = 0
        self.next_question = 0

    def begin(self) -> None:
        vm = self.vm
        vm.spend(1)
        vm.graph.origin = self.origin
        guard = vm.guard()
        if guard == self.guard:
            return  # no input has left since the last round
        self.guard = guard
        self.count += 1
        is_over = not self.is_finite and self.count > vm.limits.max_iterations
        inputs = None
        if self.undecided < _MOST_UNDECIDED and (is_over or self.count >= self.next_question):
            try:
                inputs = vm.hazards.find(guard)
                if inputs is None:
                    vm.abandon()
                self.next_question = self.count * 9 // 8 if self.is_finite else 0
            except Undecided:
                # A later round may be easier to rule out, or ranges may end the loop.
                self.undecided += 1
                self.next_question = 2 * self.count
        if is_over:
            self._refuse(inputs)

    def _refuse(self, inputs: tuple[int, ...] | None) -> None:
        vm = self.vm
        vm.hazards.settle()
        hazard = vm.hazard(
            Problem.ENDLESS_LOOP,
            limit=vm.limits.max_iterations,
            evidence="the solver could not rule that out" if inputs is None else "this one does",
            option=", or max_conflicts= to let the solver try harder" if inputs is None else "",
        )
        raise hazard.error(None if inputs is None else vm.hazards.decode(inputs))


class Widths:
    """Keeps the ranges of a loop's variables from growing far past their true values."""

    def __init__(self, vm: Machine, cells: Sequence[Cell]) -> None:
        self.vm = vm
        self.allowed = dict.fromkeys(cells if vm.has_few_inputs else (), (0, _GROWTH))

    def trim(self) -> None:
        vm = self.vm
        for cell, (allowed, growth) in self.allowed.items():
            word = vm.read(cell)
            if type(word) is not Word or not allowed < word.width <= _WIDEST_TRIMMED:
                continue
            if allowed:
                tight = integers.tightened(vm, word)
                if integers.width(tight) < word.width:
                    vm.write(cell, word := tight)
                else:
                    growth *= 2
            self.allowed[cell] = integers.width(word) + growth, growth
