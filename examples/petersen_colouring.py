"""Colour the Petersen graph with three colours, so that no edge joins two of the same."""

from qfunc import Array, UInt, oracle
from qfunc.algorithms import grover

COLOURS = ["red", "green", "blue"]
PENTAGON = [(i, (i + 1) % 5) for i in range(5)]
SPOKES = [(i, i + 5) for i in range(5)]
STAR = [(i + 5, (i + 2) % 5 + 5) for i in range(5)]
EDGES = PENTAGON + SPOKES + STAR


@oracle
def is_proper(colour: Array[UInt[2], 10]) -> bool:
    if any(c >= len(COLOURS) for c in colour):
        return False
    return all(colour[u] != colour[v] for u, v in EDGES)


result = grover(is_proper, seed=1)
names = [COLOURS[c] for c in result.value]
print("outer:", *names[:5])
print("inner:", *names[5:])
print(f"found among {4**10:,} candidates with {result.oracle_calls} oracle calls")
print(is_proper.phase_op.cost())
assert all(names[u] != names[v] for u, v in EDGES)
