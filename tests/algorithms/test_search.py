import math

import numpy as np
import pytest

from benchmarks import workloads
from qfunc import Array, Bytes, CompileError, Int, UInt, oracle
from qfunc.algorithms import amplify, deutsch_jozsa, grover, grover_all, grover_step
from qfunc.algorithms._amplification import limits, share_of
from qruntime import QCnot, QHadamard, QPhase
from tests.algorithms.helpers import below, distribution


def factors(a: UInt[4], b: UInt[4]) -> bool:
    return 1 < a <= b and a * b == 143


def square(x: Int[4]):
    return x * x


def test_several_arguments_give_a_tuple_and_one_is_bare():
    assert grover(factors, seed=0).value == (11, 13)
    assert grover(oracle(factors).bind(a=11), seed=0).value == 13


def test_values_are_decoded_to_their_types():
    def wanted(n: Int[3], flags: Array[bool, 2], *, text: Bytes[1]) -> bool:
        return n == -3 and flags == [True, False] and text == b"q"

    assert grover(wanted, solutions=1, seed=0).value == (-3, [True, False], b"q")


def test_a_solution_that_is_falsy_is_found():
    assert grover(below(1, 3), seed=0).value == 0
    assert grover_all(below(1, 3), seed=0).value == [0]


def test_subset_sum():
    chosen = grover(workloads.subset_sum, seed=0).value
    assert sum(w for w, take in zip(workloads.WEIGHTS, chosen, strict=True) if take) == 50


@pytest.mark.parametrize("width", [1, 2, 4])
def test_the_step_is_the_exact_matrix(width):
    size = 2**width
    signs = np.diag([-1 if x < 1 + width // 2 else 1 for x in range(size)])
    expected = (np.full((size, size), 2 / size) - np.eye(size)) @ signs
    assert np.allclose(grover_step(below(1 + width // 2, width)).matrix(), expected)


@pytest.mark.parametrize("marked", [0, 1, 3, 20, 64])
@pytest.mark.parametrize("iterations", [1, 2, 7])
def test_success_probability_follows_the_closed_form(marked, iterations):
    circuit = QHadamard(6) & grover_step(below(marked, 6)) ** iterations
    angle = math.asin(math.sqrt(marked / 64))
    expected = math.sin((2 * iterations + 1) * angle) ** 2
    assert distribution(circuit, 6)[:marked].sum() == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize(
    ("marked", "width", "iterations"),
    [(9, 4, 0), (8, 4, 0), (16, 4, 0), (7, 4, 1), (1, 2, 1), (1, 1, 0), (1, 8, 12), (3, 10, 14)],
)
def test_a_known_count_gets_the_best_number_of_iterations(marked, width, iterations):
    result = grover(below(marked, width), solutions=marked, seed=1)
    assert result.value < marked
    assert result.oracle_calls == iterations * result.shots
    success = distribution(result.circuit, width)[:marked].sum()
    angle = math.asin(math.sqrt(marked / 2**width))
    assert success == pytest.approx(math.sin((2 * iterations + 1) * angle) ** 2)
    assert success >= max(marked / 2**width, 1 - marked / 2**width) - 1e-12


@pytest.mark.parametrize("claimed", [0, 1, 16, 64])
def test_a_wrong_count_still_finds_a_solution(claimed):
    # A quarter marked is found in one iteration; three quarters are then never found.
    assert grover(below(48, 6), solutions=claimed, seed=0).value < 48
    assert grover(below(1, 6), solutions=claimed, seed=0).value == 0


@pytest.mark.parametrize("solutions", [None, 1])
def test_no_solution_stops_with_none(solutions):
    def impossible(x: UInt[3]) -> bool:
        return x * x == 2

    assert grover(impossible, solutions=solutions, seed=0).value is None


@pytest.mark.parametrize("width", range(1, 15))
@pytest.mark.parametrize("miss", [0.5, 1e-2, 1e-6])
def test_the_miss_probability_holds_for_every_number_of_solutions(width, miss):
    size = 2**width
    angles = np.arcsin(np.sqrt(np.arange(1, size) / size))
    missed = np.ones(size - 1)
    for limit in limits(math.ceil(math.sqrt(size)), miss):
        missed *= 1 / 2 + np.sin(4 * limit * angles) / (4 * limit * np.sin(2 * angles))
    assert missed.max() <= miss


def test_a_series_of_searches_shares_the_miss_probability():
    assert sum(share_of(0.01, earlier) for earlier in range(1000)) < 0.01


def test_a_larger_miss_probability_gives_up_sooner():
    hasty, careful = (grover(below(0, 6), miss_probability=p, seed=0) for p in (0.1, 1e-6))
    assert (hasty.shots, careful.shots) == (7 + 6, 7 + 31)


def test_oracle_calls_grow_as_the_square_root():
    needle = below(1, 10)
    calls = [grover(needle, seed=seed).oracle_calls for seed in range(20)]
    assert 0.5 * 32 < np.mean(calls) < 2.25 * 32


def test_equals_finds_a_preimage():
    assert grover(square, equals=64, seed=0).value == -8
    assert grover(square, equals=0, seed=0).value == 0
    assert grover(square, equals=2, seed=0).value is None
    assert grover(square, equals=10**6, seed=0).value is None
    assert grover(below(7, 3), equals=False, seed=0).value == 7


def test_equals_compares_the_wrapped_result():
    def wrapping(x: UInt[4]) -> Int[4]:
        return x + 6

    assert grover_all(wrapping, equals=-1, seed=0).value == [9]
    assert grover_all(wrapping, equals=1, seed=0).value == [11]


def test_equals_takes_any_sequence():
    def split(x: UInt[5]) -> tuple[Array[UInt[2], 2], bool]:
        return [x >> 3, x >> 1 & 3], x & 1

    assert grover(split, equals=[(2, 3), True], seed=0).value == 0b10111


def test_equals_keeps_on_error_and_the_qubit_limit():
    @oracle(on_error=7, max_qubits=16)
    def quotient(x: UInt[3]) -> UInt[3]:
        return 6 // x

    result = grover(quotient, equals=7, seed=0)
    assert result.value == 0
    assert result.circuit.cost().qubits <= 16


def test_formulas_can_be_searched():
    formula = oracle.from_expression("a | ~b | c")
    assert grover(formula, equals=False, seed=0).value == (False, True, False)
    assert len(grover_all(formula, seed=0).value) == 7


@pytest.mark.parametrize("marked", [0, 1, 5, 8])
def test_all_solutions(marked):
    assert grover_all(below(marked, 3), seed=marked).value == list(range(marked))


def test_all_solutions_are_sorted_by_value():
    assert grover_all(square, equals=9, seed=0).value == [-3, 3]


def biased(turns):
    """Each of three lines is 1 with probability sin²(π turns)."""
    return QHadamard(3) & QPhase(3, turns=turns) & QHadamard(3)


def is_seven(x: UInt[3]) -> bool:
    return x == 7


def test_amplification_follows_the_closed_form():
    chance = math.sin(math.pi * 0.1) ** 6
    result = amplify(is_seven, biased(0.1), probability=chance, seed=0)
    angle = math.asin(math.sqrt(chance))
    assert (result.value, result.oracle_calls) == (7, 26)
    assert distribution(result.circuit, 3)[7] == pytest.approx(math.sin(53 * angle) ** 2)


def test_amplification_reaches_down_to_the_least_probability():
    assert amplify(is_seven, biased(0.05), min_probability=1e-5, seed=0).value == 7


def test_amplification_stays_within_the_prepared_states():
    all_equal = QHadamard(1) & QCnot([0], [1]) & QCnot([0], [2]) & QCnot([0], [3])
    assert amplify(is_seven, all_equal, seed=0).value == 7
    assert amplify(is_seven, QHadamard(2), seed=0).value is None


def test_a_function_that_can_raise_is_refused_with_its_own_arguments():
    def ratio(a: UInt[2], b: UInt[2]) -> UInt[2]:
        return a // b

    with pytest.raises(CompileError) as caught:
        grover(ratio, equals=1)
    assert caught.value.witness[1] == 0


def byte(x: UInt[8]) -> UInt[8]:
    return x


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: grover(3), TypeError, "function, not int"),
        (lambda: grover(byte), TypeError, r"must return bool, not UInt\[8\].*equals="),
        (lambda: grover(byte, equals=256), ValueError, "equals must be from 0 to 255"),
        (lambda: grover(byte, equals="a"), TypeError, "equals must be an integer"),
        (lambda: grover(is_seven, solutions=9), ValueError, "solutions must be at most 8"),
        (lambda: grover(is_seven, solutions=-1), ValueError, "at least 0, not -1"),
        (lambda: grover(is_seven, solutions=1.0), TypeError, "integer, not float"),
        (lambda: grover(is_seven, miss_probability=0), ValueError, "above 0"),
        (lambda: grover(is_seven, seed="a"), TypeError, "seed must be an integer"),
        (lambda: grover(oracle(is_seven).bind(x=7)), ValueError, "at least one bit"),
        (lambda: amplify(is_seven, oracle(is_seven)), TypeError, "use its .op"),
        (lambda: amplify(is_seven, QHadamard(3), probability=2), ValueError, "at most 1"),
    ],
)
def test_bad_arguments(call, error, message):
    with pytest.raises(error, match=message):
        call()


def test_a_sequence_of_one_bit_is_no_predicate():
    def boxed(x: UInt[3]):
        return (x == 3,)  # always true

    for algorithm in grover, grover_all, grover_step, deutsch_jozsa:
        with pytest.raises(TypeError, match="must return bool, not tuple"):
            algorithm(boxed)
    assert grover_all(boxed, equals=(True,), seed=0).value == [3]


def test_an_operator_is_not_taken_for_a_function():
    with pytest.raises(TypeError, match="a function or an oracle, not Qop"):
        grover(QHadamard(2))
