"""Faults that users of comparable compilers have reported, each with its right answer."""

import itertools

import numpy as np
import pytest

from qfunc import UInt, oracle
from tests.api.helpers import marked, table
from tests.frontend.checking import from_body


def solutions(f):
    return {tuple(np.atleast_1d(f.decode(bits)).tolist()) for bits in marked(f)}


@pytest.mark.parametrize(
    "parameter, source, expected",
    [
        pytest.param("x: UInt[3]", "(x + 1) - 6 < 0", range(5), id="negative intermediate"),
        pytest.param("x: UInt[3]", "x * x + x == 12", [3], id="same operand twice"),
        pytest.param("x: Int[3]", "x % 3 == 2", [-4, -1, 2], id="floored division"),
        pytest.param("x: Int[3]", "x >> 5 == -1", range(-4, 0), id="shift past the width"),
        pytest.param("x: UInt[3]", "2 < x <= 5", [3, 4, 5], id="chained comparison"),
        pytest.param("x: UInt[3]", "3 < x", range(4, 8), id="constant on the left"),
        pytest.param("i: UInt[2]", "(5, 2, 7, 2)[i] == 2", [1, 3], id="table look-up"),
    ],
)
def test_marked_inputs(parameter, source, expected):
    assert solutions(from_body(parameter, source)) == {(x,) for x in expected}


def test_a_guarded_partial_operation_is_no_error():
    assert solutions(from_body("a: UInt[2], b: UInt[2]", "b != 0 and a // b == 2")) == {(2, 1)}


def test_mixed_sign_and_width():
    found = solutions(from_body("a: Int[2], b: UInt[3]", "a < b"))
    assert found == {(a, b) for a, b in itertools.product(range(-2, 2), range(8)) if a < b}
    assert len(found) == 29


def test_early_returns():
    @oracle
    def f(x: UInt[3]) -> UInt[2]:
        if x > 5:
            return 0
        if x & 1:
            return 1
        return 2

    assert table(f.op, 2) == [2, 1, 2, 1, 2, 1, 0, 0]


def test_dead_code_is_not_evaluated():
    f = from_body("b: Array[bool, 4]", "not any(i < 3 and b[i] and b[i + 1] for i in range(4))")
    assert marked(f) == {0b0000, 0b0001, 0b0010, 0b0100, 0b0101, 0b1000, 0b1001, 0b1010}


def test_a_constant_function_keeps_its_sign():
    assert np.allclose(from_body("x: UInt[2]", "x < 9").phase_op.matrix(), -np.eye(4))


def test_arguments_keep_their_order():
    assert marked(from_body("z: bool, a: bool, m: bool", "m and not a and not z")) == {0b001}


def test_nothing_is_tabulated():
    f = from_body("a: UInt[64], b: UInt[64]", "a + b == 123456789")
    assert f.cost().toffolis <= 2 * 64 + 1
    assert f.verify().ok
