import numpy as np
import pytest

from qfunc import Array, Int, UInt, oracle
from qfunc.algorithms import PromiseError, bernstein_vazirani, deutsch_jozsa, simon
from tests.algorithms.helpers import below, distribution


@pytest.mark.parametrize("width", [1, 4, 12])
def test_deutsch_jozsa(width):
    for true, answer in (0, "constant"), (2**width, "constant"), (2**width // 2, "balanced"):
        result = deutsch_jozsa(below(true, width))
        assert (result.value, result.oracle_calls) == (answer, 1)
        assert distribution(result.circuit, width)[0] == pytest.approx(int(answer == "constant"))


def test_a_balanced_function_need_not_be_linear():
    def majority(bits: Array[bool, 9]) -> bool:
        return sum(bits) > 4

    assert {deutsch_jozsa(majority, seed=seed).value for seed in range(5)} == {"balanced"}


@pytest.mark.parametrize(("true", "width"), [(1, 3), (127, 8), (400, 12)])
@pytest.mark.parametrize("seed", range(3))
def test_neither_constant_nor_balanced(true, width, seed):
    with pytest.raises(PromiseError, match="must be constant or balanced"):
        deutsch_jozsa(below(true, width), seed=seed)


@pytest.mark.parametrize("secret", [0, 1, 0b1011001110, 1023])
@pytest.mark.parametrize("offset", [0, 1])
def test_bernstein_vazirani(secret, offset):
    def parity(x: UInt[10]) -> bool:
        return ((x & secret).bit_count() + offset) % 2

    result = bernstein_vazirani(parity)
    assert (result.value, result.oracle_calls) == (secret, 1)
    assert distribution(result.circuit, 10)[secret] == pytest.approx(1)


def test_the_mask_is_decoded_as_the_arguments():
    def parity(a: bool, rest: Array[bool, 3]) -> bool:
        return a ^ rest[2]

    assert bernstein_vazirani(parity).value == (True, [False, False, True])


def test_not_a_parity():
    with pytest.raises(PromiseError, match="must be the parity"):
        bernstein_vazirani(below(3, 4), seed=0)


def with_period(period, width):
    return oracle(lambda x: min(x, x ^ period), args=[UInt[width]])


@pytest.mark.parametrize(("period", "width"), [(1, 1), *((s, 3) for s in range(1, 8)), (0x2B5, 10)])
def test_simon(period, width):
    result = simon(with_period(period, width), seed=period)
    assert result.value == period
    assert max(1, width - 1) <= result.oracle_calls <= width + 10


def test_simon_measures_only_what_is_orthogonal_to_the_period():
    circuit = simon(with_period(0b1011, 4), seed=0).circuit
    expected = [0 if (y & 0b1011).bit_count() % 2 else 1 / 8 for y in range(16)]
    assert np.allclose(distribution(circuit, 4), expected)


@pytest.mark.parametrize("width", [1, 5, 9])
def test_one_to_one_has_no_period(width):
    assert simon(with_period(0, width), seed=0).value is None


def test_a_function_with_collisions_but_no_period():
    def square(x: Int[4]):
        return x * x * (x + 1)

    assert simon(square, seed=0).value is None


def test_several_periods():
    def coarse(x: UInt[5]):
        return x >> 2

    with pytest.raises(PromiseError, match="left 3 periods possible"):
        simon(coarse, seed=0)
