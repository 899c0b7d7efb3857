"""The paper's Grover search, for a function that is true of exactly one input."""

import math
from collections.abc import Callable

from qfunc import phase_oracle
from qruntime import Machine, Qbitset, QHadamard, Qreg, Simulator


def f_0(x: int) -> bool:
    return x == 0


def run_grover(f: Callable[[int], bool], n: int) -> Qbitset:
    # The paper repeats sqrt(N) times, which overshoots. This is about (π/4) sqrt(N).
    repetitions = math.floor(math.pi / (4 * math.asin(2 ** (-n / 2))))
    oracle = phase_oracle(f, n)
    invert_zero = phase_oracle(f_0, n)
    mixer = QHadamard(n)
    invert_mean = mixer & invert_zero & mixer
    grover_step = oracle & invert_mean
    register = Qreg(n)
    mixer(register)
    for _ in range(repetitions):
        grover_step(register)
    return register.measure()


def is_inverse_of_77(x: int) -> bool:
    return 77 * x % 256 == 1


if __name__ == "__main__":
    with Machine(Simulator(seed=1)):
        found = int(run_grover(is_inverse_of_77, 8))
    print(f"77 * {found} = 1 modulo 256")
    assert is_inverse_of_77(found)
