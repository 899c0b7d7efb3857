"""The paper's Hadamard chain: composition cancels all but the two gates at the ends."""

from qruntime import QHadamard, Qop, Qreg


def build_chain(size: int) -> Qop:
    circuit = Qop()
    for i in range(size - 1):
        circuit << QHadamard(2).offset(i)
    return circuit


if __name__ == "__main__":
    circuit = build_chain(6)
    print(circuit)
    myreg = Qreg(6)
    circuit(myreg)
    bits = myreg.measure()
    print("measured", bits)
    assert circuit.depth == 1
    assert bits[1:-1] == 0
