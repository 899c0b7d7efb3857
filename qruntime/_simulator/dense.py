"""Applying a cluster's postponed gates to its amplitudes."""

from __future__ import annotations

import sys
from collections.abc import Set
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

from qruntime._simulator.cluster import Amplitudes, Cluster, writable
from qruntime._simulator.operations import NOT, Fan, Mix, Operation, fuse, hadamards
from qruntime._simulator.planes import Indexes
from qruntime._simulator.resources import Resources
from qruntime._simulator.sweeps import Sweep, sweeps

_MIN_COMPILED_AXES = 6
_MIN_COMPILED_SIZE = 1 << 14
# Amplitudes times gates: numpy does this much in about the time that it takes to load numba.
_UNCOMPILED_WORK = 1 << 27
_TASK_WORK = 1 << 26  # likewise: what a thread does between chances to stop for Ctrl-C
_CACHE_LINE = 64


def flush(cluster: Cluster, lines: Set[int], resources: Resources) -> Cluster:
    """Apply the queue, and the frame's Hadamards on `lines`, which must be axes."""
    fused = fuse(cluster.queue + hadamards(cluster.frame & lines))
    amplitudes, axes = cluster.amplitudes, cluster.support.axes
    if fused and _worth_compiling(cluster, len(fused), resources):
        amplitudes = _run_compiled(amplitudes, axes, fused, resources.threads)
    elif fused:
        amplitudes = writable(amplitudes)
        tensor = amplitudes.reshape(-1, *[2] * len(axes))
        for operation in fused:
            if isinstance(operation, Mix):
                _mix(tensor, axes, operation)
            else:
                _fan(tensor, axes, operation)
    return Cluster(cluster.support, amplitudes, (), cluster.frame - lines)


def _worth_compiling(cluster: Cluster, gates: int, resources: Resources) -> bool:
    size = cluster.amplitudes.size
    if size < _MIN_COMPILED_SIZE or len(cluster.support.axes) < _MIN_COMPILED_AXES:
        return False
    resources.dense_work += size * gates
    return resources.dense_work > _UNCOMPILED_WORK or f"{__package__}.kernels" in sys.modules


def _run_compiled(
    amplitudes: Amplitudes, axes: tuple[int, ...], queue: list[Operation], threads: int
) -> Amplitudes:
    result = amplitudes if amplitudes.flags.writeable else np.empty_like(amplitudes)
    with ThreadPoolExecutor(threads) as pool:
        for sweep in sweeps(queue, axes, len(amplitudes)):
            work = amplitudes.size * (len(sweep.headers) + 4)
            tasks = min(len(sweep.bases), max(work // _TASK_WORK, 1) * threads)
            run = partial(_run_blocks, amplitudes, result, sweep)
            if work * 16 < _TASK_WORK:
                run(sweep.bases)
            else:  # an interrupted `map` cancels the tasks that have not started
                list(pool.map(run, np.array_split(sweep.bases, tasks)))
            amplitudes = result
    return result


def _run_blocks(source: Amplitudes, result: Amplitudes, sweep: Sweep, bases: Indexes) -> None:
    from qruntime._simulator import kernels

    doubles = source.reshape(-1).view(np.float64)
    doubles.flags.writeable = False  # one type for numba to compile
    block = np.empty(16 * len(sweep.offsets) + _CACHE_LINE // 8)
    block = block[-block.ctypes.data % _CACHE_LINE // 8 :]
    kernels.sweep(doubles, result.reshape(-1).view(np.float64), bases, block, *sweep[1:])


def _where(tensor: Amplitudes, axes: tuple[int, ...], bits: dict[int, int]) -> Amplitudes:
    return tensor[(slice(None), *(bits.get(line, slice(None)) for line in axes))]


def _mix(tensor: Amplitudes, axes: tuple[int, ...], mix: Mix) -> None:
    controls = dict.fromkeys(mix.controls, 1)
    low, high = (_where(tensor, axes, controls | {mix.target: bit}) for bit in (0, 1))
    if mix.matrix == NOT:
        low[...], high[...] = high.copy(), low.copy()
        return
    a, b, c, d = mix.matrix
    carried = c * low
    low *= a
    low += b * high
    high *= d
    high += carried


def _fan(tensor: Amplitudes, axes: tuple[int, ...], fan: Fan) -> None:
    controls = dict.fromkeys(fan.controls, 1)
    if len(fan.factors) == 1:
        [(line, factor)] = fan.factors.items()
        _where(tensor, axes, controls | {line: 1})[...] *= factor
        return
    free = [line for line in axes if line not in controls]
    factors = np.ones(1, np.complex128)
    for line in reversed(free):
        if line in fan.factors:
            factors = np.concatenate([factors, factors * fan.factors[line]])
    _where(tensor, axes, controls)[...] *= factors.reshape([1 + (x in fan.factors) for x in free])
