"""The types of arguments and results, and how their values lie on circuit lines."""

from __future__ import annotations

import operator
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import repeat
from typing import Any

from qfunc._text import show


class Type(ABC):
    """A set of Python values with a fixed layout. Its `repr` is what a user would write."""

    width: int

    @abstractmethod
    def leaves(self) -> list[BoolType | IntType]:
        """The scalars of this type, in line order."""

    @abstractmethod
    def flatten(self, value: Any) -> list[int]:
        """The wrapped value of each leaf; raises TypeError or ValueError on a wrong shape."""

    @abstractmethod
    def build(self, values: Iterator[int]) -> Any:
        """Take one integer for each leaf, as a value or as raw bits, and make the Python value."""

    @abstractmethod
    def check(self, value: Any, name: str) -> None:
        """Raise TypeError or ValueError unless `value` belongs to this type without wrapping."""

    def wrap(self, value: Any) -> Any:
        """What an oracle of this return type gives when its function returns `value`."""
        return self.build(iter(self.flatten(value)))

    def pack(self, value: Any) -> int:
        """The bits of the wrapped value, the first line most significant."""
        fields = zip(self.leaves(), self.flatten(value), strict=True)
        digits = (f"{n % (1 << leaf.width):0{leaf.width}b}" for leaf, n in fields if leaf.width)
        return int("0" + "".join(digits), 2)

    def unpack(self, bits: int) -> Any:
        """The inverse of `pack`."""
        digits = f"{bits:0{self.width}b}"
        fields, start = [], 0
        for leaf in self.leaves():
            fields.append(int("0" + digits[start : start + leaf.width], 2))
            start += leaf.width
        return self.build(iter(fields))


@dataclass(frozen=True, repr=False)
class BoolType(Type):
    width = 1
    signed = False
    lo = 0
    hi = 1

    def __repr__(self) -> str:
        return "bool"

    def leaves(self) -> list[BoolType | IntType]:
        return [self]

    def flatten(self, value: Any) -> list[int]:
        # None is falsy, but far more often a forgotten `return` than an answer.
        if value is None:
            raise TypeError("a bool must be a value, not None")
        return [int(bool(value))]

    def build(self, values: Iterator[int]) -> bool:
        return bool(next(values))

    def check(self, value: Any, name: str) -> None:
        is_numpy_bool = getattr(value, "dtype", None) == "bool" and value.shape == ()
        if not is_numpy_bool and _integer(value, name, "a bool") not in (0, 1):
            raise ValueError(f"{name} must be True or False, not {show(value)}")


@dataclass(frozen=True, repr=False)
class IntType(Type):
    width: int
    signed: bool

    def __repr__(self) -> str:
        return f"{'Int' if self.signed else 'UInt'}[{self.width}]"

    @property
    def lo(self) -> int:
        return -(1 << self.width - 1) if self.signed else 0

    @property
    def hi(self) -> int:
        return self.lo + (1 << self.width) - 1

    def leaves(self) -> list[BoolType | IntType]:
        return [self]

    def flatten(self, value: Any) -> list[int]:
        return [self._wrapped(_integer(value, f"a value of {self}", "an integer"))]

    def build(self, values: Iterator[int]) -> int:
        return self._wrapped(next(values))

    def check(self, value: Any, name: str) -> None:
        if not self.lo <= _integer(value, name, "an integer") <= self.hi:
            span = f"from {show(self.lo)} to {show(self.hi)}"
            raise ValueError(f"{name} must be {span} to fit {self}, not {show(value)}")

    def _wrapped(self, value: int) -> int:
        lo = self.lo
        return (value - lo) % (1 << self.width) + lo


class SequenceType(Type):
    """A type whose elements lie one after another."""

    length: int

    @abstractmethod
    def parts(self) -> Iterable[Type]:
        """The type of each element."""

    @abstractmethod
    def collect(self, items: Iterable[Any]) -> Any:
        """The Python container that holds these elements."""

    def leaves(self) -> list[BoolType | IntType]:
        return [leaf for part in self.parts() for leaf in part.leaves()]

    def flatten(self, value: Any) -> list[int]:
        pairs = self._pair_up(value, f"a value of {self}")
        return [n for part, item in pairs for n in part.flatten(item)]

    def build(self, values: Iterator[int]) -> Any:
        return self.collect([part.build(values) for part in self.parts()])

    def check(self, value: Any, name: str) -> None:
        for index, (part, item) in enumerate(self._pair_up(value, name)):
            part.check(item, f"{name}[{index}]")

    def _pair_up(self, value: Any, name: str) -> Iterator[tuple[Type, Any]]:
        if not is_sequence(value):
            raise TypeError(f"{name} must be a sequence, not {type(value).__name__}")
        if len(value) != self.length:
            raise ValueError(f"{name} must have {self.length} elements, not {len(value)}")
        return zip(self.parts(), value, strict=True)


@dataclass(frozen=True, repr=False)
class BytesType(SequenceType):
    length: int

    def __post_init__(self) -> None:
        object.__setattr__(self, "width", 8 * self.length)

    def __repr__(self) -> str:
        return f"Bytes[{self.length}]"

    def parts(self) -> Iterable[Type]:
        return repeat(IntType(8, False), self.length)

    def collect(self, items: Iterable[Any]) -> bytes:
        return bytes(items)


@dataclass(frozen=True, repr=False)
class ArrayType(SequenceType):
    element: Type
    length: int

    def __post_init__(self) -> None:
        object.__setattr__(self, "width", self.element.width * self.length)

    def __repr__(self) -> str:
        return f"Array[{self.element}, {self.length}]"

    def parts(self) -> Iterable[Type]:
        return repeat(self.element, self.length)

    def collect(self, items: Iterable[Any]) -> list[Any]:
        return list(items)


@dataclass(frozen=True, repr=False)
class TupleType(SequenceType):
    elements: tuple[Type, ...]

    def __post_init__(self) -> None:
        object.__setattr__(self, "elements", tuple(self.elements))
        object.__setattr__(self, "length", len(self.elements))
        object.__setattr__(self, "width", sum(element.width for element in self.elements))

    def __repr__(self) -> str:
        return f"tuple[{', '.join(map(repr, self.elements)) or '()'}]"

    def parts(self) -> Iterable[Type]:
        return self.elements

    def collect(self, items: Iterable[Any]) -> tuple[Any, ...]:
        return tuple(items)


def is_sequence(value: Any) -> bool:
    """Is this a list, tuple, bytes or the like, or a numpy array?"""
    if isinstance(value, Sequence):
        return not isinstance(value, str)
    return hasattr(value, "__array__") and getattr(value, "ndim", 0) > 0


def _integer(value: Any, name: str, kind: str) -> int:
    try:
        return int(operator.index(value))
    except TypeError:
        raise TypeError(f"{name} must be {kind}, not {type(value).__name__}") from None
