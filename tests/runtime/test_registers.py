import copy
import gc
import operator

import numpy as np
import pytest
from hypothesis import given

from qruntime import Machine, Qbitset, QCnot, QHadamard, QNot, Qreg, QSwap
from tests.runtime.reference import randoms

pytestmark = pytest.mark.usefixtures("machine")

BELL = QHadamard(1) & QCnot([0], [1])


def test_allocate_assign_and_measure():
    register = Qreg(5, 3)
    assert (len(register), str(register.measure())) == (5, "00011")
    register.assign(28)
    assert Qreg(register.measure()).measure() == Qbitset("11100")
    assert Qreg().measure() == Qbitset("0")


def test_any_width():
    value = 7**7000
    assert Qreg(20_000, value).measure() == value


def test_views_share_their_qubits():
    register = Qreg(8, 0b10110010)
    views = [
        register[3],
        register[-2],
        register(2, 5),
        register[::-2],
        register[[6, 1]],
        Qreg(register),
    ]
    assert [str(view.measure()) for view in views] == ["1", "1", "11001", "0010", "10", "10110010"]
    assert [int(qubit.measure()) for qubit in register[:3]] == [1, 0, 1]
    assert register[Qbitset("10")].addresses == register[2].addresses
    (register[7] & register[0]).assign(0b10)
    assert copy.copy(register).measure() == 0b00110011


def test_concatenating_in_place_leaves_other_views_alone():
    register = alias = Qreg(2, 1)
    view = register[:]
    register &= Qreg(1, 1)
    assert register is alias
    assert (str(register.measure()), str(view.measure())) == ("011", "01")


def test_resizing_acts_at_the_front(machine):
    register = Qreg(3, 0b101)
    register += 2
    assert str(register.measure()) == "00101"
    first = register[2]
    register -= 3
    assert (str(register.measure()), first.measure(), machine.qubits_in_use) == ("01", 1, 3)


def test_a_qubit_is_freed_when_its_last_register_goes(machine):
    register = Qreg(4, 15)
    view = register[1:3]
    register.release()
    register.release()
    assert (machine.qubits_in_use, view.measure()) == (2, 3)
    del view
    assert machine.qubits_in_use == 0
    with Qreg(6) as reused:
        assert (reused.addresses, reused.measure()) == (tuple(range(6)), 0)
    assert (machine.qubits_in_use, repr(reused)) == (0, "<Qreg, released>")


def test_a_register_in_a_reference_cycle_is_freed(machine):
    cycle = [Qreg(3, 7)]
    cycle.append(cycle)
    del cycle
    gc.collect()
    assert machine.qubits_in_use == 0


@pytest.mark.parametrize("discard", [Qreg.release, lambda qubit: qubit.assign(1), Qreg.measure])
def test_discarding_half_a_bell_pair_leaves_a_mixture(machine, discard):
    outcomes = []
    for _ in range(40):
        kept, other = Qreg(), Qreg()
        BELL(kept & other)
        discard(other)
        outcomes.append(round(machine.probabilities(kept)[1], 9))
        QHadamard(1)(kept)
        np.testing.assert_allclose(machine.probabilities(kept), [0.5, 0.5])
    assert set(outcomes) == {0, 1}


def test_discarding_a_separable_qubit_keeps_the_others_coherent():
    register = Qreg(2)
    QHadamard(2)(register)
    register -= 1
    QHadamard(1)(register)
    assert register.measure() == 0


@given(randoms)
def test_registers_behave_as_lists_of_shared_bits(rng):
    with Machine() as machine:
        live = []  # (register, one mutable cell for each qubit)
        for _ in range(25):
            action = rng.choice(["new", "view", "join", "drop", "grow", "shrink", "swap", "flip"])
            if action == "new" or not live:
                bits = [rng.randint(0, 1) for _ in range(rng.randint(1, 4))]
                live.append((Qreg(Qbitset(bits)), [[bit] for bit in bits]))
            else:
                _act(rng, action, live)
            assert machine.qubits_in_use == len({id(cell) for _, cells in live for cell in cells})
        assert all(list(each.measure()) == [bit for [bit] in cells] for each, cells in live)


def _act(rng, action, live):
    (register, cells), (other, other_cells) = rng.choice(live), rng.choice(live)
    if action == "view":
        indexes = rng.sample(range(len(cells)), rng.randint(1, len(cells)))
        live.append((register[indexes], [cells[i] for i in indexes]))
    elif action == "join" and set(map(id, cells)).isdisjoint(map(id, other_cells)):
        live.append((register & other, cells + other_cells))
    elif action == "drop":
        live.pop(rng.randrange(len(live)))
    elif action == "grow":
        register += 1
        cells.insert(0, [0])
    elif action == "shrink" and len(cells) > 1:
        register -= 1
        del cells[0]
    elif action == "swap":
        QSwap(len(cells))(register)
        for cell, bit in zip(cells, [bit for [bit] in reversed(cells)], strict=True):
            cell[0] = bit
    elif action == "flip":
        QNot(1)(register)
        cells[0][0] ^= 1


def _elsewhere():
    with Machine():
        return Qreg(1)


@pytest.mark.parametrize(
    ("misuse", "error", "message"),
    [
        (lambda r: r & r[1], ValueError, "qubit 1 of the first is qubit 0 of the second"),
        (lambda r: operator.iand(r, r), ValueError, "must not overlap"),
        (lambda r: r & _elsewhere(), ValueError, "two different machines"),
        (lambda r: _elsewhere().machine.probabilities(r), ValueError, "another machine"),
        (lambda r: r[3], IndexError, "index 3 is out of range"),
        (lambda r: r[-4], IndexError, "out of range"),
        (lambda r: r(1, 3), IndexError, "out of range"),
        (lambda r: r[[0, -3]], ValueError, "0 is repeated"),
        (lambda r: r[2:1], ValueError, "at least one qubit"),
        (lambda r: r[0.5], TypeError, "integer, not float"),
        (lambda r: r.assign(8), ValueError, "does not fit"),
        (lambda r: r.assign(-1), ValueError, "does not fit"),
        (lambda r: r.assign(Qbitset("01")), ValueError, "3 bits, not 2"),
        (lambda r: r.assign(None), TypeError, "integer, not NoneType"),
        (lambda r: Qreg(2, 4), ValueError, "does not fit"),
        (lambda r: Qreg(0), ValueError, "at least 1"),
        (lambda r: Qreg(2**40), ValueError, "at most"),
        (lambda r: Qreg(r, 1), TypeError, "must come with a size"),
        (lambda r: operator.isub(r, 3), ValueError, "at least one qubit"),
        (lambda r: operator.iadd(r, -1), ValueError, "at least 0"),
        (lambda r: QNot(4)(r), ValueError, "too short"),
        (copy.deepcopy, TypeError, "cannot be copied"),
    ],
)
def test_misuse_changes_nothing(machine, misuse, error, message):
    register = Qreg(3, 5)
    sent = list(machine.device.log)
    with pytest.raises(error, match=message):
        misuse(register)
    assert machine.device.log == sent
    assert (str(register.measure()), machine.qubits_in_use) == ("101", 3)


@pytest.mark.parametrize(
    "use",
    [
        len,
        Qreg,
        Qreg.measure,
        Qreg.__enter__,
        QHadamard(0),
        lambda r: r.assign(0),
        lambda r: r[0],
        lambda r: Qreg() & r,
        lambda r: operator.iadd(r, 1),
        lambda r: r.machine.sample(r, 1),
    ],
)
def test_a_released_register_is_refused(use):
    register = Qreg(2)
    register.release()
    with pytest.raises(ValueError, match="has been released"):
        use(register)


def test_a_register_contains_its_views():
    register = Qreg(4)
    assert register[2] in register and register[::-1] in register
    assert register[1:] not in register[:2]
    with Machine():
        assert Qreg(1) not in register


def test_a_mask_is_not_taken_for_indexes():
    with pytest.raises(TypeError, match="not a mask of bools"):
        Qreg(2)[[True, False]]
    with pytest.raises(TypeError, match="not a mask of bools"):
        QHadamard([False, True])
