import pytest

from qfunc import Array, CompileError, Int, UInt, oracle, u2, u4
from qruntime import Qreg
from tests.api.helpers import run_classically


@oracle
def times(x: u4, k) -> u4:
    return x * k % 15 if x < 15 else x


def permutation(op):
    return [run_classically(op, bits)[0] for bits in range(1 << op.width)]


@pytest.mark.parametrize("optimize", ["gates", "qubits"])
def test_modular_multiplication(optimize):
    f = oracle(times, optimize=optimize)
    op = f.bind(k=7).inplace_op(f.bind(k=13))
    assert permutation(op) == [x * 7 % 15 for x in range(15)] + [15]
    with Qreg(4, 2) as register:
        op(register)
        assert register.measure() == 14


def test_a_control_reaches_only_the_middles():
    op = times.bind(k=7).inplace_op(times.bind(k=13))
    controlled = op.controlled(1)
    assert permutation(controlled) == [*range(16), *(16 + x for x in permutation(op))]
    assert controlled.cost().toffolis <= op.cost().toffolis + 3 * 4


@pytest.mark.parametrize(
    "inverse", [lambda p, q: (q, p - q), lambda pair: (pair[1], pair[0] - pair[1])]
)
def test_a_plain_inverse_of_several_arguments(inverse):
    f = oracle(lambda a, b: (a + b, a), args=[u2, Int[2]], returns=tuple[u2, u2])
    expected = [(a + b) % 4 * 4 + a for a in range(4) for b in range(4)]
    assert permutation(f.inplace_op(inverse)) == expected


def test_an_inverse_may_group_the_lines_differently():
    swap = oracle(lambda xs: xs[::-1], args=[Array[Int[2], 2]])
    rotate = oracle(lambda x: x << 2 | x >> 2, args=[u4], returns=u4)
    assert permutation(swap.inplace_op(rotate)) == [x % 4 * 4 + x // 4 for x in range(16)]


def test_a_wrong_inverse_is_refused_with_the_one_input_that_shows_it():
    f = oracle(lambda x: x + 1, args=[UInt[32]], returns=UInt[32])
    assert f.inplace_op(lambda y: y - 1).width == 32
    with pytest.raises(
        CompileError, match="gives 123456789, which the inverse takes to 0"
    ) as caught:
        f.inplace_op(lambda y: 0 if y == 123456789 else y - 1)
    assert caught.value.witness == (123456788,)


def modular_times(x: UInt[32], k, n) -> UInt[32]:
    return x * k % n if x < n else x


def test_an_unproved_inverse_is_refused():
    k, n = 0x9E3779B9, 2**32 - 5
    f = oracle(modular_times, max_conflicts=10).bind(n=n)
    with pytest.raises(CompileError, match=r"(?s)cannot prove.*max_conflicts"):
        f.bind(k=k).inplace_op(f.bind(k=pow(k, -1, n)))


def test_a_wide_odd_multiplier_needs_no_solver():
    k = 0x9E3779B97F4A7C15
    f = oracle(lambda x: (x ^ x >> 32) * k, args=[UInt[64]], returns=UInt[64], max_conflicts=10)

    def inverse(y):
        x = y * pow(k, -1, 2**64) % 2**64
        return x ^ x >> 32

    assert run_classically(f.inplace_op(inverse), 3**40)[0] == f(3**40)


def test_the_budget_of_qubits_holds_for_the_inverse_too():
    inverse = oracle(lambda y: y * 171, args=[UInt[8]], returns=UInt[8])
    op = oracle(lambda x: x * 3, args=[UInt[8]], returns=UInt[8], max_qubits=17).inplace_op(inverse)
    assert op.cost().qubits <= 17 < inverse.cost().qubits
    assert permutation(op) == [x * 3 % 256 for x in range(256)]


def test_widths_must_agree():
    with pytest.raises(CompileError, match="the 4 bits of the arguments, not 5"):
        oracle(lambda x: x + 1, args=[u4]).inplace_op(lambda y: y - 1)
    with pytest.raises(CompileError, match="take and return 4 bits, not 2 and 2"):
        times.bind(k=1).inplace_op(oracle(lambda x: x, args=[u2]))
