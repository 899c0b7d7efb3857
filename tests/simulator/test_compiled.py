"""The numba kernel against the dense reference, with blocks small enough to need many sweeps."""

import random
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from hypothesis import given

from qruntime import Simulator
from qruntime._simulator import dense, sweeps
from tests.simulator.reference import Pair, fourier, inverse, layer
from tests.simulator.test_random_circuits import SEEDS, observe, random_gates, some


@pytest.fixture(scope="module", autouse=True)
def always_compiled():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(dense, "_MIN_COMPILED_SIZE", 1)
        patch.setattr(dense, "_UNCOMPILED_WORK", 0)
        yield


def entangled(seed, width, dense_lines):
    pair = Pair(Simulator(seed, threads=2), width)
    chain = [("cphase", (line, line + 1), 0.3) for line in range(dense_lines - 1)]
    pair.run(layer("h", range(dense_lines)) + chain)
    return pair


@given(SEEDS)
def test_random_gates_in_small_blocks(seed):
    rng = random.Random(seed)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sweeps, "_BLOCK_BITS", rng.randint(5, 11))
        patch.setattr(sweeps, "_CONTIGUOUS_BITS", 3)
        patch.setattr(dense, "_TASK_WORK", 1 << 13)
        pair = entangled(seed, 12, 10)
        if rng.random() < 0.5:  # several rows
            pair.run([("ccx", (0, 1, 10)), ("cx", (2, 11))])
        lines = list(range(10))
        for _ in range(4):
            transform = fourier(some(rng, lines))
            pair.run(random_gates(rng, lines, 40) + rng.choice([transform, inverse(transform)]))
            if rng.random() < 0.3:
                observe(rng, pair, [rng.choice(lines)])
        pair.check_with_phases()


def test_full_size_blocks_in_simulators_on_several_threads():
    def check(seed):
        pair = entangled(seed, 17, 17)
        pair.run(random_gates(random.Random(seed), pair.lines, 60) + fourier(pair.lines))
        pair.check(pair.lines[::-1])

    with ThreadPoolExecutor(3) as pool:
        list(pool.map(check, range(3)))


def test_small_jobs_do_not_import_numba():
    script = """
import sys
from qruntime import QCnot, QFourier, QHadamard, QPhase, Qreg
register = Qreg(16)
(QHadamard(16) & QPhase(16, 3) & QCnot(8) & QFourier(16))(register)
register.measure()
assert "numba" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", script], check=True)


def test_the_kernel_loads_with_nowhere_to_cache_it():
    script = """
from numba.core import caching
caching.CacheImpl._locator_classes = []
from qruntime._simulator import kernels
assert isinstance(kernels.sweep._cache, caching.NullCache)
"""
    subprocess.run([sys.executable, "-c", script], check=True)
