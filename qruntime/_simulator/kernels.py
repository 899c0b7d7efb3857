"""The compiled loops. Importing this module imports numba, so only large jobs do.

Numba checks its cache against this file alone: touch it after changing `lanes` or `sweeps`.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import njit

from qruntime._simulator import lanes
from qruntime._simulator.sweeps import FAN, MIX, TABLE_BITS

_Function = TypeVar("_Function", bound=Callable[..., Any])
_Array = Any
_Vector = tuple[Any, Any]  # eight complex numbers: their real parts, and their imaginary parts


def _helper(function: _Function) -> _Function:
    return cast(_Function, njit(forceinline=True, _nrt=False)(function))


def _kernel(function: _Function) -> _Function:
    # Callers supply the threads: numba's own pool may not be shared by threads, or survive a fork.
    try:
        return cast(_Function, njit(nogil=True, cache=True)(function))
    except RuntimeError:  # there is no writable directory for the cache
        return cast(_Function, njit(nogil=True)(function))


@_helper
def _get(array: _Array, index: int) -> _Vector:
    return lanes.load(array, 16 * index), lanes.load(array, 16 * index + 8)


@_helper
def _put(array: _Array, index: int, value: _Vector) -> None:
    lanes.store(array, 16 * index, value[0])
    lanes.store(array, 16 * index + 8, value[1])


@_helper
def _times(a: _Vector, b: _Vector) -> _Vector:
    real = lanes.subtract(lanes.multiply(a[0], b[0]), lanes.multiply(a[1], b[1]))
    return real, lanes.add(lanes.multiply(a[0], b[1]), lanes.multiply(a[1], b[0]))


@_helper
def _plus_times(total: _Vector, a: _Vector, b: _Vector) -> _Vector:
    real = lanes.add(total[0], lanes.multiply(a[0], b[0]))
    imaginary = lanes.add(total[1], lanes.multiply(a[0], b[1]))
    real = lanes.subtract(real, lanes.multiply(a[1], b[1]))
    return real, lanes.add(imaginary, lanes.multiply(a[1], b[0]))


@_helper
def _mix(block: _Array, count: int, controls: int, target: int, matrix: _Array) -> None:
    a, b, c, d = _get(matrix, 0), _get(matrix, 1), _get(matrix, 2), _get(matrix, 3)
    fixed = controls | target
    free = 0
    while free < count:
        low, high = _get(block, free | controls), _get(block, free | fixed)
        _put(block, free | controls, _plus_times(_times(a, low), b, high))
        _put(block, free | fixed, _plus_times(_times(c, low), d, high))
        free = (free | fixed) + 1 & ~fixed


@_helper
def _mix_lanes(block: _Array, count: int, controls: int, target: int, matrix: _Array) -> None:
    own, across = _get(matrix, 0), _get(matrix, 1)
    free = 0
    while free < count:
        real, imaginary = value = _get(block, free | controls)
        if target == 1:
            partner = lanes.flip_1(real, real), lanes.flip_1(imaginary, imaginary)
        elif target == 2:
            partner = lanes.flip_2(real, real), lanes.flip_2(imaginary, imaginary)
        else:
            partner = lanes.flip_4(real, real), lanes.flip_4(imaginary, imaginary)
        _put(block, free | controls, _plus_times(_times(own, value), across, partner))
        free = (free | controls) + 1 & ~controls


@_helper
def _fan(
    block: _Array, count: int, controls: int, by_lane: _Array, tables: _Array, outer: complex
) -> None:
    active = _times(_get(by_lane, 0), (lanes.spread(outer.real), lanes.spread(outer.imag)))
    idle = _get(by_lane, 1)
    free = 0
    while free < count:
        index = free | controls
        scalar = tables[0, index & (1 << TABLE_BITS) - 1] * tables[1, index >> TABLE_BITS]
        factor = _plus_times(idle, active, (lanes.spread(scalar.real), lanes.spread(scalar.imag)))
        _put(block, index, _times(factor, _get(block, index)))
        free = index + 1 & ~controls


@_kernel
def sweep(
    source: _Array,
    result: _Array,
    bases: _Array,
    block: _Array,
    offsets: _Array,
    headers: _Array,
    vectors: _Array,
    tables: _Array,
    outer_factors: _Array,
) -> None:
    """Copy the block at each of `bases` into the cache, run a `Sweep` on it, and write it out."""
    count = len(offsets)
    for base in bases:
        for index in range(count):
            at = 2 * (base + offsets[index])
            first, second = lanes.load(source, at), lanes.load(source, at + 8)
            _put(block, index, (lanes.evens(first, second), lanes.odds(first, second)))
        for step in range(len(headers)):
            kind, outer_controls, controls, target = headers[step]
            if base & outer_controls != outer_controls:
                continue
            if kind == FAN:
                outer = 1 + 0j
                for bit in range(outer_factors.shape[1]):
                    if base >> bit & 1:
                        outer *= outer_factors[step, bit]
                _fan(block, count, controls, vectors[step], tables[step], outer)
            elif kind == MIX:
                _mix(block, count, controls, target, vectors[step])
            else:
                _mix_lanes(block, count, controls, target, vectors[step])
        for index in range(count):
            at = 2 * (base + offsets[index])
            real, imaginary = _get(block, index)
            lanes.store(result, at, lanes.zip_low(real, imaginary))
            lanes.store(result, at + 8, lanes.zip_high(real, imaginary))
