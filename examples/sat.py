"""Satisfy a 3-SAT formula of 20 variables and 85 clauses with Grover's search."""

import random

from qfunc import Array, oracle
from qfunc.algorithms import grover

VARIABLES = 20


def satisfiable_clauses(count, rng):
    """Random clauses of (variable, wanted value) pairs that a hidden assignment satisfies."""
    hidden = [rng.random() < 0.5 for _ in range(VARIABLES)]
    clauses = []
    while len(clauses) < count:
        clause = [(v, rng.random() < 0.5) for v in rng.sample(range(VARIABLES), 3)]
        if any(hidden[v] == wanted for v, wanted in clause):
            clauses.append(clause)
    return clauses


CLAUSES = satisfiable_clauses(85, random.Random(3))


@oracle
def satisfies(x: Array[bool, VARIABLES]) -> bool:
    return all(any(x[v] == wanted for v, wanted in clause) for clause in CLAUSES)


result = grover(satisfies, seed=1)
print("assignment:", "".join("1" if value else "0" for value in result.value))
print(f"found among {2**VARIABLES:,} candidates with {result.oracle_calls} oracle calls")
print(satisfies.phase_op.cost())
assert satisfies(result.value)
