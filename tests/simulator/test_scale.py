"""Work that only fits if the cost follows the non-zero amplitudes. Memory is the yardstick."""

import math
import random
from itertools import pairwise

import numpy as np
import pytest

from qruntime import Simulator
from qruntime._simulator import classical
from tests.simulator.reference import code, fourier, inverse, layer, mark, where_equal

MEGABYTE = 1 << 20


def simulator(*circuits, max_memory=MEGABYTE):
    device = Simulator(1, max_memory=max_memory)
    for gates in circuits:
        device.run(code(gates))
    return device


def chain(lines):
    return [("cphase", pair, 0.5) for pair in pairwise(lines)]


def diffusion(lines, ancillas):
    return layer("h", lines) + mark(lines, 0, ancillas) + layer("h", lines)


def test_a_thousand_entangled_qubits():
    lines = range(1000)
    device = simulator([("h", (0,))] + [("cx", (line, line + 1)) for line in lines[:-1]])
    assert set(device.sample(lines, 50)) == {0, 2**1000 - 1}
    assert device.measure([500]) * 1000 == device.measure(lines)


def test_independent_registers_do_not_multiply():
    registers = [range(start, start + 8) for start in range(0, 80, 8)]
    gates = layer("h", range(80)) + [gate for lines in registers for gate in chain(lines)]
    assert simulator(gates, inverse(gates)).measure(range(80)) == [0] * 80


def test_the_fourier_transform_of_a_basis_state_stays_a_product():
    lines, bits = list(range(60)), random.Random(0).choices([0, 1], k=60)
    ones = layer("x", [line for line in lines if bits[line]])
    assert simulator(ones, fourier(lines), inverse(fourier(lines))).measure(lines) == bits


@pytest.mark.parametrize("kickback", [False, True])
def test_negating_a_parity_joins_nothing(kickback):
    lines, secret = range(64), random.Random(0).choices([0, 1], k=64)
    parity = [("x", (64,)), *[("cx", (line, 64)) for line in lines if secret[line]]]
    query = [*parity, ("phase", (64,), 0.5), *inverse(parity)]
    target = [("x", (64,)), ("h", (64,))] * kickback
    device = simulator(layer("h", lines) + target, parity if kickback else query)
    device.run(code(layer("h", lines) + inverse(target)))
    assert device.measure(range(65)) == [*secret, 0]


def test_amplitudes_that_cancel_leave_the_state():
    device = simulator()
    for start in range(0, 100, 10):
        lines = list(range(start, start + 11))  # overlapping, so that nothing is independent
        gates = layer("h", lines) + chain(lines) + fourier(lines)
        device.run(code(gates))
        device.run(code(inverse(gates)))
    assert device.measure(range(101)) == [0] * 101


def test_a_layer_that_cancels_most_of_what_it_creates():
    """Hadamards leave Bell pairs alone; the chain, done twice, puts them all in one cluster."""
    firsts = range(0, 20, 2)
    pairs = layer("h", firsts) + [("cx", (line, line + 1)) for line in firsts]
    device = simulator(pairs, chain(firsts), chain(firsts), max_memory=16 * MEGABYTE)
    device.run(code(layer("h", range(20)) + inverse(pairs)))
    assert device.sample(range(20), 100) == {0: 100}


@pytest.mark.parametrize("turns", [1e-6, 1e-10, 1e-13])
def test_real_small_amplitudes_are_kept(turns):
    tilt = [("h", (0,)), ("phase", (0,), turns), ("h", (0,))]
    device = simulator(tilt, [("cx", (0, 1)), ("cx", (1, 2)), ("h", (2,)), ("h", (1,))])
    assert device.probabilities([0])[1] == pytest.approx((math.pi * turns) ** 2, rel=1e-2, abs=0)


def test_a_long_search_matches_its_closed_form_and_tabulates_each_run_once(monkeypatch):
    tabulated, tabulate = [], classical.tabulate
    monkeypatch.setattr(classical, "tabulate", lambda *a: tabulated.append(a) or tabulate(*a))
    lines, ancillas = list(range(20)), range(20, 40)
    device = simulator(max_memory=64 * MEGABYTE)
    for steps in (3, 804):
        device.run(code(layer("h", lines)))
        step = code(mark(lines, 777_777, ancillas) + diffusion(lines, ancillas))
        for _ in range(steps):
            device.run(step)
        chance = math.sin((2 * steps + 1) * math.asin(2**-10)) ** 2
        assert device.probabilities(lines)[777_777] == pytest.approx(chance, rel=1e-10)
        assert device._state.owner[0].amplitudes.size == 2
        device.reset(lines)
    assert len(tabulated) == 2


def test_phase_estimation_of_a_search_never_stores_every_amplitude():
    """A quarter of the inputs are marked, so a step's eigenphases are a sixth of a turn."""
    lines, ancillas, controls = list(range(14)), range(14, 28), list(range(30, 36))
    device = simulator(layer("h", lines + controls), max_memory=2 * MEGABYTE)
    for power, control in enumerate(controls):

        def negate(flag, control=control):
            return [("cphase", (control, flag), 0.5)]

        oracle = where_equal(lines, 0, ancillas, lambda _, negate=negate: negate(ancillas[0]))
        flip = [*where_equal(lines, 0, ancillas, negate), ("phase", (control,), 0.5)]
        step = code(oracle + layer("h", lines) + flip + layer("h", lines))
        for _ in range(2**power):
            device.run(step)
    device.run(code(inverse(fourier(controls))))
    errors = np.array([[1 / 6], [5 / 6]]) - np.arange(64) / 64
    expected = (np.sin(64 * np.pi * errors) / (64 * np.sin(np.pi * errors))) ** 2
    np.testing.assert_allclose(device.probabilities(controls), expected.mean(axis=0), atol=1e-12)


@pytest.mark.parametrize(
    "gates",
    [
        chain(range(8)) + layer("h", [0, 3]) + [("cx", (3, 8)), ("cx", (4, 9))],
        mark(list(range(8)), 77, range(8, 16)) + diffusion(list(range(8)), range(8, 16)),
    ],
    ids=["keys", "fold"],
)
def test_samples_and_measurements_follow_the_probabilities(gates):
    circuit, lines = code(layer("h", range(8)) + gates), [8, 4, 1, 7, 20, 3]
    device = simulator()
    device.run(circuit)
    expected = device.probabilities(lines)
    sampled, measured = np.zeros((2, 64))
    for value, count in device.sample(lines, 100_000).items():
        sampled[value] = count
    for _ in range(300):
        measured[int("".join(str(device.measure([line])[0]) for line in lines), 2)] += 1
        device.reset(range(10))
        device.run(circuit)
    for counts, shots in ((sampled, 100_000), (measured, 300)):
        assert counts.sum() == shots
        assert np.all(abs(counts - shots * expected) <= 4.5 * np.sqrt(shots * expected))
