"""SHA-256 from source to `op.cost()`, in CPython calls of the same function, and how it scales.

Usage: python -m benchmarks.compile_speed
Each measurement is a new process, so that no cache helps and the peak memory is its own.
"""

from __future__ import annotations

import multiprocessing
import resource
import statistics
import sys
import time
import timeit
from typing import NamedTuple

from benchmarks.workloads import MASK, SHA_IV, SHA_K, rotr, sha256
from qfunc import Array, UInt, oracle

REPEATS = 5


def compress(state: list[int], block: list[int]) -> list[int]:
    w = list(block)
    for t in range(16, 64):
        s0 = rotr(w[t - 15], 7, 32) ^ rotr(w[t - 15], 18, 32) ^ (w[t - 15] >> 3)
        s1 = rotr(w[t - 2], 17, 32) ^ rotr(w[t - 2], 19, 32) ^ (w[t - 2] >> 10)
        w.append((w[t - 16] + s0 + w[t - 7] + s1) & MASK)
    a, b, c, d, e, f, g, h = state
    for t in range(64):
        t1 = h + (rotr(e, 6, 32) ^ rotr(e, 11, 32) ^ rotr(e, 25, 32)) + ((e & f) ^ (~e & g))
        t1 = (t1 + SHA_K[t] + w[t]) & MASK
        t2 = (rotr(a, 2, 32) ^ rotr(a, 13, 32) ^ rotr(a, 22, 32)) + ((a & b) ^ (a & c) ^ (b & c))
        h, g, f, e, d, c, b, a = g, f, e, (d + t1) & MASK, c, b, a, (t1 + t2) & MASK
    return [(old + new) & MASK for old, new in zip(state, (a, b, c, d, e, f, g, h), strict=True)]


def ten_blocks(blocks: Array[Array[UInt[32], 16], 10]) -> Array[UInt[32], 8]:
    state = SHA_IV
    for block in blocks:
        state = compress(state, block)
    return state


class Run(NamedTuple):
    seconds: float
    calls: float
    megabytes: float
    toffolis: int
    qubits: int


def measure(chained: bool, optimize: str) -> Run:
    oracle(lambda x: x + 1, args=[UInt[2]], optimize=optimize).cost()  # imports are not compiling
    before = _seconds_per_call()
    start = time.perf_counter()
    cost = oracle(ten_blocks if chained else sha256, optimize=optimize).op.cost()
    seconds = time.perf_counter() - start
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    megabytes = peak / (1e6 if sys.platform == "darwin" else 1e3)
    calls = seconds / statistics.mean([before, _seconds_per_call()])
    return Run(seconds, calls, megabytes, cost.toffolis, cost.qubits)


def _seconds_per_call() -> float:
    return statistics.median(timeit.repeat(lambda: sha256(SHA_K[:16]), number=50, repeat=9)) / 50


def median_runs(optimize: str) -> list[Run]:
    """Of one block and of ten. They take turns, so a drift in the machine's speed hits both."""
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        runs = [pool.apply(measure, (chained, optimize)) for chained in (False, True) * REPEATS]
    return [Run(*map(statistics.median, zip(*runs[i::2], strict=True))) for i in (0, 1)]


def main() -> None:
    for optimize in ("gates", "qubits"):
        one, ten = median_runs(optimize)
        for name, run in (("1 block", one), ("10 blocks", ten)):
            print(
                f"{optimize:7}{name:10}{run.seconds:7.2f} s{run.calls:10,.0f} calls"
                f"{run.megabytes:7.0f} MB{run.toffolis:10,} Toffolis{run.qubits:9,} qubits"
            )
        print(
            f"{'':7}ten blocks take {ten.seconds / one.seconds:.1f} times the time"
            f" and {ten.megabytes / one.megabytes:.1f} times the memory",
            flush=True,
        )


if __name__ == "__main__":
    main()
