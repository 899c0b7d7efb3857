"""The constructions that only wide operands, odd constants and whole tables reach."""

import random

import pytest

from qfunc._logic import Xag, lower
from qfunc._logic.small_functions import cheapest_recipe
from qfunc._logic.xag import Network, truth_variables
from qfunc._words import Graph, Output, Program
from tests.logic.graphs import columns


def checked_ands(build, reference, widths, result_width):
    """The AND count, once the network agrees with `reference`. A negative width is signed."""
    graph = Graph()
    inputs = [graph.input(abs(width), width < 0) for width in widths]
    network = lower(Program(graph, (Output(build(graph, *inputs), result_width),)))
    rng = random.Random(0)
    samples = [
        [rng.choice([x.lo, x.hi, *(rng.randint(x.lo, x.hi) for _ in range(6))]) for _ in range(300)]
        for x in inputs
    ]
    found = network.evaluate(columns(samples, map(abs, widths)), (1 << 300) - 1)
    assert found == columns([list(map(reference, *samples))], [result_width])
    return network.count_ands()


@pytest.mark.parametrize("seed", range(25))
def test_wide_products_multiples_and_remainders(seed):
    rng = random.Random(seed)
    widths = [rng.randint(5, 40) * rng.choice([1, -1]) for _ in range(2)]
    width = rng.randint(30, 90)
    k = rng.getrandbits(rng.randint(4, 60)) * rng.choice([1, -1]) | 1
    m = rng.choice([3, 7, 10, 255, 257, 65521, -13, rng.getrandbits(16) | 3])
    cases = [
        (lambda g, a, b: g.sub(a, g.shl(g.mul(a, b), 2)), lambda a, b: a - 4 * a * b),
        (lambda g, a, b: g.add(g.mul(a, a), g.mul(b, k)), lambda a, b: a * a + b * k),
        (lambda g, a, b: g.add(g.mod(a, m), g.floordiv(b, m)), lambda a, b: a % m + b // m),
    ]
    for build, reference in cases:
        checked_ands(build, reference, widths, width)


def test_pinned_counts_of_wide_operations():
    assert checked_ands(Graph.mul, lambda a, b: a * b, [32, 32], 32) == 557
    assert checked_ands(lambda g, x: g.mul(x, x), lambda x: x * x, [16], 32) == 141
    k = 0x9E3779B1
    assert checked_ands(lambda g, x: g.mul(x, k), lambda x: x * k, [32], 32) == 109
    assert checked_ands(lambda g, x: g.mod(x, 7), lambda x: x % 7, [32], 3) == 38


@pytest.mark.parametrize(
    ("table", "ands"),
    [
        ([12, 5, 6, 11, 9, 0, 10, 13, 3, 14, 15, 8, 4, 7, 1, 2], 4),  # PRESENT's S-box
        ([x ^ (~(x >> 1 | x << 4) & (x >> 2 | x << 3)) & 31 for x in range(32)], 5),  # Keccak's chi
        ([x * 0x1234 if x in (5, 200) else 7 for x in range(256)], 13),  # two sparse entries
        ([x ^ x >> 1 for x in range(1024)], 0),  # Gray code
    ],
)
def test_tables(table, ands):
    size, width = len(table).bit_length() - 1, max(table).bit_length()
    assert checked_ands(lambda g, x: g.table(x, table), table.__getitem__, [size], width) == ands


def test_recipes_give_their_function_in_at_most_three_ands():
    for table in random.Random(0).sample(range(1 << 16), 3000):
        xag = Xag()
        inputs = [xag.input() for _ in range(4)]
        network = Network(xag, inputs, [cheapest_recipe(table, 4).build(xag, inputs)])
        assert network.evaluate(truth_variables(4), 0xFFFF) == [table]
        assert network.count_ands() <= 3
