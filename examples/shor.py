"""Factor 221 with Shor's algorithm, on modular multiplications compiled from Python."""

from math import gcd

from qfunc.algorithms import factor, order

N = 221

# The quantum part finds the least r with 2^r = 1 (mod N).
r = order(2, N, seed=1).value
print(f"2 has order {r} modulo {N}")
assert r == 24

# Then N divides (2^(r/2) - 1)(2^(r/2) + 1), and here it divides neither bracket alone.
half = pow(2, r // 2, N)
print(f"gcd({half} - 1, {N}) = {gcd(half - 1, N)}, gcd({half} + 1, {N}) = {gcd(half + 1, N)}")

# `factor` does all of that, and draws another base when one fails.
result = factor(N, seed=1)
p, q = result
print(f"{N} = {p} * {q}, found with {result.oracle_calls} controlled multiplications")
print(result.circuit.cost())
assert (p, q) == (13, 17)
