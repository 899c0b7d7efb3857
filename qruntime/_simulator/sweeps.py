"""Scheduling dense gates into sweeps: passes over memory that do many gates in the cache.

A sweep cuts the array into blocks in which only some bits of the index vary, among them every
target. The three lowest bits pick a lane of a vector, the block's other bits pick the vector, and
the outer bits pick the block. Controls and phases may be on any bit.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qruntime._simulator.operations import Fan, Mix, Operation

FAN, MIX, MIX_LANES = range(3)
LANE_BITS = 3
TABLE_BITS = 6  # a fan's factor for a vector is the product of two look-ups
_BLOCK_BITS = LANE_BITS + 2 * TABLE_BITS  # 512 KiB
_CONTIGUOUS_BITS = 7  # shorter pieces of memory defeat the prefetcher
_LANES = np.arange(1 << LANE_BITS)


class Sweep(NamedTuple):
    bases: NDArray[np.intp]  # where each block starts
    offsets: NDArray[np.intp]  # where each vector starts within a block
    headers: NDArray[np.intp]  # for each step: kind, outer controls, vector controls, target
    vectors: NDArray[np.float64]  # for each step: four vectors of coefficients
    tables: NDArray[np.complex128]  # for each fan: its factors by the vector's low and high bits
    outer_factors: NDArray[np.complex128]  # for each fan: its factor for each outer bit


def sweeps(queue: Sequence[Operation], axes: tuple[int, ...], rows: int) -> Iterator[Sweep]:
    bit = {line: position for position, line in enumerate(reversed(axes))}
    waiting = [_on_bits(operation, bit) for operation in queue]
    size = min(len(axes), _BLOCK_BITS)
    while waiting:
        inner = set(range(min(size, _CONTIGUOUS_BITS)))
        taken, waiting = _take(waiting, inner, size)
        outer = [position for position in range(len(axes)) if position not in inner]
        spare = size - len(inner)
        yield _encode(taken, sorted([*inner, *outer[:spare]]), outer[spare:], rows)


def _on_bits(operation: Operation, bit: dict[int, int]) -> Operation:
    controls = tuple(bit[line] for line in operation.controls)
    if isinstance(operation, Mix):
        return Mix(controls, bit[operation.target], operation.matrix)
    return Fan(controls, {bit[line]: factor for line, factor in operation.factors.items()})


def _take(
    queue: list[Operation], inner: set[int], size: int
) -> tuple[list[Operation], list[Operation]]:
    """Split off what can run first with its targets in `inner`, which grows up to `size` bits."""
    taken: list[Operation] = []
    left: list[Operation] = []
    mixed: set[int] = set()  # by the operations that are left
    read: set[int] = set()
    for operation in queue:
        if isinstance(operation, Mix):
            reads, targets = set(operation.controls), {operation.target}
        else:
            reads, targets = {*operation.controls, *operation.factors}, set()
        commutes = mixed.isdisjoint(reads | targets) and read.isdisjoint(targets)
        if commutes and len(inner | targets) <= size:
            inner |= targets
            taken.append(operation)
        else:
            mixed |= targets
            read |= reads
            left.append(operation)
    return taken, left


def _encode(queue: list[Operation], inner: list[int], outer: list[int], rows: int) -> Sweep:
    width = len(inner) + len(outer)
    vector_bits = inner[LANE_BITS:]
    headers = np.zeros((len(queue), 4), np.intp)
    vectors = np.zeros((len(queue), 4, len(_LANES)), np.complex128)
    bit_factors = np.ones((len(queue), width), np.complex128)
    for step, operation in enumerate(queue):
        controls = sum(1 << bit for bit in operation.controls)
        active = ~_LANES & controls & _LANES[-1] == 0
        if isinstance(operation, Fan):
            kind, target = FAN, 0
            bit_factors[step, list(operation.factors)] = list(operation.factors.values())
            vectors[step, :2] = active, ~active
        elif operation.target >= LANE_BITS:
            kind, target = MIX, 1 << vector_bits.index(operation.target)
            vectors[step] = np.where(active, np.c_[list(operation.matrix)], [[1], [0], [0], [1]])
        else:
            kind, target = MIX_LANES, 1 << operation.target
            a, b, c, d = operation.matrix
            own_and_across = np.where(_LANES & target, [[d], [c]], [[a], [b]])
            vectors[step, :2] = np.where(active, own_and_across, [[1], [0]])
        headers[step] = (
            kind,
            sum(1 << bit for bit in outer) & controls,
            sum(1 << at for at, bit in enumerate(vector_bits) if controls >> bit & 1),
            target,
        )
    vectors[:, 0] *= _products(bit_factors[:, :LANE_BITS])
    by_vector_bit = np.ones((len(queue), 2 * TABLE_BITS), np.complex128)
    by_vector_bit[:, : len(vector_bits)] = bit_factors[:, vector_bits]
    return Sweep(
        ((np.arange(rows) << width)[:, None] + _offsets(outer)).reshape(-1),
        _offsets(vector_bits),
        headers,
        np.stack([vectors.real, vectors.imag], axis=2).reshape(len(queue), -1),
        _products(by_vector_bit.reshape(-1, 2, TABLE_BITS)),
        bit_factors,
    )


def _products(factors: NDArray[np.complex128]) -> NDArray[np.complex128]:
    """Along the last dimension: entry i is the product of the factors at the bits of i."""
    products = np.ones((*factors.shape[:-1], 1), np.complex128)
    for bit in range(factors.shape[-1]):
        products = np.concatenate([products, products * factors[..., bit, None]], axis=-1)
    return products


def _offsets(bits: list[int]) -> NDArray[np.intp]:
    """Every number that has no other bits, in order."""
    offsets = np.zeros(1, np.intp)
    for bit in bits:
        offsets = np.concatenate([offsets, offsets + (1 << bit)])
    return offsets
