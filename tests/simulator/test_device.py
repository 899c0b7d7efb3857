"""Seeds, resets, refusals and interruptions."""

import itertools
import random
import sys
import tracemalloc

import numpy as np
import pytest

from qruntime import Machine, QCondPhase, QHadamard, Qreg, Simulator
from qruntime._simulator import memory
from tests.simulator.reference import Pair, code, fourier, layer, mark
from tests.simulator.test_random_circuits import random_gates
from tests.simulator.test_scale import MEGABYTE, chain, diffusion, simulator


def test_a_seed_repeats_the_measurements():
    def outcome(seed):
        device = Simulator(seed)
        device.run(code(layer("h", range(64))))
        return device.measure(range(64))

    assert outcome(1) == outcome(1) != outcome(2)


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"seed": -1}, ValueError, "seed must be at least 0, not -1"),
        ({"seed": 1.5}, TypeError, "seed must be an integer, not float"),
        ({"max_memory": "1GB"}, TypeError, "max_memory must be an integer, not str"),
        ({"threads": 0}, ValueError, "threads must be at least 1, not 0"),
    ],
)
def test_bad_options(options, error, message):
    with pytest.raises(error, match=message):
        Simulator(**options)


@pytest.mark.parametrize("last", [[], [("h", (0,))]])
def test_resetting_an_entangled_qubit_leaves_a_mixture(last):
    device, total = Simulator(1), np.zeros(4)
    for _ in range(200):
        device.run(code([("h", (0,)), ("h", (1,)), ("cphase", (0, 1), 0.5), *last]))
        device.reset([0])
        device.run(code([("h", (1,))]))
        total += device.probabilities([0, 1])
        device.reset([1])
    np.testing.assert_allclose(total / 200, [0.5, 0.5, 0, 0], atol=0.1)


def test_resetting_a_qubit_that_is_no_longer_entangled_keeps_the_others_coherent():
    pair = [("cphase", (0, 1), 0.5)]
    device = simulator(layer("h", [0, 1]), pair, pair)
    device.reset([0])
    device.run(code([("h", (1,))]))
    assert device.sample([0, 1], 50) == {0: 50}


FAN_OUT = [("h", (10,))] + [("cx", (10, line)) for line in range(11, 300)]


@pytest.mark.parametrize(
    ("gates", "message"),
    [
        (layer("h", range(10, 60)) + chain(range(10, 60)), r"2\^50 amplitudes needs 16 PiB"),
        (
            layer("h", range(10, 60)) + mark(list(range(10, 60)), 5, range(60, 110)),
            r"2\^50 amplitudes needs 16 PiB",
        ),
        (FAN_OUT + layer("h", range(10, 300)), r"2\^290 amplitudes needs 2\^294 bytes"),
    ],
    ids=["dense", "oracle", "layer"],
)
def test_a_refusal_allocates_nothing_and_undoes_the_whole_call(gates, message):
    pair = Pair(Simulator(1), 5)
    pair.run(layer("h", pair.lines) + random_gates(random.Random(0), pair.lines, 30))
    tracemalloc.start()
    with pytest.raises(MemoryError, match=message):
        pair.device.run(code(fourier(pair.lines) + mark(pair.lines, 3, range(5, 9)) + gates))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 4 * MEGABYTE
    assert pair.device.measure(range(5, 300)) == [0] * 295
    pair.check_with_phases()


def test_max_memory_counts_every_register_and_is_freed_by_a_reset():
    def register(start):
        return code(layer("h", range(start, start + 14)) + chain(range(start, start + 14)))

    device = simulator()
    device.run(register(0))
    with pytest.raises(MemoryError, match=r"needs 512 KiB .* but max_memory is 1 MiB"):
        device.run(register(20))
    device.reset(range(14))
    device.run(register(20))
    assert device.probabilities([20]) == pytest.approx([0.5, 0.5])


def test_probabilities_of_a_wide_register_are_refused():
    with pytest.raises(MemoryError, match=r"2\^256 probabilities needs 2\^259 bytes"):
        Simulator().probabilities(range(256))


def test_an_interruption_at_any_point_leaves_the_state_as_it_was():
    data, ancillas = list(range(6)), range(6, 11)
    gates = mark(data, 9, ancillas) + diffusion(data, ancillas) + fourier(data)
    gates += [("ccx", (0, 1, 6)), ("h", (0,)), ("h", (6,))]
    pair = Pair(Simulator(1), 11)
    pair.run(layer("h", data) + chain(data) + layer("phase", data, 0.1))
    pair.check([0])
    bytecode = code(gates)
    for delay in itertools.count(0, 7):
        calls = itertools.count()

        def interrupt(frame, event, _, delay=delay, calls=calls):
            is_generator = frame.f_code.co_flags & 0x20  # one that is closing would swallow it
            is_ours = "_simulator" in frame.f_code.co_filename
            if is_ours and not is_generator and next(calls) == delay:
                raise KeyboardInterrupt

        previous = sys.gettrace()
        sys.settrace(interrupt)
        try:
            pair.device.run(bytecode)
            break
        except KeyboardInterrupt:
            pass
        finally:
            sys.settrace(previous)
    assert delay > 70
    pair.reference.run(bytecode)
    pair.check_with_phases()


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        ({}, 8192),
        (
            {"proc/self/cgroup": "0::/a/b\n", "a/b/memory.max": "max", "a/b/memory.current": "1"},
            8192,
        ),
        (
            {
                "proc/self/cgroup": "0::/a/b\n",
                "a/memory.max": "5000\n",
                "a/memory.current": "3000\n",
                "a/memory.stat": "anon 2500\ninactive_file 500\n",
            },
            2500,
        ),
        (
            {
                "proc/self/cgroup": "5:cpu:/x\n4:memory:/outside/the/container\n",
                "memory/memory.limit_in_bytes": "4000\n",
                "memory/memory.usage_in_bytes": "1000\n",
            },
            3000,
        ),
    ],
    ids=["no groups", "no limit", "a parent's limit", "version 1"],
)
def test_available_memory_respects_control_groups(tmp_path, files, expected):
    for name, text in {"proc/meminfo": "MemTotal: 16 kB\nMemAvailable: 8 kB\n", **files}.items():
        path = tmp_path / ("" if name.startswith("proc") else "sys/fs/cgroup") / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
    assert memory.available(tmp_path) == expected


@pytest.mark.parametrize("seed", range(4))
def test_a_discarded_qubit_collapses_in_the_computational_basis(seed):
    with Machine(Simulator(seed=seed)) as machine:
        pair = Qreg(2)
        (QHadamard(2) & QCondPhase(1, 1) & QHadamard([0]))(pair)  # |00> + |11>
        pair[0].assign(0)
        assert sorted(machine.probabilities(pair[1])) == pytest.approx([0, 1])
