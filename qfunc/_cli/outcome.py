"""How a command ends."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from enum import IntEnum
from typing import Any

_LONGEST_NUMBER_BITS = 4096  # CPython's JSON reader refuses numbers not much longer


class Status(IntEnum):
    DONE = 0
    NEGATIVE = 1
    USAGE = 2
    REFUSED = 3
    ENVIRONMENT = 4
    BUG = 70
    INTERRUPTED = 130
    BROKEN_PIPE = 141


class UsageError(Exception):
    """A mistake in the command line, or in the file that it names."""


@dataclass(frozen=True)
class Outcome:
    """`text` is for people and `data` for `--json`."""

    text: str
    data: Mapping[str, Any]
    status: Status = Status.DONE


def jsonable(value: Any) -> Any:
    """Bytes, and integers too long for JSON readers, become hexadecimal strings."""
    if isinstance(value, Mapping):
        return {name: jsonable(item) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [jsonable(item) for item in value]
    if isinstance(value, bytes):
        return value.hex()
    if isinstance(value, int) and value.bit_length() > _LONGEST_NUMBER_BITS:
        return hex(value)
    return value
