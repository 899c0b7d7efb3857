"""Choosing among the ways to build a circuit."""

from __future__ import annotations

from qfunc._collector import collector_paused
from qfunc._logic import lower
from qfunc._synthesis.bennett import bennett
from qfunc._synthesis.circuit import Circuit
from qfunc._words import Program


class TooFewQubits(Exception):
    """No circuit that was found fits; the narrowest takes `smallest` qubits."""

    def __init__(self, smallest: int) -> None:
        super().__init__(f"the narrowest circuit found takes {smallest} qubits")
        self.smallest = smallest


@collector_paused()
def synthesize(program: Program, *, phase: bool, optimize: str, max_qubits: int | None) -> Circuit:
    """U_f, or with `phase` P_f for a program whose result is one bit.

    With `max_qubits`, the fewest Toffolis that fit, whatever `optimize` says.
    """
    plain = bennett(lower(program), phase=phase)
    if optimize == "gates" and (max_qubits is None or plain.qubits <= max_qubits):
        return plain
    from qfunc._synthesis.narrow import candidates

    narrow = candidates(program, phase=phase, max_qubits=max_qubits, baseline=plain.toffolis)
    circuits = [plain, *narrow]
    narrowest = min(circuits, key=lambda circuit: (circuit.qubits, circuit.toffolis))
    if max_qubits is None:
        return narrowest
    if narrowest.qubits > max_qubits:
        raise TooFewQubits(narrowest.qubits)
    fitting = (circuit for circuit in circuits if circuit.qubits <= max_qubits)
    return min(fitting, key=lambda circuit: (circuit.toffolis, circuit.qubits))
