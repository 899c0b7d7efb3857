"""Bytecode: the gates that a device receives."""

from __future__ import annotations

from qruntime._block import Block


class Bytecode(Block):
    """A block whose lines are physical locations. It holds no swaps."""
