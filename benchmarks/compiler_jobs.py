"""How each tool is asked for each workload, and how its answer is counted.

`python -m benchmarks.compiler` runs this in a process of its own for each tool.
"""

from __future__ import annotations

import faulthandler
import json
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from importlib.metadata import version
from typing import Any, NamedTuple

from benchmarks import workloads
from qfunc import Array, UInt


def add8(a: UInt[8], b: UInt[8]) -> UInt[8]:
    return (a + b) % 2**8


def lt8(a: UInt[8], b: UInt[8]) -> bool:
    return a < b


def mul4(a: UInt[4], b: UInt[4]) -> UInt[8]:
    return a * b


CLAUSES12 = [clause for clause in workloads.CLAUSES if all(v < 12 for v, _ in clause)]


def sat12(x: Array[bool, 12]) -> bool:
    return all(any(x[v] == wanted for v, wanted in clause) for clause in CLAUSES12)


# The small ones are here so that the tools that cannot finish the large ones have a figure too.
WORKLOADS = {
    function.__name__: function
    for function in (
        *(add8, workloads.add32, lt8, workloads.lt32, workloads.eq_const32),
        *(mul4, workloads.mul8, workloads.popcount16, workloads.sort4, workloads.aes_sbox),
        *(sat12, workloads.sat20, workloads.sha256),
    )
}


class Counts(NamedTuple):
    toffolis: int  # an AND that is undone by measurement counts once
    unitary: int  # and here twice
    qubits: int


class Job(NamedTuple):
    run: Callable[[], Counts]
    note: str = ""  # how the circuit differs from a clean |x>|y> -> |x>|y xor f(x)>


def count_controlled_nots(controls: Iterable[int], qubits: int) -> Counts:
    """A NOT with k > 1 controls is a ladder of k - 2 ANDs on scratch qubits, then a Toffoli."""
    wide = [k for k in controls if k > 1]
    scratch = max(wide, default=2) - 2
    return Counts(sum(k - 1 for k in wide), sum(2 * k - 3 for k in wide), qubits + scratch)


def _cnf(clauses: Any, literals: tuple[str, str], either: str, both: str) -> str:
    spelled = (either.join(literals[sign].format(v) for v, sign in clause) for clause in clauses)
    return both.join(f"({clause})" for clause in spelled)


def _qfunc(optimize: str) -> dict[str, Job]:
    from qfunc import oracle

    def count(function: Callable[..., Any]) -> Counts:
        cost = oracle(function, optimize=optimize).cost()
        return Counts(cost.toffolis, cost.unitary.toffolis, cost.qubits)

    oracle(lambda x: x == 1, args=[UInt[2]], optimize=optimize).cost()  # finish the lazy imports
    return {name: Job(lambda f=function: count(f)) for name, function in WORKLOADS.items()}


def _qlasskit() -> dict[str, Job]:
    from qlasskit import qlassf, qlassfun
    from qlasskit.types.qint import QintImp

    class Qint32(QintImp):  # its own types stop at 16 bits
        BIT_SIZE = 32

    qlassfun.Qint32 = Qint32  # where it evaluates the annotations of source text

    def job(parameters: str, result: str, *body: str) -> Job:
        def run() -> Counts:
            source = "\n    ".join([f"def f({parameters}) -> {result}:", *body])
            circuit = qlassf(source, types=[Qint32]).circuit()
            controls = (getattr(gate, "n_controls", 0) for gate, _, _ in circuit.gates)
            return count_controlled_nots(controls, circuit.num_qubits)

        return Job(run)

    def sat(size: int, clauses: Any) -> Job:
        formula = _cnf(clauses, ("not x[{}]", "x[{}]"), " or ", " and ")
        return job(f"x: Qlist[bool, {size}]", "bool", f"return {formula}")

    exchanges = [
        f"v{i}, v{i + 1} = (v{i + 1} if v{i} > v{i + 1} else v{i}), "
        f"(v{i} if v{i} > v{i + 1} else v{i + 1})"
        for end in (3, 2, 1)
        for i in range(end)
    ]
    four_bytes = ", ".join(f"v{i}: Qint8" for i in range(4))
    bits = ["n = Qint5(0)", "for i in range(16):", "    n += 1 if x[i] else 0", "return n"]
    return {
        "add8": job("a: Qint8, b: Qint8", "Qint8", "return a + b"),
        "add32": job("a: Qint32, b: Qint32", "Qint32", "return a + b"),
        "lt8": job("a: Qint8, b: Qint8", "bool", "return a < b"),
        "lt32": job("a: Qint32, b: Qint32", "bool", "return a < b"),
        "eq_const32": job("x: Qint32", "bool", "return x == Qint32(0xDEADBEEF)"),
        "mul4": job("a: Qint4, b: Qint4", "Qint8", "return a * b"),
        "mul8": job("a: Qint8, b: Qint8", "Qint16", "return a * b"),
        "popcount16": job("x: Qint16", "Qint5", *bits),
        "sort4": job(four_bytes, "Qlist[Qint8, 4]", *exchanges, "return [v0, v1, v2, v3]"),
        "aes_sbox": job("x: Qint8", "Qint8", f"table = {workloads.SBOX}", "return table[x]"),
        "sat12": sat(12, CLAUSES12),
        "sat20": sat(20, workloads.CLAUSES),
    }


def _qiskit() -> dict[str, Job]:
    from qiskit import QuantumCircuit, synthesis
    from qiskit.circuit import AnnotatedOperation, ControlledGate
    from qiskit.circuit.library import BitFlipOracleGate, XGate

    def controls(operation: Any, outer: int = 0) -> Iterator[int]:
        """The number of controls on each NOT that the operation comes down to."""
        if isinstance(operation, AnnotatedOperation):
            added = sum(modifier.num_ctrl_qubits for modifier in operation.modifiers)
            yield from controls(operation.base_op, outer + added)
        elif isinstance(operation, ControlledGate):
            yield from controls(operation.base_gate, outer + operation.num_ctrl_qubits)
        elif operation.name in ("x", "rccx"):
            yield outer + operation.num_qubits - 1
        else:
            body = operation if isinstance(operation, QuantumCircuit) else operation.definition
            if body is None:
                raise ValueError(f"{operation.name} is not made of controlled NOTs")
            for instruction in body.data:
                yield from controls(instruction.operation, outer)

    def job(build: Callable[[], Any], note: str = "") -> Job:
        def run() -> Counts:
            circuit = build()
            return count_controlled_nots(controls(circuit), circuit.num_qubits)

        return Job(run, note)

    def table() -> Any:
        """Each output bit goes through the synthesis behind `BitFlipOracleGate`."""
        circuit = QuantumCircuit(16)
        for bit in range(8):
            ones = [x for x, entry in enumerate(workloads.SBOX) if entry >> bit & 1]
            rows = [[(v, x >> v & 1) for v in range(8)] for x in ones]
            gate = BitFlipOracleGate(_cnf(rows, ("~x{}", "x{}"), "&", "|"))
            circuit.append(gate, [*range(8), 8 + bit])
        return circuit

    def sat(size: int, clauses: Any) -> Job:
        formula = _cnf(clauses, ("~x{}", "x{}"), "|", "&")
        return job(lambda: BitFlipOracleGate(formula, [f"x{v}" for v in range(size)]))

    return {
        "add8": job(lambda: synthesis.adder_modular_v17(8), "in place"),
        "add32": job(lambda: synthesis.adder_modular_v17(32), "in place"),
        "eq_const32": job(lambda: XGate().control(32, ctrl_state=0xDEADBEEF, annotated=True)),
        "mul4": job(lambda: synthesis.multiplier_cumulative_h18(4)),
        "mul8": job(lambda: synthesis.multiplier_cumulative_h18(8)),
        "aes_sbox": job(table),
        "sat12": sat(12, CLAUSES12),
        "sat20": sat(20, workloads.CLAUSES),
    }


def _qualtran() -> dict[str, Job]:
    from qualtran import QUInt
    from qualtran.bloqs import arithmetic
    from qualtran.bloqs.arithmetic.comparison import LinearDepthGreaterThan
    from qualtran.bloqs.data_loading.qrom import QROM
    from qualtran.resource_counting import QECGatesCost, QubitCount, get_cost_value

    def job(bloq: Any, note: str = "") -> Job:
        def run() -> Counts:
            gates = get_cost_value(bloq, QECGatesCost())
            if gates.t or gates.rotation:
                raise ValueError("the bloq has T gates or rotations besides its Toffolis")
            toffolis = int(gates.toffoli + gates.and_bloq + gates.cswap)
            qubits = int(get_cost_value(bloq, QubitCount()))
            return Counts(toffolis, toffolis + int(gates.measurement), qubits)

        return Job(run, note)

    formula = "a cost formula with no circuit, so no scratch qubits are counted"
    junk = "leaves junk qubits"
    return {
        "add8": job(arithmetic.Add(QUInt(8)), "in place"),
        "add32": job(arithmetic.Add(QUInt(32)), "in place"),
        "lt8": job(LinearDepthGreaterThan(8, signed=False)),
        "lt32": job(LinearDepthGreaterThan(32, signed=False)),
        "eq_const32": job(arithmetic.EqualsAConstant(32, 0xDEADBEEF)),
        "mul4": job(arithmetic.Product(4, 4), formula),
        "mul8": job(arithmetic.Product(8, 8), formula),
        "popcount16": job(arithmetic.HammingWeightCompute(16), junk),
        "sort4": job(arithmetic.BitonicSort(4, 8), f"in place, and {junk}"),
        "aes_sbox": job(QROM.build_from_data(workloads.SBOX), f"QROAMClean is cheaper but {junk}"),
    }


TOOLS: dict[str, Callable[[], dict[str, Job]]] = {
    "qfunc": lambda: _qfunc("gates"),
    "qfunc-qubits": lambda: _qfunc("qubits"),
    "qlasskit": _qlasskit,
    "qiskit": _qiskit,
    "qualtran": _qualtran,
}


def main(tool: str, seconds: str, *names: str) -> None:
    """Print the version and then each result as a line of JSON, until a job takes too long."""
    jobs = TOOLS[tool]()
    package = tool.partition("-")[0]
    print(json.dumps({"version": "" if package == "qfunc" else version(package)}), flush=True)
    for name in names:
        if name not in jobs:
            print(json.dumps({"missing": True}), flush=True)
            continue
        # The watchdog is a C thread, so it also stops a tool that is busy in native code.
        faulthandler.dump_traceback_later(float(seconds), exit=True)
        start = time.perf_counter()
        try:
            counts = jobs[name].run()._asdict()
            result = {**counts, "seconds": time.perf_counter() - start, "note": jobs[name].note}
        except Exception as error:
            result = {"failed": f"{type(error).__name__}: {error}"[:100]}
        faulthandler.cancel_dump_traceback_later()
        print(json.dumps(result), flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
