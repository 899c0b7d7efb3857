"""Every way out, followed into the real parser or library at its other end."""

from functools import partial

import cirq
import numpy as np
import openqasm3
from cirq.contrib.qasm_import import circuit_from_qasm
from qiskit import qasm2, qasm3
from qiskit.quantum_info import Operator

from qruntime import export


def via_qasm2(op, **options):
    return qasm2.loads(export.to_qasm(op, 2, **options), strict=True)


def via_qasm3(op, **options):
    text = export.to_qasm(op, **options)
    openqasm3.parse(text)
    return qasm3.loads(text)


def via_cirq_importer(op, **options):
    return circuit_from_qasm(export.to_qasm(op, 2, **options))


TARGETS = {
    "qiskit": export.to_qiskit,
    "qasm3": via_qasm3,
    "qasm2": via_qasm2,
    "cirq": export.to_cirq,
    "cirq-qasm2": via_cirq_importer,
}
assert_close = partial(np.testing.assert_allclose, atol=1e-9)


def unitary(circuit):
    """With qubit 0 as the most significant."""
    if isinstance(circuit, cirq.Circuit):
        return cirq.unitary(circuit)
    return Operator(circuit.reverse_bits()).data


def assert_same(found, expected, target):
    """Exactly, except that OpenQASM 2 has no global phase."""
    if target.endswith("qasm2"):
        overlap = np.vdot(found, expected)
        found = found * overlap / abs(overlap)
    assert_close(found, expected)
