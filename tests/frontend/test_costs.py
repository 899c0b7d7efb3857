"""Toffoli counts that depend on how the front end spells things. Lower them as they improve."""

import pytest

from tests.frontend.checking import from_body

FLAGS, BYTES = "xs: Array[bool, 16]", "xs: Array[u8, 8]"
GF_PRODUCT = """
p = 0
while b:
    if b & 1:
        p ^= a
    a <<= 1
    if a & 256:
        a ^= 0x11B
    b >>= 1
return p
"""


@pytest.mark.parametrize(
    "toffolis, parameters, source",
    [
        (15, FLAGS, "all(xs)"),
        (15, FLAGS, "for x in xs:\n    if x:\n        return False\nreturn True"),
        (
            15,
            FLAGS,
            "ok = True\nfor x in xs:\n    if x:\n        ok = False\n        break\nreturn ok",
        ),
        (15, FLAGS, "len([x for x in xs if x])"),
        (28, FLAGS, "sum([i for i, x in enumerate(xs) if x])"),
        (56, f"{BYTES}, i: u3", "xs[i]"),
        (69, f"{BYTES}, i: u3, v: u8", "xs[i] = v\nreturn xs"),
        (112, BYTES, "max(xs)"),
        (304, BYTES, "sorted(xs)"),
        (32, "a: Bytes[4], b: Bytes[4]", "a < b"),
        (31, "x: u32", "bin(x).count('1')"),
        (31, "x: u32", "x.bit_length()"),
        (144, "x: u32, n: u5", "(x << n | x >> 32 - n) & 0xFFFFFFFF"),
        (64, "a: u8, b: u8", GF_PRODUCT),
        (0, "x: u8", "if x > 5:\n    unused = x * x\nreturn x"),
    ],
)
def test_toffolis(toffolis, parameters, source):
    f = from_body(parameters, source)
    assert f.cost().toffolis <= toffolis
    assert f.verify(samples=50, exhaustive=False).ok


def test_a_list_chosen_in_a_loop_costs_the_same_each_round():
    def cost(rounds):
        source = """
            for flag in flags:
                if flag:
                    xs = xs[1:] + xs[:1]
                xs[0], xs[1] = xs[1], xs[0] ^ 1
            return xs
        """
        return from_body(f"xs: Array[u4, 3], flags: Array[bool, {rounds}]", source).cost().toffolis

    assert cost(20) <= 20 * 12


def test_ranges_end_euclids_loop_without_the_solver():
    f = from_body(
        "a: UInt[12], b: UInt[12]", "while b:\n    a, b = b, a % b\nreturn a", max_conflicts=1
    )
    assert f.verify(samples=50).ok


@pytest.mark.parametrize(
    "source, expected",
    [
        ("a * b", "Int[6]"),
        ("a - a % 4", "UInt[3]"),
        ("a > b, a and b, 0", "tuple[bool, Int[3], UInt[1]]"),
        ("[a, a + 9]", "Array[UInt[5], 2]"),
        (
            "[v for v in (a, 1 - a % 2, a % 2) if v != 9][:2], bytes([a])",
            "tuple[Array[UInt[3], 2], Bytes[1]]",
        ),
    ],
)
def test_inferred_result_types(source, expected):
    assert str(from_body("a: u3, b: i3", source)._result_type) == expected
