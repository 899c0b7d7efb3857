import pickle

import numpy as np
import pytest

from qruntime import Qbitset


def test_bit_0_is_the_most_significant():
    bits = Qbitset(5, 3)
    assert bits == Qbitset("00011") == Qbitset([0, 0, 0, True, 1]) == 3 == Qbitset(bits)
    assert (len(bits), int(bits), str(bits), list(bits)) == (5, 3, "00011", [0, 0, 0, 1, 1])
    assert (bits[0], bits[-1], bits[2:4], bits[::-1]) == (0, 1, Qbitset("01"), 24)


def test_it_acts_as_its_integer():
    bits = Qbitset("01011")
    assert bits == np.uint8(11)
    assert bits != Qbitset("1011")
    assert {11: "found"}[bits] == "found"
    assert (hex(bits), f"{bits:02x}", f"{bits:>6}", f"{bits}") == ("0xb", "0b", " 01011", "01011")
    assert (bool(bits), bool(Qbitset(3)), int(Qbitset(""))) == (True, False, 0)
    assert eval(repr(bits)) == pickle.loads(pickle.dumps(bits)) == bits


@pytest.mark.parametrize(
    ("build", "error", "message"),
    [
        (lambda: Qbitset(3, 8), ValueError, "from 0 to 7, not 8"),
        (lambda: Qbitset(3, -1), ValueError, "from 0 to 7, not -1"),
        (lambda: Qbitset(99, 1 << 50_000), ValueError, "not a 50,001-bit number"),
        (lambda: Qbitset(3, 1.0), TypeError, "integer, not float"),
        (lambda: Qbitset("1_0"), ValueError, "not '_'"),
        (lambda: Qbitset([0, 2]), ValueError, "not 2"),
        (lambda: Qbitset("01", 1), TypeError, "must come with a size"),
        (lambda: Qbitset("01")[2], IndexError, "index 2 is out of range"),
    ],
)
def test_bad_arguments(build, error, message):
    with pytest.raises(error, match=message):
        build()


def test_a_numpy_integer_compares_with_the_value_from_either_side():
    bits = Qbitset(5, 3)
    assert (np.int64(3) == bits, np.uint8(1) == bits, np.int64(3) != bits) == (True, False, False)


def test_zero_padding_keeps_the_value():
    assert f"{Qbitset(5, 3):08}" == "00000011"
