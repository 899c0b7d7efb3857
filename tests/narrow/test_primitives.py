"""Every primitive on all inputs, at small widths, with every amount of scratch space."""

import random
from itertools import product

import pytest

from qfunc._logic.xag import truth_variables
from qfunc._synthesis.narrow.adders import Adder, Carry
from qfunc._synthesis.narrow.chains import Chain
from qfunc._synthesis.narrow.lookups import Lookup
from qfunc._synthesis.narrow.permutations import Permutation
from qfunc._synthesis.narrow.templates import line_literals
from tests.narrow.checking import run_gates


def read(literal, case):
    return (case << 1 >> (literal >> 1) ^ literal) & 1


def number(literals, case):
    return sum(read(literal, case) << i for i, literal in enumerate(literals))


def check(primitive, action):
    """`action` maps the operand lines, as one integer with line 0 lowest, to their new value."""
    arity = primitive.arity
    cases = range(2 << arity)  # the extra bit is the borrowed line
    ones = (1 << len(cases)) - 1
    zeros = sum(1 << line for line in primitive.zeros)
    results = [action(case % (1 << arity) & ~zeros) for case in cases]
    wanted = [sum((r >> line & 1) << i for i, r in enumerate(results)) for line in range(arity)]
    *operands, borrowed = truth_variables(arity + 1)
    operands = [0 if line in primitive.zeros else bits for line, bits in enumerate(operands)]
    variants = [(clean, False) for clean in range(primitive.least, primitive.most + 1)]
    for clean, keep in variants + [(primitive.keeps, True)] * bool(primitive.keeps):
        template = primitive.template(clean, keep)
        assert template.clean <= clean
        assert not (template.borrows and clean)
        lines = [*operands, *[0] * template.clean, borrowed]
        run_gates(template.gates.tolist(), lines, ones)
        assert lines[:arity] == wanted
        assert keep or lines[arity:] == [*[0] * template.clean, borrowed]


@pytest.mark.parametrize("count", range(1, 8))
def test_chains(count):
    rng = random.Random(count)
    for prefixes in {0, *(rng.getrandbits(count) for _ in range(12))}:
        literals = tuple(line ^ rng.getrandbits(1) for line in line_literals(0, count))

        def action(case, literals=literals, prefixes=prefixes):
            bits = [read(literal, case) for literal in literals]
            terms = [all(bits[:i]) for i in range(count + 1) if i == count or prefixes >> i & 1]
            return case ^ sum(terms) % 2 << count

        check(Chain(literals, prefixes, rng.random() < 0.5), action)


def random_row(rng, width, start):
    """Literals that are mostly distinct lines from `start` on, and the number of those lines."""
    row, count = [], 0
    distinct = rng.choice([0.3, 0.7, 1])
    for _ in range(width):
        if rng.random() < distinct:
            count += 1
            row.append(2 * (start + count) + rng.getrandbits(1))
        else:
            row.append(rng.choice([0, *line_literals(start, count)]) ^ rng.getrandbits(1))
    return row, count


@pytest.mark.parametrize(("width", "controlled"), list(product(range(1, 6), (False, True))))
def test_adders(width, controlled):
    rng = random.Random(width)
    for _ in range(25):
        addend, count = random_row(rng, width, width)
        control = 2 * (width + count + 1) + rng.getrandbits(1) if controlled else 1
        sign = rng.choice([1, -1])

        def action(case, addend=addend, control=control, sign=sign):
            total = case + sign * read(control, case) * number(addend, case)
            return case >> width << width | total % (1 << width)

        check(Adder(tuple(addend), control, sign < 0, rng.random() < 0.3), action)


@pytest.mark.parametrize(
    "addend", [(1,) + (0,) * 9, (1, 1, 0, 1, 0, 0, 1, 1, 0, 1), (22, 24) + (0,) * 8]
)
def test_wide_adders_with_few_addend_lines(addend):
    def action(case):
        return case >> 10 << 10 | (case + number(addend, case)) % 1024

    check(Adder(addend, 1, False, False), action)


@pytest.mark.parametrize("seed", range(12))
def test_adders_that_compute_carries_again(seed):
    rng = random.Random(seed)
    width, control = 9, rng.choice([1, 22, 23])
    addend = tuple(rng.choices([0, 1, 20, 21], k=width))
    sign = rng.choice([1, -1])

    def action(case):
        total = case + sign * read(control, case) * number(addend, case)
        return case >> width << width | total % (1 << width)

    adder = Adder(addend, control, sign < 0, rng.random() < 0.3)
    assert adder.least == 4
    check(adder, action)


@pytest.mark.parametrize("width", range(1, 6))
def test_carries(width):
    rng = random.Random(width)
    for _ in range(25):
        a, count = random_row(rng, width, width)
        b = [line ^ rng.getrandbits(1) for line in line_literals(0, width)]
        invert = rng.getrandbits(1)

        def action(case, a=a, b=b, invert=invert, target=width + count):
            return case ^ ((number(a, case) + number(b, case)) >> width ^ invert) << target

        if a[0]:
            check(Carry(tuple(a), tuple(b), invert, rng.random() < 0.5), action)


@pytest.mark.parametrize(("size", "width"), list(product(range(1, 7), (1, 3))))
def test_lookups(size, width):
    rng = random.Random(size)
    for density in (0.2, 1):
        entries = tuple(rng.getrandbits(width) * (rng.random() < density) for _ in range(1 << size))
        check(
            Lookup(entries, width, density == 1),
            lambda case, entries=entries: case ^ entries[case % len(entries)] << size,
        )


@pytest.mark.parametrize(("size", "seed"), list(product(range(1, 5), range(8))))
def test_permutations(size, seed):
    entries = tuple(random.Random(seed).sample(range(1 << size), 1 << size))
    permutation = Permutation(entries)
    check(
        permutation,
        lambda case: sum((entries[case] >> j & 1) << at for j, at in enumerate(permutation.lines)),
    )
    assert permutation.template(1).toffolis <= 6


def test_the_s_box_of_present_takes_four_toffolis_and_no_line():
    permutation = Permutation(tuple(int(digit, 16) for digit in "c56b90ad3ef84712"))
    assert (permutation.most, permutation.template(0).toffolis) == (0, 4)


def test_toffoli_counts():
    chain = Chain(tuple(line_literals(0, 32)), 0, False)
    assert [chain.template(clean).toffolis for clean in (0, 1, 30)] == [120, 60, 31]
    adder = Adder(tuple(line_literals(32, 32)), 1, False, False)
    assert [adder.template(clean).toffolis for clean in (0, 1, 30)] == [61, 60, 31]
    constant = Adder((1, 0) * 16, 1, False, False)
    assert [constant.template(clean).toffolis for clean in (constant.least, 16, 30)] == [52, 44, 30]
    assert constant.least == 8
    assert adder.template(30, keep=True).adjoint_toffolis == 1
