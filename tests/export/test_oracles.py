import re

import cirq
import numpy as np
import openqasm3
import pytest
from cirq.contrib.qasm_import import circuit_from_qasm
from hypothesis import given, settings
from hypothesis import strategies as st
from openqasm3.parser import qasm3Lexer
from qiskit import ClassicalRegister, QuantumCircuit, qasm2, qasm3
from qiskit.circuit.library import PhaseOracleGate
from qiskit.quantum_info import Operator
from qiskit_aer import AerSimulator

from qfunc import Array, Int, UInt, oracle
from qruntime import QHadamard
from qruntime.export._names import QASM_RESERVED, distinct
from tests.export.targets import TARGETS, assert_close, assert_same, final_states, unitary

LOADERS = {
    "qiskit": lambda f, **options: f.to_qiskit(**options),
    "qasm3": lambda f, **options: qasm3.loads(f.to_qasm(**options)),
    "qasm2": lambda f, **options: qasm2.loads(f.to_qasm(2, **options), strict=True),
}


def run_on_every_input(circuit, arguments):
    """What Aer reads from each register, as a set of tuples."""
    whole = QuantumCircuit(*circuit.qregs, *circuit.cregs)
    for register in circuit.qregs[:arguments]:
        whole.h(register)
    whole.compose(circuit, inplace=True)
    for register in circuit.qregs:
        whole.add_register(bits := ClassicalRegister(len(register)))
        whole.measure(register, bits)
    simulator = AerSimulator(max_parallel_threads=1)
    counts = simulator.run(whole, shots=300, seed_simulator=1).result().get_counts()
    fields = (key.split()[::-1][len(circuit.cregs) :] for key in counts)
    return {tuple(int(field, 2) for field in row) for row in fields}


@oracle
def is_one(x: UInt[4]) -> bool:
    return x == 1


@pytest.mark.parametrize("loader", LOADERS)
def test_one_reads_as_one_in_qiskit(loader):
    rows = run_on_every_input(LOADERS[loader](is_one), 1)
    assert {row[:2] for row in rows} == {(x, x == 1) for x in range(16)}


def test_one_reads_as_one_in_cirq():
    lines = cirq.LineQubit.range(5)
    circuit = cirq.Circuit(
        cirq.H.on_each(lines[:4]),
        is_one.to_cirq(),
        cirq.Moment(cirq.measure(lines[:4], key="x"), cirq.measure(lines[4], key="y")),
    )
    result = cirq.Simulator(seed=1).run(circuit, repetitions=300)
    assert set(result.multi_measurement_histogram(keys="xy")) == {(x, x == 1) for x in range(16)}


@pytest.mark.parametrize("loader", LOADERS)
@pytest.mark.parametrize("options", [{}, {"clifford_t": True, "dynamic": True}], ids=str)
def test_counts_read_as_the_python_values(loader, options):
    @oracle
    def f(a: UInt[2], b: Int[2]) -> Int[3]:
        return a + b

    rows = run_on_every_input(LOADERS[loader](f, **options), 2)
    assert rows == {(a, b % 4, (a + b) % 8, 0) for a in range(4) for b in range(-2, 2)}


@pytest.mark.parametrize("target", ["qiskit", "qasm2", "cirq"])
@pytest.mark.parametrize("optimize", ["gates", "qubits"])
def test_a_controlled_oracle_stays_coherent_through_measurements(target, optimize):
    f = oracle(lambda x: 2 < x < 7 and x != 4, args=[UInt[3]], optimize=optimize)
    op = QHadamard(4) & f.phase_op.controlled(1)
    expected = np.zeros((16, 2 ** (op.cost().qubits - 4)))
    expected[:, 0] = [-0.25 if x - 8 in (3, 5, 6) else 0.25 for x in range(16)]
    for state in final_states(TARGETS[target](op, clifford_t=True, dynamic=True)):
        assert_same(state, expected.ravel(), target)


def test_an_array_reads_as_decode_takes_it():
    @oracle
    def f(items: Array[UInt[2], 2]) -> bool:
        return items == [1, 3]

    (found,) = [row[0] for row in run_on_every_input(f.to_qiskit(), 1) if row[1]]
    assert f.decode(found) == ([1, 3],)


@pytest.mark.parametrize("phase", [False, True])
def test_strict_parsers_know_every_gate(phase):
    f = oracle(lambda x: x == 77, args=[UInt[7]])
    openqasm3.parse(f.to_qasm(phase=phase))
    for load in LOADERS.values():
        assert load(f, phase=phase).num_qubits == (f.phase_op if phase else f.op).cost().qubits


def test_names_that_clash():
    @oracle
    def f(x: bool, h: bool, t: bool, N: bool, qreg: bool, qreg_: bool, θ: bool, result: bool):
        return x ^ h ^ t ^ N ^ qreg ^ qreg_ ^ θ ^ result

    expected = ["x_", "h_", "t_", "n", "qreg__", "qreg_", "theta", "result", "result_"]
    for loader in "qasm2", "qasm3":
        assert [register.name for register in LOADERS[loader](f).qregs] == expected
    assert len(circuit_from_qasm(f.to_qasm(2)).all_qubits()) == 9
    assert [register.name for register in f.to_qiskit().qregs] == [*f.parameters, "result_"]


@settings(max_examples=25)
@given(st.lists(st.text() | st.sampled_from([*sorted(QASM_RESERVED), "_", "X", "unand"])))
def test_any_names_become_distinct_identifiers(names):
    chosen = distinct(names, for_qasm=True)
    assert len(set(chosen)) == len(names)
    assert all(re.fullmatch("[a-z][A-Za-z0-9_]*", name) for name in chosen)
    assert not QASM_RESERVED.intersection(chosen)


def test_every_reserved_word_is_a_usable_argument():
    keywords = {word.strip("'") for word in qasm3Lexer.literalNames}
    gates = {gate.name for gate in qasm2.LEGACY_CUSTOM_INSTRUCTIONS}
    words = sorted({word for word in keywords | gates | {"U", "CX", "π"} if word.isidentifier()})
    names = distinct(words, for_qasm=True)
    declarations = "".join(f"qreg {name}[1];\n" for name in names)
    two = f'OPENQASM 2.0;\ninclude "qelib1.inc";\n{declarations}'
    assert qasm2.loads(two, custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS).num_qubits
    three = f'OPENQASM 3.0;\ninclude "stdgates.inc";\n{declarations}'
    assert qasm3.loads(three).num_qubits == len(words)


def test_a_name_cannot_add_statements():
    f = oracle(lambda a: a, args=[bool])
    f.__name__ = "f\nreset a;\r\u2028θ"
    assert f.to_qasm().isascii()
    assert dict(qasm3.loads(f.to_qasm()).count_ops()) == {"cx": 1}


def test_an_unused_argument_keeps_its_qubit():
    @oracle
    def f(a: bool, b: bool, c: bool) -> bool:
        return a and c

    qubits = f.cost().qubits
    assert sorted(f.to_cirq().all_qubits()) == cirq.LineQubit.range(qubits)
    assert cirq.NamedQubit("b_0") in circuit_from_qasm(f.to_qasm(2)).all_qubits()
    for load in LOADERS.values():
        assert [register.name for register in load(f).qregs][:3] == ["a", "b", "c"]


@pytest.mark.parametrize("target", TARGETS)
@pytest.mark.parametrize("clifford_t", [False, True])
def test_the_global_phase_is_kept(target, clifford_t):
    op = oracle(lambda x: x == 0, args=[UInt[2]]).phase_op
    matrix = unitary(TARGETS[target](op, clifford_t=clifford_t))
    step = len(matrix) // 4
    assert_same(matrix[::step, ::step], np.diag([-1, 1, 1, 1]), target)


@pytest.mark.parametrize("loader", ["qiskit", "qasm3"])
def test_a_constant_predicate_is_minus_the_identity(loader):
    f = oracle(lambda x: x < 9, args=[UInt[2]])
    assert_close(unitary(LOADERS[loader](f, phase=True)), -np.eye(4))
    assert_close(unitary(f.to_cirq(phase=True)), -np.eye(4))


def test_an_expression_takes_the_place_of_qiskits_gate():
    text, order = "(b | ~a) & (c ^ a) & d", ["d", "a", "b", "c"]
    ours = Operator(oracle.from_expression(text, order).to_qiskit(phase=True)).data
    assert_close(ours[:16, :16], Operator(PhaseOracleGate(text, order)).data)
