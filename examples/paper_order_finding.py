"""The paper's order finding: the least r with x^r = 1 modulo N, by phase estimation."""

import math
from fractions import Fraction

from qfunc import UInt, oracle
from qruntime import Machine, Qbitset, QFourier, QHadamard, Qop, Qreg, QSwap, Simulator


def generate_multiply(q: int, N: int) -> Qop:
    """M(q): |i> -> |iq mod N> if i < N, and no change otherwise."""
    Word = UInt[(N - 1).bit_length()]
    q_inverse = pow(q, -1, N)

    @oracle
    def multiply(i: Word) -> Word:
        return i * q % N if i < N else i

    @oracle
    def divide(i: Word) -> Word:
        return i * q_inverse % N if i < N else i

    return multiply.inplace_op(divide)


def run_order_finding(x: int, N: int, n: int, epsilon: float) -> Qbitset:
    """A binary fraction that, with probability 1 - epsilon, is some s/r to n bits."""
    t = n + math.ceil(math.log2(1 + 1 / (2 * epsilon)))
    m = math.ceil(math.log2(N))
    q = x
    controlled_multiply = []
    for _ in range(t):
        controlled_multiply.append(generate_multiply(q, N).controlled(1))
        q = q * q % N
    mixer = QHadamard(t)
    phase = Qreg(t)
    eigen = Qreg(m, 1)
    mixer(phase)
    for i in range(t):
        controlled_multiply[i](phase[i] & eigen)
    # The paper leaves this step out, and without it the measurement is uniform noise.
    (~(QFourier(t) & QSwap(t)))(phase)
    return phase.measure()


def find_order(x: int, N: int) -> int:
    """The classical part: a continued fraction gives r, unless s and r have a common factor."""
    while True:
        mantissa = run_order_finding(x, N, n=2 * N.bit_length() + 1, epsilon=0.25)
        r = Fraction(int(mantissa), 2 ** len(mantissa)).limit_denominator(N).denominator
        # A poor estimate can give a multiple of the order.
        divisors = (d for d in range(1, r + 1) if r % d == 0)
        if order := next((d for d in divisors if pow(x, d, N) == 1), None):
            return order


if __name__ == "__main__":
    with Machine(Simulator(seed=1)):
        order = find_order(2, 21)
    print(f"the order of 2 modulo 21 is {order}")
    assert order == 6
