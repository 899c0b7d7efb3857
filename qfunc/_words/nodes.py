"""The nodes of the word graph, and what each one means."""

from __future__ import annotations

from collections.abc import Container, Hashable, Iterable
from enum import IntEnum, auto
from operator import attrgetter
from typing import NoReturn, TypeAlias

Origin: TypeAlias = Hashable
"""Where a node came from. The front end stores source spans; later stages only pass them on."""


class Op(IntEnum):
    """Operations on `args`, with Python's meaning. A constant is a plain `int` among the args.

    Where a result is *unspecified*, it is any number, even outside the node's range, and a circuit
    need not agree with `evaluate`. The program must discard it, by a SELECT or a boolean AND or OR.
    """

    INPUT = auto()  # (position,)
    ADD = auto()  # (a, b)
    SUB = auto()  # (a, b)
    MUL = auto()  # (a, b)
    DIV = auto()  # (a, b), neither negative; unspecified if b is 0
    MOD = auto()  # (a, b), as for DIV
    AND = auto()  # (a, b)
    OR = auto()  # (a, b)
    XOR = auto()  # (a, b)
    SHL = auto()  # (a, constant distance)
    SHR = auto()  # (a, constant distance)
    LT = auto()  # (a, b), giving 0 or 1
    EQ = auto()  # (a, b), giving 0 or 1
    SELECT = auto()  # (condition, if 1, if 0)
    TABLE = auto()  # (index, *constant entries); unspecified if there is no such entry
    SIGNED = auto()  # (a, constant width): the low bits of a, read as two's complement
    ASSUME = auto()  # (a, constant lo, constant hi): a; unspecified unless lo <= a <= hi


class Word:
    """An integer from `lo` to `hi` inclusive that depends on the input.

    Words compare by identity, and `serial` grows from operands to results. If a commutative
    operation has a constant operand, that one comes second.
    """

    __slots__ = ("args", "hi", "lo", "op", "origin", "serial", "width")

    def __init__(
        self,
        serial: int,
        op: Op,
        args: tuple[Value, ...],
        lo: int,
        hi: int,
        width: int,
        origin: Origin,
    ) -> None:
        self.serial = serial
        self.op = op
        self.args = args
        self.lo = lo
        self.hi = hi
        self.width = width  # bits that hold the range, in two's complement if lo < 0
        self.origin = origin

    def constant(self, position: int) -> int:
        """An operand that `Op` defines to be constant."""
        value = self.args[position]
        assert isinstance(value, int)
        return value

    def __bool__(self) -> NoReturn:
        raise TypeError("a word has no truth value at compile time")

    def __repr__(self) -> str:
        return f"w{self.serial}"


Value: TypeAlias = Word | int


class TooLarge(Exception):
    """The program is past the limit that the option `limit` sets."""

    def __init__(self, limit: str, reason: str, origin: Origin) -> None:
        super().__init__(reason)
        self.limit = limit
        self.origin = origin


def bounds(value: Value) -> tuple[int, int]:
    return (value.lo, value.hi) if isinstance(value, Word) else (value, value)


def is_boolean(value: Value) -> bool:
    return value.lo == 0 and value.hi == 1 if isinstance(value, Word) else 0 <= value <= 1


def unassumed(value: Value) -> Value:
    return value.args[0] if isinstance(value, Word) and value.op is Op.ASSUME else value


def reachable(roots: Iterable[Value], stop: Container[Word] = ()) -> list[Word]:
    """The words that `roots` depend on, operands first, not looking behind those in `stop`."""
    seen = {root for root in roots if isinstance(root, Word)}
    pending = list(seen)
    while pending:
        word = pending.pop()
        if word not in stop:
            for arg in word.args:
                if isinstance(arg, Word) and arg not in seen:
                    seen.add(arg)
                    pending.append(arg)
    return sorted(seen, key=attrgetter("serial"))
