import random

import pytest

from benchmarks import workloads
from qfunc import oracle

TEXTS = [
    "def f(a: i3, b: i3): return b and a // b + a % b",
    "def f(x: u4) -> i3: return (3, -1, 4, 100000, -5)[x] if x < 5 else -x",
    "def f(x: u3) -> tuple[u1, u3, bool, Int[1]]: return x > 2, x == 1 or x, x & 6, x < 3",
    "def f(min: Bytes[1], v1: bool) -> Bytes[2]: return [min[0] + v1, 300]",
    "def int(bool: tuple[u2, Array[i2, 2]]) -> u2: return bool[1][0] < bool[0]",
    "def f() -> Array[i4, 2]: return [15, 7]",
    "f = oracle(lambda x: (x ^ 9**50,), args=[u2])",
]


def explained(f):
    namespace = {}
    exec(f.explain(), namespace)
    return list(namespace.values())[-1]


@pytest.mark.parametrize("text", TEXTS)
def test_it_runs_and_agrees_to_the_type(text):
    f = oracle.from_source(text)
    function = explained(f)
    for bits in range(1 << f._interface.arguments.width):
        assert repr(function(*f.decode(bits))) == repr(f(*f.decode(bits)))


@pytest.mark.parametrize("name", ["gcd6", "sort4", "crc32", "aes_sbox", "sat20", "sha256"])
def test_workloads(name):
    f = oracle(getattr(workloads, name))
    function, rng = explained(f), random.Random(0)
    for _ in range(20):
        args = f.decode(rng.getrandbits(f._interface.arguments.width))
        assert function(*args) == f(*args)


def test_it_compiles_again():
    f = oracle.from_source(TEXTS[1])
    again = oracle.from_source(f.explain())
    assert again.verify().ok
    assert [again(x) for x in range(16)] == [f(x) for x in range(16)]


def test_a_formula():
    f = oracle.from_expression("a & ~b")
    assert (
        f.explain()
        == 'def expression(a: "bool", b: "bool") -> "bool":\n    return bool(a and not b)\n'
    )
