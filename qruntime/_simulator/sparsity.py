"""Moving lines between axes and keys, so that the array stays close to the non-zero amplitudes."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from qruntime._simulator import planes
from qruntime._simulator.cluster import Cluster, Support, row_weights, weights
from qruntime._simulator.planes import Indexes
from qruntime._simulator.resources import SHUFFLING_BYTES, Resources

# An amplitude below 1e-14 of the amplitudes that it was computed from is rounding error.
NEGLIGIBLE_WEIGHT = 1e-28
_MAX_PADDING = 16  # stored amplitudes for each non-zero one
_SMALL = 1 << 12  # amplitudes not worth saving
_PROBES = np.arange(1, 257) * 0.6180339887498949 % 1  # spread evenly, in step with no power of two


def compact(cluster: Cluster) -> Cluster:
    """Drop the amplitudes that cancelled. Axes that no longer vary come back as constant keys."""
    amplitudes, support = cluster.amplitudes, cluster.support
    if support.fold or _looks_full(cluster):
        return cluster
    weight = weights(amplitudes)
    alive = weight > NEGLIGIBLE_WEIGHT * weight.sum(axis=1, keepdims=True)
    del weight
    count = int(np.count_nonzero(alive))
    if 2 * count > alive.size:
        return cluster
    columns = np.flatnonzero(alive.any(axis=0))
    always, ever = int(np.bitwise_and.reduce(columns)), int(np.bitwise_or.reduce(columns))
    shifts = {line: shift for shift, line in enumerate(reversed(support.axes))}
    fixed = {line: ever >> at & 1 for line, at in shifts.items() if not (always ^ ever) >> at & 1}
    if count * _MAX_PADDING < alive.size >> len(fixed):
        rows, columns = np.nonzero(alive)
        keys = dict(support.select(rows).keys)
        for line, shift in shifts.items():
            keys[line] = planes.pack((columns >> shift & 1).astype(np.uint8))
        return cluster.holding(amplitudes[alive], Support((), count, keys))
    if not fixed:
        return cluster
    kept = cluster.tensor()[(slice(None), *(fixed.get(line, slice(None)) for line in support.axes))]
    keys = {line: planes.filled(bit, support.rows) for line, bit in fixed.items()}
    axes = tuple(line for line in support.axes if line not in fixed)
    return cluster.holding(kept.copy(), Support(axes, support.rows, {**support.keys, **keys}))


def _looks_full(cluster: Cluster) -> bool:
    flat = cluster.amplitudes.reshape(-1)
    probed = flat if flat.size <= _SMALL else flat[(_PROBES * flat.size).astype(np.intp)]
    return bool(np.count_nonzero(weights(probed) > NEGLIGIBLE_WEIGHT) > 0.65 * len(probed))


def without_empty_rows(cluster: Cluster, siblings: int) -> Cluster:
    """Drop the rows that are negligible beside their `siblings`: those cut from the same row."""
    weight = row_weights(cluster.amplitudes).reshape(-1, siblings)
    alive = weight > NEGLIGIBLE_WEIGHT * weight.sum(axis=1, keepdims=True)
    if alive.all():
        return cluster
    rows = np.flatnonzero(alive)
    return cluster.holding(cluster.amplitudes[rows], cluster.support.select(rows))


@dataclass(frozen=True)
class _Regrouping:
    """The rows of a support, grouped by the keys that are not about to become axes."""

    groups: Indexes
    remaining: Support
    spread: float  # the sum over the groups of 1 / size

    @property
    def nbytes(self) -> int:
        return self.groups.nbytes + self.remaining.nbytes


def promote(cluster: Cluster, lines: tuple[int, ...], resources: Resources) -> Cluster:
    """Turn the keys `lines` into axes ahead of Hadamards on them, or at least the first of them.

    Only some are turned where the layer may cancel much of what it creates.
    """
    support, columns = cluster.support, cluster.amplitudes.shape[1]
    if 1 << len(support.keys) <= 2 * support.rows:
        lines = tuple(support.keys)
    resources.reserve(SHUFFLING_BYTES * support.rows, "rearranging the state")
    regrouping = resources.cached(
        ("regroup", support.row_identity, lines), lambda: _regroup(support, lines)
    )
    remaining = regrouping.remaining
    size = remaining.rows * columns << len(lines)
    if size > _SMALL and remaining.rows > _MAX_PADDING * regrouping.spread:
        # The transform of g amplitudes on m lines has at least 2^m / g that are not zero.
        least = (int(regrouping.spread * 2**32) * columns << len(lines)) >> 32
        resources.admit(least, replacing=cluster.nbytes)
        if size > 4 * cluster.amplitudes.size:
            return promote(cluster, lines[: len(lines) // 2], resources)
    resources.admit(size, extra=remaining.nbytes, replacing=cluster.nbytes)
    places = planes.numbers([support.keys[line] for line in lines], support.rows)
    places |= regrouping.groups << len(lines)
    amplitudes = np.zeros((size // columns, columns), np.complex128)
    amplitudes[places] = cluster.amplitudes
    wider = Support(lines + support.axes, remaining.rows, remaining.keys)
    return cluster.holding(amplitudes, wider)


def _regroup(support: Support, lines: tuple[int, ...]) -> _Regrouping:
    others = {line: plane for line, plane in support.keys.items() if line not in lines}
    groups, members = planes.groups(list(others.values()), support.rows)
    remaining = Support((), support.rows, others).select(members)
    return _Regrouping(groups, remaining, float((1 / np.bincount(groups)).sum()))
