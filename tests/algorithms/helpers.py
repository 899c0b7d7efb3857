from qfunc import UInt, oracle
from qruntime import Machine, Qreg, Simulator
from qruntime.devices import NullDevice


class DeadDevice(NullDevice):
    """Ignores its gates, and reads every qubit as 0."""

    def measure(self, locations):
        return [0] * len(locations)


def below(limit, width):
    """The predicate with exactly `limit` solutions."""
    return oracle(lambda x: x < limit, args=[UInt[width]], returns=bool)


def distribution(circuit, lines):
    """The exact chance of each value on the first lines, after `circuit` on |0...0>."""
    with Machine(Simulator(seed=0)) as machine:
        register = Qreg(circuit.width)
        circuit(register)
        return machine.probabilities(register[:lines])
