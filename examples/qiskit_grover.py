"""Give a compiled oracle to Qiskit's own Grover operator, and read the answer from Aer.

Needs the `aer` extra.
"""

import math

from qiskit import ClassicalRegister, QuantumCircuit, transpile
from qiskit.circuit.library import grover_operator
from qiskit_aer import AerSimulator

from qfunc import UInt, oracle


@oracle
def puzzle(a: UInt[3], b: UInt[3]) -> bool:
    return a + b == 9 and a - b == 3


# The circuit has the registers a, b and ancilla. Qiskit does not reflect about ancillas.
marker = puzzle.to_qiskit(phase=True)
step = grover_operator(marker)
arguments = marker.qregs[:2]

circuit = QuantumCircuit(*marker.qregs)
for register in arguments:
    circuit.h(register)
for _ in range(math.floor(math.pi / 4 * math.sqrt(2**6))):
    circuit.compose(step, inplace=True)
for register in arguments:
    bits = ClassicalRegister(len(register), f"read_{register.name}")
    circuit.add_register(bits)
    circuit.measure(register, bits)

simulator = AerSimulator(seed_simulator=1)
counts = simulator.run(transpile(circuit, simulator), shots=1000).result().get_counts()

# Qiskit prints the last register first. Each field is the Python value in binary.
likeliest = counts.most_frequent()
b, a = (int(field, 2) for field in likeliest.split())
print(f"a={a}, b={b} in {counts[likeliest]} of 1000 shots, on {circuit.num_qubits} qubits")
assert (a, b) == (6, 3)
assert counts[likeliest] > 950
