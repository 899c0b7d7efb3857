"""Trying a few styles of plan, and choosing the one that best meets the request."""

from __future__ import annotations

from collections.abc import Iterator

from qfunc._logic import lower
from qfunc._synthesis.circuit import Circuit
from qfunc._synthesis.narrow.assembly import assemble
from qfunc._synthesis.narrow.emission import Tape
from qfunc._synthesis.narrow.netlist import Netlist
from qfunc._synthesis.narrow.plans import Plan
from qfunc._synthesis.narrow.recording import record
from qfunc._synthesis.narrow.scheduling import Style
from qfunc._synthesis.narrow.temporaries import Reach
from qfunc._words import Program

TOFFOLI_FACTOR = 8
"""Without a budget of qubits, this many times the Toffolis of the gates mode may be spent."""

_STYLES = (
    Style(Reach(2, 8, 64), erase=True, by_layers=True),
    Style(Reach(1, 8, 0), erase=False, by_layers=True),
    Style(Reach(0, 0, 0), erase=False, by_layers=False),
    Style(Reach(4, 16, 0), erase=True, by_layers=False),
    Style(Reach(1, 1, 0), erase=True, by_layers=False),
    Style(Reach(4, 16, 512), erase=False, by_layers=False),
)
# Small programs get every style; for a large one, the time goes on the first few.
_CELL_BUDGET = 40_000


def candidates(
    program: Program, *, phase: bool, max_qubits: int | None, baseline: int | None = None
) -> list[Circuit]:
    """The best narrow circuit, if there is one.

    With `max_qubits`, that is the one with the fewest Toffolis that fits, or else the narrowest of
    all, which does not depend on `max_qubits`. Without, it is the narrowest with at most
    `TOFFOLI_FACTOR` times `baseline`, the Toffolis of the gates mode.
    """
    netlist = record(program)
    plans = list(_plans(netlist))
    if max_qubits is None:
        baseline = lower(program).count_ands() if baseline is None else baseline
        tape = _narrowest(plans, TOFFOLI_FACTOR * baseline)
    else:
        tape = _cheapest(plans, max_qubits + phase)
    return [assemble(tape, len(netlist.inputs), len(netlist.outputs), phase)] if tape else []


def _plans(netlist: Netlist) -> Iterator[Plan]:
    size = len(netlist.cone(netlist.outputs)) + 1
    groups = netlist.components()
    for style in _STYLES[: max(_CELL_BUDGET // size, 1)]:
        yield Plan(netlist, groups, style)
    outputs = len(netlist.outputs)
    if len(groups) < outputs and outputs * size <= _CELL_BUDGET:
        yield Plan(netlist, [[position] for position in range(outputs)], _STYLES[0])


def _width_then_cost(tape: Tape) -> tuple[int, int]:
    return tape.qubits, tape.toffolis


def _cheapest(plans: list[Plan], qubits: int) -> Tape:
    narrowest = min((plan.fit(plan.least) for plan in plans), key=_width_then_cost)
    if narrowest.qubits > qubits:
        return narrowest
    ancillas = qubits - plans[0].inputs - plans[0].outputs
    tapes = [narrowest, *(plan.fit(ancillas) for plan in plans if plan.least <= ancillas)]
    return min(
        (tape for tape in tapes if tape.qubits <= qubits), key=lambda t: (t.toffolis, t.qubits)
    )


def _narrowest(plans: list[Plan], toffolis: int) -> Tape | None:
    found: list[Tape] = []
    for plan in sorted(plans, key=lambda plan: plan.least):
        # Widen in growing strides until the plan is cheap enough, then close in.
        limit = min([2 * plan.most, *(tape.qubits - plan.inputs - plan.outputs for tape in found)])
        fails, works, stride = plan.least - 1, plan.least, 1
        while works < limit and plan.fit(works).toffolis > toffolis:
            fails, works, stride = works, min(works + stride, limit), 3 * stride
        if works > limit or plan.fit(works).toffolis > toffolis:
            continue
        while works - fails > 1 + works // 100:
            trial = (works + fails) // 2
            if plan.fit(trial).toffolis > toffolis:
                fails = trial
            else:
                works = trial
        found.append(plan.fit(works))
    return min(found, key=_width_then_cost, default=None)
