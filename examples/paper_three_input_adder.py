"""The paper's three-input adder: |x>|y>|z> -> |x>|y>|x + y + z>, from two Fourier adders."""

from qruntime import QCondPhase, QFourier, Qop, Qreg, QSwap


def build_three_adder(size: int) -> Qop:
    phase_shifts = Qop()
    for i in range(size):
        phase_shifts << QCondPhase(size - i, i + 1).offset(i)
    transform = (QFourier(size) & QSwap(size)).offset(size)
    adder_2 = transform & phase_shifts & ~transform
    adder_3 = adder_2 >> size
    adder_3 << adder_2.split(size, size)
    return adder_3


if __name__ == "__main__":
    adder = build_three_adder(4)
    x, y, z = Qreg(4, 3), Qreg(4, 5), Qreg(4, 6)
    adder(x & y & z)
    total = int(z.measure())
    print(f"3 + 5 + 6 = {total}, in {adder.depth} time slices")
    assert total == 14
