"""A recursion that CPython may have no room for is refused, however its calls are made."""

import sys

import pytest

from tests.frontend.checking import from_body, refusal

RECURSIONS = [
    "def down(n):\n    return n and 1 + down(n - 1)",
    "def down(n):\n    return n and 1 + down(*[n - 1])",
    "def down(n):\n    return n and 1 + sum(down(n - 1) for _ in [0])",
    "def down(n):\n    return n and 1 + [down(n - 1) for _ in [0]][0]",
    "def down(n):\n    return n and 1 + sum(map(down, [n - 1]))",
    "def down(n):\n    return n and 1 + max([0], key=lambda _: down(n - 1))",
    "def down(n):\n    return n and 1 + functools.partial(down, n - 1)()",
    "@functools.cache\ndef down(n):\n    return n and 1 + down(n - 1)",
    "@oracle(returns=u16)\ndef down(n: u16):\n    return n and 1 + down(n - 1)",
    "def up(n):\n    yield n and sum(up(n - 1))\ndef down(n):\n    return next(up(n))",
    "class down:\n    def __init__(self, n):\n        self.next = n and down(n - 1)",
]


@pytest.fixture(autouse=True)
def low_limit(default_recursion_limit):
    sys.setrecursionlimit(500)


def deepest(world):
    """The most that CPython manages from here."""
    down = from_body("", "0", world).function.__globals__["down"]
    for depth in range(500):
        getattr(down, "cache_clear", int)()
        try:
            down(depth + 1)
        except RecursionError:
            return depth
    raise AssertionError("it never overflows")


@pytest.mark.parametrize("world", RECURSIONS)
def test_a_recursion_that_overflows_is_refused(world):
    depth = deepest(world)
    f = from_body("x: bool", f"bool(down({depth + 1})) if x else 0", world, on_error=0)
    assert "setrecursionlimit" in refusal(f).diagnostic.help
    assert from_body("x: bool", f"bool(down({depth // 8})) if x else 0", world).verify().ok


def test_the_limit_is_followed():
    f = from_body("x: bool", "down(600) + x", RECURSIONS[0])
    assert "limit of 500" in refusal(f).diagnostic.title
    sys.setrecursionlimit(800)
    assert f.verify().ok
    sys.setrecursionlimit(500)
    assert "limit of 500" in refusal(f).diagnostic.title


def test_a_depth_that_no_input_reaches_is_no_error():
    assert from_body("x: u2", "down(600) if x * x == 2 else x", RECURSIONS[0]).verify().ok


@pytest.mark.parametrize("world", RECURSIONS[2::5])
def test_raising_the_limit_does_not_lift_that_of_compiled_code(world):
    sys.setrecursionlimit(5000)
    f = from_body("x: bool", "down(800) + x", world)
    try:
        f(False)
    except RecursionError:
        assert "recursion limit" in refusal(f).diagnostic.title
