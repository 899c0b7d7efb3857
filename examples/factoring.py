"""Find the factors of 143 with Grover's search."""

from qfunc import UInt, oracle
from qfunc.algorithms import grover


@oracle
def factors(a: UInt[8], b: UInt[8]) -> bool:
    return 1 < a <= b and a * b == 143


result = grover(factors)
print(f"{result.value}, found with {result.oracle_calls} oracle calls")
print(factors.phase_op.cost())
assert result.value == (11, 13)
