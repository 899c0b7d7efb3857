"""Random whole programs against CPython. For a long run, see `python -m tests.fuzz --help`."""

from collections import Counter

from hypothesis import given, settings

from tests.fuzz.judge import COMPILED, RAISES, judge
from tests.fuzz.programs import Program, programs
from tests.fuzz.reduction import reduce


def test_circuits_agree_with_cpython_and_refusals_are_rare():
    outcomes = Counter()

    @settings(max_examples=100)
    @given(programs())
    def check(program):
        outcomes[judge(program)] += 1

    check()
    assert outcomes[COMPILED] >= 50
    assert outcomes[RAISES] >= 10
    assert outcomes.total() - outcomes[COMPILED] - outcomes[RAISES] <= 3, outcomes


def test_a_failing_program_is_cut_down():
    body = (
        "def f(a: u2):\n    b = a + 1\n    if b > 2:\n        return (a << b) - 3\n    return a\n"
    )
    smallest = reduce(
        Program(body, 0, False, 0),
        lambda program: "return a <<" in program.body or "(a <<" in program.body,
    )
    assert smallest.body == "def f(a: u2):\n    return a << b\n"
