"""The paper's four programs, as they stand in examples/."""

import itertools

import numpy as np
import pytest

from examples.paper_grover import run_grover
from examples.paper_hadamard_chain import build_chain
from examples.paper_order_finding import find_order, generate_multiply, run_order_finding
from examples.paper_three_input_adder import build_three_adder
from qruntime import Machine, Simulator
from qruntime.devices import Wrapper


class Watcher(Wrapper):
    """Keeps the distribution from which the last measurement was drawn."""

    def measure(self, locations):
        self.chances = self.probabilities(locations)
        return super().measure(locations)


@pytest.fixture
def watcher():
    with Machine(Watcher(Simulator(seed=1))) as machine:
        yield machine.device


@pytest.mark.parametrize("size", [1, 2, 3])
def test_the_adder_adds_every_three_numbers(size):
    expected = np.zeros((8**size, 8**size))
    for column, (x, y, z) in enumerate(itertools.product(range(2**size), repeat=3)):
        expected[column - z + (x + y + z) % 2**size, column] = 1
    np.testing.assert_allclose(build_three_adder(size).matrix(), expected, atol=1e-12)


def test_the_adder_has_the_papers_28_slices():
    adder = build_three_adder(4)
    assert (adder.width, adder.depth, adder.cost().gates) == (12, 28, 40)


@pytest.mark.parametrize("size", [2, 6, 500])
def test_the_hadamard_chain_is_two_gates_in_one_slice(size):
    assert list(build_chain(size).slices()) == [("h", ((0,), (size - 1,)), 0.0)]


def test_grover_succeeds_as_often_as_theory_says(watcher):
    assert run_grover(lambda x: x == 45, 6) == 45
    assert watcher.chances[45] == pytest.approx(np.sin(13 * np.arcsin(1 / 8)) ** 2)


@pytest.mark.parametrize(("q", "modulus"), [(7, 15), (2, 21), (1, 5)])
def test_the_multiplier_permutes_the_residues(q, modulus):
    matrix = generate_multiply(q, modulus).matrix()
    images = [i * q % modulus if i < modulus else i for i in range(len(matrix))]
    np.testing.assert_array_equal(matrix, np.eye(len(matrix))[:, images])


def test_order_finding_peaks_at_multiples_of_one_over_the_order(watcher):
    assert run_order_finding(7, 15, n=3, epsilon=0.25) in (0, 8, 16, 24)
    np.testing.assert_allclose(watcher.chances[::8], [1 / 4] * 4)


def test_an_order_that_is_not_a_power_of_two(watcher):
    assert find_order(2, 7) == 3
