import math

import numpy as np
import pytest

from qfunc import UInt, oracle
from qfunc.algorithms import count, phase_estimation
from qruntime import QGlobalPhase, QHadamard, QNot, QPhase
from tests.algorithms.helpers import below, distribution


def closed_form(phase, precision):
    """The chance of each reading of a phase."""
    size = 2**precision
    offsets = phase - np.arange(size) / size
    return np.abs(np.exp(2j * np.pi * np.outer(offsets, np.arange(size))).mean(axis=1)) ** 2


@pytest.mark.parametrize("numerator", range(16))
def test_an_exact_phase_is_read_exactly(numerator):
    result = phase_estimation(QPhase(1, turns=numerator / 16), 1, precision=4, seed=0)
    assert (result.value, result.oracle_calls, result.shots) == (numerator / 16, 15, 1)


def test_the_state_is_a_value_or_an_operator():
    op = QPhase([0], turns=1 / 4) & QPhase([1], turns=1 / 8)
    assert [phase_estimation(op, x, precision=3).value * 8 for x in range(4)] == [0, 1, 2, 3]
    assert phase_estimation(QNot(1), QNot(1) & QHadamard(1), precision=3).value == 1 / 2
    assert phase_estimation(QGlobalPhase(turns=5 / 8), precision=3).value == 5 / 8


def test_the_circuit_follows_the_closed_form():
    circuit = phase_estimation(QPhase(1, turns=0.3), 1, precision=5).circuit
    assert np.allclose(distribution(circuit, 5), closed_form(0.3, 5))


def test_measuring_one_qubit_at_a_time_follows_the_closed_form():
    op, trials = QPhase(1, turns=0.3), 300
    readings = [int(phase_estimation(op, 1, precision=3, seed=s).value * 8) for s in range(trials)]
    expected = trials * closed_form(0.3, 3)
    assert (abs(np.bincount(readings, minlength=8) - expected) < 4 * np.sqrt(expected)).all()


def test_the_sign_of_the_diffuser_survives_the_control():
    assert count(below(3, 3), precision=6, seed=0).value == 3


@pytest.mark.parametrize("marked", range(9))
def test_every_count(marked):
    result = count(below(marked, 3), precision=6, shots=3, seed=marked)
    assert (result.low, result.value, result.high) == (marked, marked, marked)
    assert (result.oracle_calls, result.shots) == (3 * 63, 3)


def test_counting_follows_the_closed_form():
    circuit = count(below(5, 4), precision=4, shots=1).circuit
    phase = math.asin(math.sqrt(5 / 16)) / math.pi
    assert circuit.width == 4 + 4
    expected = (closed_form(phase, 4) + closed_form(-phase, 4)) / 2
    assert np.allclose(distribution(circuit, 4), expected)


def test_a_coarse_count_says_how_coarse_it_is():
    result = count(below(300, 10), precision=4, seed=0)
    assert (result.low, result.value, result.high) == (150, 316, 512)


def test_counting_preimages():
    def residue(x: UInt[4]):
        return x % 5

    assert count(residue, equals=0, precision=7, shots=3, seed=0).value == 4


def test_counting_controls_only_the_middle_of_each_oracle():
    f = oracle(lambda a, b: a * b == 6, args=[UInt[3], UInt[3]])
    one_step = count(f, precision=1, shots=1).circuit.cost().toffolis
    assert one_step <= f.cost(phase=True).toffolis + 6 + 3


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: count(below(1, 2), precision=0), ValueError, "precision must be at least 1"),
        (lambda: count(below(1, 2), precision=10**9), ValueError, "precision must be at most"),
        (lambda: count(below(1, 2), precision=0.1), TypeError, "precision must be an integer"),
        (lambda: count(below(1, 2), precision=2, shots=0), ValueError, "shots must be at least"),
        (lambda: phase_estimation(len, precision=2), TypeError, "op must be a Qop"),
        (lambda: phase_estimation(QNot(1), 2, precision=2), ValueError, "state must be at most 1"),
        (lambda: phase_estimation(QNot(1), "0", precision=2), TypeError, "a Qop or an integer"),
    ],
)
def test_bad_arguments(call, error, message):
    with pytest.raises(error, match=message):
        call()
