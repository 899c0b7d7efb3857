"""Applying a cluster's postponed gates to its amplitudes."""

from __future__ import annotations

from collections.abc import Set

import numpy as np

from qruntime._simulator.cluster import Amplitudes, Cluster, writable
from qruntime._simulator.operations import NOT, Fan, Mix, fuse, hadamards
from qruntime._simulator.resources import Resources


def flush(cluster: Cluster, lines: Set[int], resources: Resources) -> Cluster:
    """Apply the queue, and the frame's Hadamards on `lines`, which must be axes."""
    fused = fuse(cluster.queue + hadamards(cluster.frame & lines))
    amplitudes, axes = cluster.amplitudes, cluster.support.axes
    if fused:
        amplitudes = writable(amplitudes)
        tensor = amplitudes.reshape(-1, *[2] * len(axes))
        for operation in fused:
            if isinstance(operation, Mix):
                _mix(tensor, axes, operation)
            else:
                _fan(tensor, axes, operation)
    return Cluster(cluster.support, amplitudes, (), cluster.frame - lines)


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
