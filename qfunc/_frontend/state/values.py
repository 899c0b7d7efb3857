"""What a variable can hold while a function is interpreted.

Immutable constants (numbers, strings, None, functions, classes, modules, enum members) stand for
themselves, an integer that depends on the input is a `Word`, and a tuple or named tuple is a real
one that holds such values. The classes here cover the rest.
"""

from __future__ import annotations

from collections import Counter, OrderedDict, defaultdict, deque
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from types import FunctionType, MethodType
from typing import TYPE_CHECKING, Any, TypeAlias

from qfunc._words import Graph, Value, Word

if TYPE_CHECKING:
    from qfunc._frontend.state.flow import Block, Cell


class Marker(Enum):
    UNBOUND = auto()  # a variable or attribute that has no value
    ABSENT = auto()  # nothing can look at this value, so a merge takes the other side


UNBOUND, ABSENT = Marker.UNBOUND, Marker.ABSENT

INTEGERS = frozenset({int, Word})
LISTS = frozenset({list, bytearray, deque})
DICTS = frozenset({dict, defaultdict, Counter, OrderedDict})
SETS = frozenset({set, frozenset})
ATOMS = frozenset({int, bool, str, bytes, float, complex, range, type(None), type(...)})


@dataclass(slots=True, eq=False)
class Flag:
    """A bool that depends on the input."""

    word: Word


@dataclass(slots=True, eq=False)
class Mixed:
    """A number that is a bool where `is_bool` holds and an int elsewhere."""

    word: Value
    is_bool: Word


@dataclass(slots=True, eq=False)
class Fixed:
    """A numpy integer or bool."""

    word: Value
    dtype: Any


@dataclass(slots=True, eq=False)
class Range:
    """A range whose limits depend on the input."""

    start: Value
    stop: Value
    step: Value


@dataclass(slots=True, eq=False)
class Choice:
    """Values too unlike to merge. Exactly one of their conditions holds."""

    options: list[tuple[Value, Any]]


@dataclass(slots=True, eq=False)
class Seq:
    """The items of a sequence; characters are held as code points.

    If the length depends on the input, each item has a guard, and the sequence consists of the
    items whose guards hold. Filtering, appending and joining therefore move nothing.
    """

    items: Any  # a list; a tuple or bytes will do if it is only read
    guards: list[Value] | None = None
    gapless: bool = False  # no absent item comes before a present one
    owner: Block | None = None  # the block that may change this in place

    def __post_init__(self) -> None:
        guards = self.guards
        if guards is not None and 0 in guards:
            self.items = [
                item for item, guard in zip(self.items, guards, strict=True) if guard != 0
            ]
            guards = self.guards = [guard for guard in guards if guard != 0]
        if guards is not None and guards.count(1) == len(guards):
            self.guards = None
        self.gapless = self.gapless or self.guards is None

    def __len__(self) -> int:
        return len(self.items)

    def all_guards(self) -> list[Value]:
        return [1] * len(self.items) if self.guards is None else self.guards

    def slots(self) -> list[tuple[Value, Any]]:
        return list(zip(self.all_guards(), self.items, strict=True))

    def holding(self, items: Sequence[Any]) -> Seq:
        """Other items under the same guards."""
        return Seq(list(items), self.guards and list(self.guards), self.gapless)

    def copy(self) -> Seq:
        return self.holding(self.items)


@dataclass(slots=True, eq=False)
class Table:
    """The entries of a dict or set in order of insertion. No two present keys are equal."""

    keys: list[Any]
    values: list[Any]
    guards: list[Value]
    index: dict[Hashable, tuple[int, ...]] | None = None  # slots by constant key, built on demand
    owner: Block | None = None

    def __len__(self) -> int:
        return len(self.keys)

    def copy(self) -> Table:
        index = None if self.index is None else dict(self.index)
        return Table(list(self.keys), list(self.values), list(self.guards), index)


@dataclass(slots=True, eq=False)
class Fields:
    """The attributes of an instance."""

    values: dict[str, Any]
    owner: Block | None = None

    def __len__(self) -> int:
        return len(self.values)

    def copy(self) -> Fields:
        return Fields(dict(self.values))


Content: TypeAlias = Seq | Table | Fields


class NumpyArray:
    """The `kind` of a numpy array, so that numpy need not be imported."""


@dataclass(slots=True, eq=False)
class Box:
    """An object with an identity: a list, dict, set or instance. Its cell holds its content."""

    kind: type
    cell: Cell | None  # None until a captured object is first read
    factory: Any = None  # a defaultdict's
    frozen: bool = False  # it outlives the call
    source: Any = None  # the real object, if captured


@dataclass(slots=True, eq=False)
class Either(Box):
    """One of several boxes of one kind; it reads and writes through to them."""

    parts: Sequence[Box] = ()
    index: Value = 0  # which part it is
    cached_parts: Sequence[Content] = ()
    cached: Any = None
    cached_at: tuple[Block, int] | None = None


@dataclass(slots=True, eq=False)
class Packed:
    """A str or bytes that depends on the input, or a tuple whose length does."""

    kind: type
    seq: Seq
    numeral: tuple[Value, str, str] | None = None  # (number, prefix, format code) that it spells


@dataclass(slots=True, eq=False)
class View:
    """The "keys", "values" or "items" of a dict."""

    box: Box
    part: str


@dataclass(slots=True, eq=False)
class Opaque:
    """A str whose text is not tracked. It can serve as an exception's message, and no more."""

    hint: str


@dataclass(slots=True, eq=False)
class Foreign:
    """A captured object that cannot be looked into. It can be passed around, and no more."""

    source: Any


@dataclass(slots=True, eq=False)
class Native:
    """A function that the compiler implements; `run` takes the machine first."""

    name: str
    run: Callable[..., Any]


@dataclass(slots=True, eq=False)
class Partial:
    """A function with some arguments given: a bound method or a `functools.partial`."""

    function: Any
    args: tuple[Any, ...]
    kwargs: dict[str, Any]
    kind: type = MethodType


@dataclass(slots=True, eq=False)
class Closure:
    """A function with its surroundings."""

    code: Any
    parent: Any
    defaults: tuple[Any, ...]
    keyword_defaults: dict[str, Any]


@dataclass(slots=True, eq=False)
class Cached:
    """A function behind `functools.cache`. A captured one keeps its results between calls."""

    function: Any
    results: Box | dict[Hashable, Any]
    limit: int | None = None  # the size at which it starts to forget
    source: Any = None  # the real function, if captured
    is_checked: bool = False  # are the results that `source` holds known to be right?
    running: int = 0  # calls in progress whose arguments depend on the input
    keys: Any = None  # the types that `source` has been given


@dataclass(slots=True, eq=False)
class Super:
    owner: type
    receiver: Any


def flag(condition: Value) -> bool | Flag:
    return Flag(condition) if isinstance(condition, Word) else bool(condition)


def number(value: Any) -> Value | None:
    """The value of a Python int or bool; None for anything else."""
    kind = type(value)
    if kind is Flag or kind is Mixed:
        value = value.word
    elif kind not in INTEGERS:
        return int(value) if kind is bool else None
    result: Value = value
    return result


def boolness(value: Any) -> Value:
    """The condition under which a number is a bool."""
    return value.is_bool if type(value) is Mixed else int(type(value) in (bool, Flag))


def typed_number(graph: Graph, word: Value, is_bool: Value) -> Any:
    if isinstance(is_bool, Word):
        return Mixed(word, is_bool)
    return flag(graph.and_(word, 1)) if is_bool else word


def pack(kind: type, seq: Seq) -> Any:
    """The tuple, bytes or str with these items."""
    if seq.guards is None:
        if kind is tuple:
            return tuple(seq.items)
        if Word not in map(type, seq.items):
            return bytes(seq.items) if kind is bytes else "".join(map(chr, seq.items))
    return Packed(kind, seq)


def unpack(value: Any) -> Seq | None:
    """The items of a tuple, bytes or str; None for anything else."""
    kind = type(value)
    if kind is Packed:
        seq: Seq = value.seq
        return seq
    if kind is str:
        return Seq([ord(char) for char in value])
    if kind is tuple or kind is bytes:
        return Seq(value)
    return Seq(list(tuple.__iter__(value))) if issubclass(kind, tuple) else None


_KINDS: dict[type, type] = {
    Word: int,
    Flag: bool,
    Mixed: int,
    Range: range,
    Opaque: str,
    Closure: FunctionType,
    Native: type(len),
    Super: super,
}


def kind_of(value: Any) -> type:
    """The Python type that a value other than a `Choice` stands for."""
    kind = type(value)
    if kind in (Box, Either, Packed, Partial):
        kind = value.kind
    elif kind is Fixed:
        kind = value.dtype.type
    elif kind is Foreign:
        kind = type(value.source)
    elif kind is View:
        kind = type(getattr({}, value.part)())
    return _KINDS.get(kind, kind)


def type_name(value: Any) -> str:
    kind = kind_of(value)
    return "ndarray" if kind is NumpyArray else kind.__name__
