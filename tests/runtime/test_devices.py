from collections import Counter

import numpy as np
import pytest

from qruntime import (
    Gate,
    Machine,
    OutOfQubitsError,
    QCnot,
    QFourier,
    QHadamard,
    QNot,
    QPhase,
    Qreg,
    QToffoli,
    Simulator,
)
from qruntime.devices import (
    PAPER_GATES,
    Bytecode,
    Device,
    GateSet,
    NoisyDevice,
    NullDevice,
    Recorder,
    TimingModel,
    Wrapper,
)


def test_the_recorder_disassembles_a_program(machine):
    register = Qreg(4, 0b0101)
    (QCnot([1, 3], [0, 2]) & QPhase([0], -3) & QPhase([1], 40) & QPhase([2], turns=0.3))(register)
    register.measure()
    register.release()
    assert str(machine.device).splitlines() == [
        "x             q1 q3",
        "cx            q1,q0 q3,q2",
        "phase(-1/8)   q0",
        "phase(1/2^40) q1",
        "phase(0.3)    q2",
        "measure       q0 q1 q2 q3 -> 1111",
        "reset         q0 q1 q2 q3",
    ]


def test_a_device_needs_only_three_methods():
    class Bits(Device):
        gate_set = GateSet(["x", "cx", "ccx"])

        def __init__(self):
            self.ones = set()

        def run(self, code):
            for gate in code.gates():
                if self.ones.issuperset(gate.lines[:-1]):
                    self.ones ^= {gate.lines[-1]}

        def reset(self, locations):
            self.ones -= set(locations)

        def measure(self, locations):
            return [int(location in self.ones) for location in locations]

    with Machine(Bits()) as machine:
        register = Qreg(5, 0b11110)
        QNot(1).controlled(4)(register)
        assert register.measure() == 31
        with pytest.raises(ValueError, match="cannot lower h on line 0"):
            QHadamard(1)(register)
        with pytest.raises(NotImplementedError, match="Bits cannot give probabilities"):
            machine.probabilities(register)


def timed(op, **options):
    with Machine(TimingModel(NullDevice(), **options)) as machine:
        register = Qreg(op.width)
        op(register)
        return machine.device.elapsed, machine.device.swaps


def test_a_slice_takes_as_long_as_its_slowest_gate():
    op = QHadamard(4) & QCnot([0, 2], [1, 3])
    assert timed(op, durations={"h": 2, "cx": 10}) == (12, 0)
    assert timed(op, durations={"h": 2, "cx": 10}, parallel=False) == (28, 0)
    assert timed(QFourier(50)) == (QFourier(50).depth - 1, 0)  # the swaps take no time


@pytest.mark.parametrize(
    ("op", "layout", "swaps"),
    [
        (QCnot([0], [1]), "line", 0),
        (QCnot([0], [8]), "line", 14),
        (QCnot([0], [8]), (3, 3), 6),
        (QCnot([1], [4]), (3, 3), 0),
        (QCnot([2], [3]), (3, 3), 4),
        (QToffoli([0], [2], [1]), "line", 0),
        (QToffoli([0], [6], [2]), "line", 8),
    ],
)
def test_distant_qubits_are_swapped_together_and_back(op, layout, swaps):
    assert timed(op, layout=layout) == (1 + 3 * swaps, swaps)


def test_timing_counts_repeats_measurements_and_resets():
    with (
        Machine(TimingModel(durations={"measure": 100, "reset": 1000})) as machine,
        Qreg(2) as pair,
    ):
        ((QHadamard(1) & QCnot(0, 1)) ** 4)(pair)
        pair.measure()
    assert machine.device.elapsed == 8 + 100 + 1000


def test_a_grid_limits_the_qubits():
    with Machine(TimingModel(layout=(2, 3))), pytest.raises(OutOfQubitsError):
        Qreg(7)


def test_without_noise_the_inner_device_gets_the_same_bytecode():
    inner, code = Recorder(), Bytecode.from_gates([Gate("and", (0, 1, 2))])
    NoisyDevice(inner).run(code)
    assert inner.log == [code]


def test_faults_follow_their_gate_and_are_uniform_over_paulis():
    inner = Recorder(NullDevice())
    noisy = NoisyDevice(inner, gate_error={"cx": 1}, seed=0)
    code = Bytecode.from_gates([Gate("cx", (3, 5)), Gate("h", (0,))])
    for _ in range(900):
        noisy.run(code)
    counts = Counter(tuple(entry.gates()) for entry in inner.log)
    assert len(counts) == 15
    assert all(35 < count < 90 for count in counts.values())
    for first, *faults, last in counts:
        assert [first, last] == list(code.gates())
        assert {fault.lines for fault in faults} <= {(3,), (5,)}


@pytest.mark.parametrize(("pauli", "flipped"), [((1, 1, 1), 0.2), ((1, 0, 0), 0.3), ((0, 0, 1), 0)])
def test_the_rate_of_bit_flips(pauli, flipped):
    inner = Recorder(NullDevice())
    NoisyDevice(inner, gate_error=0.3, pauli=pauli, seed=0).run(
        Bytecode.from_gates([Gate("h", (0,))] * 2000)
    )
    assert sum(gate.name == "x" for gate in inner.gates()) / 2000 == pytest.approx(
        flipped, abs=0.03
    )


def test_noise_stays_within_the_inner_gate_set_and_ancillas_come_back_clean():
    for inner in [Recorder(Simulator(seed=0), gate_set=PAPER_GATES), Recorder(Simulator(seed=0))]:
        with Machine(NoisyDevice(inner, gate_error=0.5, seed=0)):
            register = Qreg(4, 0b1110)
            QNot(1).controlled(3)(register)
            assert Qreg(2).measure() == 0
        assert {gate.name for gate in inner.gates()} <= inner.gate_set.gates - {"and", "unand"}


def test_readout_errors_agree_in_every_view_and_leave_the_state():
    inner = Simulator()
    with Machine(NoisyDevice(inner, readout_error=(0.1, 0.3), seed=0)) as machine:
        register = Qreg(2, 0b10)
        expected = np.kron([0.3, 0.7], [0.9, 0.1])
        np.testing.assert_allclose(machine.probabilities(register), expected)
        measured = Counter(int(register.measure()) for _ in range(1000))
        for counts in (machine.sample(register, 1000), measured):
            np.testing.assert_allclose([counts[i] / 1000 for i in range(4)], expected, atol=0.05)
        assert inner.measure([0, 1]) == [1, 0]


@pytest.mark.parametrize(
    ("build", "error", "message"),
    [
        (lambda: Recorder(Simulator), TypeError, "Device instance"),
        (lambda: Recorder(gate_set=["h"]), TypeError, "GateSet, not list"),
        (lambda: Recorder(capacity=0), ValueError, "at least 1"),
        (lambda: TimingModel(durations={"cnot": 1}), ValueError, "not 'cnot'"),
        (lambda: TimingModel(durations={"cx": -1}), ValueError, "at least 0"),
        (lambda: TimingModel(layout="ring"), ValueError, "not 'ring'"),
        (lambda: TimingModel(layout=(0, 3)), ValueError, "rows must be at least 1"),
        (lambda: NoisyDevice(gate_error=1.5), ValueError, "from 0 to 1"),
        (lambda: NoisyDevice(gate_error={"cnot": 0.1}), ValueError, "not 'cnot'"),
        (lambda: NoisyDevice(readout_error=(0.1,)), ValueError, "a pair"),
        (lambda: NoisyDevice(pauli=(0, 0, 0)), ValueError, "three weights"),
        (lambda: NullDevice().measure([0]), NotImplementedError, "cannot measure"),
    ],
)
def test_bad_arguments(build, error, message):
    with pytest.raises(error, match=message):
        build()


def test_a_wrapper_may_declare_its_gates_and_capacity_in_the_class():
    class Small(Wrapper):
        capacity, gate_set = 4, PAPER_GATES

        def run(self, code):
            self.names = {gate.name for gate in code.gates()}

    with Machine(Small()) as machine:
        QToffoli(1)(Qreg(3))
        assert machine.device.names == {"h", "cphase"}
        with pytest.raises(OutOfQubitsError):
            Qreg(5)
