from itertools import product

import pytest

from qfunc import Array, Bytes, CompileError, Int, UInt, oracle
from qfunc.algorithms import maximum, minimum


def cubic(x: Int[4]):
    return x**3 - 40 * x


def wrapped(x: UInt[4]) -> Int[3]:
    return 5 * x


def pair(x: UInt[4]) -> tuple[Int[2], Array[UInt[3], 2]]:
    return x % 3 - 1, [x % 2, x // 2]


def text(x: UInt[4]) -> Bytes[2]:
    return bytes([x % 5, 200 - x])


def flag(x: UInt[4]) -> bool:
    return x == 6


def constant(x: UInt[4]):
    return 3


@pytest.mark.parametrize("function", [cubic, wrapped, pair, text, flag, constant])
@pytest.mark.parametrize(("algorithm", "best"), [(minimum, min), (maximum, max)])
def test_agrees_with_python(function, algorithm, best):
    f = oracle(function)
    result = algorithm(f, seed=0)
    assert result.output == f(result.value) == best(f(*f.decode(bits)) for bits in range(16))


def test_several_arguments():
    def distance(a: Int[3], b: UInt[3]):
        return abs(a + 2) + abs(b - 5)

    result = minimum(distance, seed=0)
    assert (result.value, result.output) == ((-2, 5), 0)
    farthest = max(distance(a, b) for a, b in product(range(-4, 4), range(8)))
    assert maximum(distance, seed=0).output == farthest


def test_a_function_that_always_raises_is_refused_rather_than_called():
    def broken(x: UInt[2]) -> UInt[2]:
        return 1 // (x - x)

    with pytest.raises(CompileError):
        minimum(broken)
