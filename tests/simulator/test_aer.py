import random

import numpy as np
import pytest

from qfunc import UInt, oracle
from qfunc.algorithms import grover
from qruntime import Machine
from qruntime.devices import AerDevice
from tests.simulator.reference import Pair, code, layer
from tests.simulator.test_random_circuits import observe, random_gates, some

noise = pytest.importorskip("qiskit_aer.noise")
METHODS = ["statevector", "density_matrix", "matrix_product_state"]
BELL = [("h", (3,)), ("cx", (3, 7))]


def device(seed=1, **options):
    return AerDevice(seed, max_parallel_threads=1, **options)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed", range(4))
def test_agrees_with_the_reference_as_qubits_join_between_measurements(method, seed):
    rng = random.Random(seed)
    pair = Pair(device(seed, method=method), 5)
    lines = rng.sample(pair.lines, 5)
    for width in (2, 3, 5, 5):
        pair.run(layer("h", lines[:width]) + random_gates(rng, lines[:width], 15))
        pair.measure(some(rng, lines)[:2])
        observe(rng, pair, some(rng, lines))
    pair.check_with_phases()


@pytest.mark.parametrize("method", METHODS)
def test_a_measurement_repeats_and_its_partner_agrees(method):
    aer, outcomes = device(method=method), set()
    for _ in range(8):
        aer.run(code(BELL))
        [bit] = aer.measure([3])
        assert aer.measure([7, 0, 3]) == [bit, 0, bit]
        outcomes.add(bit)
        aer.reset([3, 7])
    assert outcomes == {0, 1}


def test_resetting_half_a_pair_leaves_no_coherence():
    aer = device()
    aer.run(code(BELL))
    aer.reset([3])
    aer.run(code([("h", (7,))]))
    np.testing.assert_allclose(aer.probabilities([3, 7]), [0.5, 0.5, 0, 0], atol=1e-12)


def test_sampling_leaves_the_state():
    aer = device()
    aer.run(code(BELL))
    assert set(aer.sample([7, 0, 3], 100)) == {0b000, 0b101}
    aer.run(code(BELL[::-1]))
    assert aer.sample([3, 7], 100) == {0: 100}


def test_aers_own_seed_option_repeats_a_run_without_correlating_its_measurements():
    def coin_flips():
        aer = device(None, seed_simulator=5)
        flips = []
        for _ in range(12):
            aer.run(code([("h", (0,))]))
            flips += aer.measure([0])
            aer.reset([0])
        return flips

    assert coin_flips() == coin_flips()
    assert set(coin_flips()) == {0, 1}


@pytest.mark.parametrize("method", METHODS[:2])
def test_single_precision_survives_from_job_to_job(method):
    pair = Pair(device(method=method, precision="single"), 4)
    for seed in range(3):
        pair.run(layer("h", pair.lines) + random_gates(random.Random(seed), pair.lines, 30))
        pair.measure([seed])
    error = abs(pair.device.probabilities(pair.lines) - pair.reference.probabilities(pair.lines))
    assert 0 < error.max() < 1e-5


def test_a_noise_model_is_passed_through():
    model = noise.NoiseModel()
    model.add_all_qubit_quantum_error(noise.pauli_error([("X", 0.25), ("I", 0.75)]), "x")
    aer = device(noise_model=model)
    aer.run(code([("x", (0,)), ("ccx", (0, 1, 2))]))
    np.testing.assert_allclose(aer.probabilities([0]), [0.25, 0.75])


def test_too_many_qubits_are_refused_and_the_device_stays_usable():
    aer = device()
    aer.run(code([("x", (0,))]))
    with pytest.raises(MemoryError, match="statevector of 50 qubits needs 16 PiB"):
        aer.run(code(layer("h", range(50))))
    assert aer.measure([0, 1]) == [1, 0]


def test_a_method_whose_state_cannot_be_carried_over_is_refused():
    with pytest.raises(ValueError, match=r"method must be one of .*, not 'unitary'"):
        AerDevice(method="unitary")


def test_a_compiled_search_runs_on_aer():
    marked = oracle(lambda x: x * 3 == 15, args=[UInt[3]], optimize="qubits")
    with Machine(device()):
        assert grover(marked, solutions=1, seed=1).value == 5
