"""Reordering the bits of an array's index."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import product
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

_Scalar = TypeVar("_Scalar", bound=np.generic)
_RUN_BITS = 7


def transposed(array: NDArray[_Scalar], order: Sequence[int]) -> NDArray[_Scalar]:
    """Bit i of a column's index becomes the old bit `order[i]`, counting from the top.

    numpy's own transposition crawls over many short dimensions, so this moves tiles that are
    made of long runs in both the old array and the new one.
    """
    width = len(order)
    old = array.reshape(-1, *[2] * width)
    moved = old.transpose(0, *(1 + bit for bit in order))
    tiled = {*range(width)[-_RUN_BITS:], *order[-_RUN_BITS:]}
    if len(tiled) <= _RUN_BITS:
        return np.ascontiguousarray(moved).reshape(array.shape)
    room = 2 * _RUN_BITS - len(tiled)
    tiled.update([bit for bit in reversed(range(width)) if bit not in tiled][:room])
    within = [sorted(tiled).index(bit) for bit in order if bit in tiled]
    sources = np.arange(1 << len(tiled)).reshape([2] * len(tiled)).transpose(within).copy()
    new = np.empty_like(old)
    choices = [(slice(None),) if bit in tiled else (0, 1) for bit in range(width)]
    for old_row, new_row in zip(old, new, strict=True):
        for tile in product(*choices):
            new_row[tuple(tile[bit] for bit in order)] = old_row[tile].reshape(-1).take(sources)
    return new.reshape(array.shape)
