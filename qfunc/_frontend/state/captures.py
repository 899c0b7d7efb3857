"""Values that a function takes from outside: reading them, and noticing when they change."""

from __future__ import annotations

import functools
import gc
import operator
import sys
from collections import defaultdict, deque
from collections.abc import Callable, Hashable, Mapping
from contextlib import suppress
from enum import Enum
from types import (
    BuiltinFunctionType,
    CellType,
    FunctionType,
    MemberDescriptorType,
    MethodDescriptorType,
    MethodType,
    ModuleType,
    SimpleNamespace,
    WrapperDescriptorType,
)
from typing import TYPE_CHECKING, Any

from qfunc._frontend.callee import OracleCallee
from qfunc._frontend.state import effects
from qfunc._frontend.state.values import (
    ATOMS,
    DICTS,
    LISTS,
    SETS,
    UNBOUND,
    Box,
    Cached,
    Content,
    Fields,
    Fixed,
    Foreign,
    NumpyArray,
    Partial,
    Seq,
    Table,
)

if TYPE_CHECKING:
    from qfunc._frontend.state.machine import Machine

_CACHE_WRAPPER = type(functools.cache(int))
_THEMSELVES = (type, ModuleType, FunctionType, Enum, OracleCallee)
_DESCRIPTORS = (MethodDescriptorType, WrapperDescriptorType)
_HEAP_TYPE, _IMMUTABLE_TYPE = 1 << 9, 1 << 8


class Snapshot:
    """What was read from outside, as sequences of objects that must stay the same."""

    def __init__(self) -> None:
        self._seen: dict[Hashable, tuple[Callable[[], list[Any]], list[Any]]] = {}
        self._later: dict[Hashable, Callable[[], list[Any]]] = {}

    def watch(self, key: Hashable, read: Callable[[], list[Any]]) -> list[Any]:
        if key not in self._seen:
            self._seen[key] = read, read()
        return self._seen[key][1]

    def watch_later(self, key: Hashable, read: Callable[[], list[Any]]) -> None:
        """For a reading that depends on what the rest of the translation finds."""
        self._later[key] = read

    def complete(self) -> None:
        for key, read in self._later.items():
            self.watch(key, read)

    def is_stale(self) -> bool:
        return not all(_same(read(), before) for read, before in self._seen.values())


def _same(now: list[Any], before: list[Any]) -> bool:
    if len(now) != len(before):
        return False
    return all(map(operator.is_, now, before)) or all(
        a is b or (type(a) is type(b) and type(a) in (int, str, bytes) and a == b)
        for a, b in zip(now, before, strict=True)
    )


def is_python_class(kind: type) -> bool:
    return kind.__flags__ & (_HEAP_TYPE | _IMMUTABLE_TYPE) == _HEAP_TYPE


def _is_compiled(entry: Any) -> bool:
    """Is this a method written in C for a class that is not built in?"""
    return type(entry) in _DESCRIPTORS and is_python_class(entry.__objclass__)


def is_plain_class(kind: type) -> bool:
    """Is all the state of an instance in its attributes?"""
    return all(
        base is object
        or base is SimpleNamespace
        or (is_python_class(base) and not any(map(_is_compiled, vars(base).values())))
        or (base.__module__, base.__name__) == ("typing", "Generic")
        or issubclass(base, BaseException)
        for base in kind.__mro__
    )


def is_named_tuple(kind: type) -> bool:
    return issubclass(kind, tuple) and hasattr(kind, "_fields")


class CacheState:
    """The inside of a `functools.cache`, which CPython shows only to its garbage collector."""

    def __init__(self, wrapper: Any) -> None:
        self.wrapper = wrapper

    @property
    def function(self) -> Any:
        """Unlike `__wrapped__`, this cannot have been replaced."""
        return gc.get_referents(self.wrapper)[-5]

    def size(self) -> list[int]:
        return [self.wrapper.cache_info().currsize]

    def calls(self) -> list[tuple[tuple[Any, ...], dict[str, Any], Any]]:
        """The arguments, keywords and result of each call that it remembers."""
        _, *links, table, _, mark, _, _, _ = gc.get_referents(self.wrapper)
        is_typed = self.wrapper.cache_parameters()["typed"]
        calls = []
        # A key is the arguments, then a mark and the keywords, then the types of their values.
        for key, result in zip(links[::3], links[1::3], strict=True) if links else table.items():
            key = key if type(key) is tuple else (key,)
            count = next((i for i, part in enumerate(key) if part is mark), len(key) >> is_typed)
            end = count + 1 + 2 * (len(key) - 1 - (count << is_typed)) // (2 + is_typed)
            named = key[count + 1 : end]
            calls.append((key[:count], dict(zip(named[::2], named[1::2], strict=True)), result))
        return calls


class Captures:
    def __init__(self, vm: Machine) -> None:
        self.vm = vm
        self.snapshot = Snapshot()
        self._adopted: dict[int, tuple[Any, Any]] = {}

    # Reading a name gives the real object, or UNBOUND.

    def entry(self, namespace: Mapping[str, Any], name: str) -> Any:
        key = id(namespace), name
        return self.snapshot.watch(key, lambda: [namespace.get(name, UNBOUND)])[0]

    def attribute(self, owner: object, name: str) -> Any:
        """An attribute of one of Python's own objects, or of an oracle."""
        return self.snapshot.watch((id(owner), ".", name), lambda: [getattr(owner, name)])[0]

    def cell(self, cell: CellType) -> Any:
        def read() -> list[Any]:
            with suppress(ValueError):
                return [cell.cell_contents]
            return [UNBOUND]

        return self.snapshot.watch(id(cell), read)[0]

    def class_attribute(self, kind: type, name: str, after: type | None = None) -> Any:
        """The entry for `name` along the method resolution order, with no descriptor run."""

        def read() -> list[Any]:
            bases = kind.__mro__[kind.__mro__.index(after) + 1 if after else 0 :]
            return [next((vars(base)[name] for base in bases if name in vars(base)), UNBOUND)]

        return self.snapshot.watch((id(kind), name, id(after)), read)[0]

    def adopt(self, real: Any) -> Any:
        """The interpreter's value for a real object. Containers are read when first used."""
        if type(real) in ATOMS or real is NotImplemented or issubclass(type(real), _THEMSELVES):
            return real
        if id(real) not in self._adopted:
            self._adopted[id(real)] = real, self._convert(real)
        return self._adopted[id(real)][1]

    def _convert(self, real: Any) -> Any:
        kind = type(real)
        if kind is tuple or (is_named_tuple(kind) and not self._has_attributes(real)):
            return tuple.__new__(kind, self._adopt_all(list(tuple.__iter__(real))))
        if kind is slice:
            return slice(*self._adopt_all([real.start, real.stop, real.step]))
        if effects.of_object(real):
            return Foreign(real)
        if kind in LISTS | DICTS | SETS and not (kind is deque and real.maxlen is not None):
            factory = self.attribute(real, "default_factory") if kind is defaultdict else None
            return Box(kind, None, self.adopt(factory), frozen=True, source=real)
        if kind is BuiltinFunctionType or kind in _DESCRIPTORS:
            return real
        if kind is MethodType:
            return Partial(self.adopt(real.__func__), (self.adopt(real.__self__),), {})
        if kind is functools.partial:
            func, args, keywords = (self.attribute(real, n) for n in ("func", "args", "keywords"))
            kwargs = {name: self.adopt(value) for name, value in self.pairs(keywords)}
            return Partial(self.adopt(func), self.adopt(args), kwargs, kind)
        if kind is _CACHE_WRAPPER:
            return Cached(self.adopt(CacheState(real).function), {}, source=real)
        if numpy := sys.modules.get("numpy"):
            if issubclass(kind, numpy.generic) and real.dtype.kind in "biu":
                return Fixed(int(real), real.dtype)
            if kind is numpy.ndarray and real.dtype.kind in "biu" and real.ndim:
                return Box(NumpyArray, None, frozen=True, source=real)
        if is_plain_class(kind) and kind.__module__ != "typing":
            self.snapshot.watch((id(real), type), lambda: [type(real)])
            return Box(kind, None, frozen=True, source=real)
        return Foreign(real)

    def _has_attributes(self, real: Any) -> bool:
        return bool(
            type(real).__dictoffset__ and self.pairs(object.__getattribute__(real, "__dict__"))
        )

    def _adopt_all(self, reals: list[Any]) -> list[Any]:
        self.vm.spend(len(reals) // 8)
        return list(reals) if set(map(type, reals)) <= ATOMS else [*map(self.adopt, reals)]

    def pairs(self, mapping: Mapping[Any, Any]) -> list[tuple[Any, Any]]:
        flat = self.snapshot.watch(id(mapping), lambda: [*mapping, *mapping.values()])
        return list(zip(flat[: len(flat) // 2], flat[len(flat) // 2 :], strict=True))

    def load(self, box: Box) -> Content:
        real, watch = box.source, self.snapshot.watch
        if box.kind is NumpyArray:
            self.vm.spend(len(real))
            watch(id(real), lambda: [str((real.dtype, real.shape)), real.tobytes()])
            if real.ndim > 1:
                return Seq([self.adopt(row) for row in real])
            return Seq([Fixed(int(item), real.dtype) for item in real.tolist()])
        if box.kind in LISTS:
            return Seq(self._adopt_all(watch(id(real), lambda: list(real))))
        if box.kind in SETS:
            keys = self._adopt_all(watch(id(real), lambda: list(real)))
            return Table(keys, [None] * len(keys), [1] * len(keys))
        if box.kind in DICTS:
            pairs = self.pairs(real)
            keys, values = (self._adopt_all([pair[i] for pair in pairs]) for i in (0, 1))
            return Table(keys, values, [1] * len(keys))
        flat = watch(id(real), lambda: _instance_state(real))
        return Fields(dict(zip(flat[1::2], map(self.adopt, flat[2::2]), strict=True)))


def _instance_state(real: Any) -> list[Any]:
    """The class, then each attribute's name and value, read without running the user's code."""
    kind = type(real)
    state = dict(object.__getattribute__(real, "__dict__")) if kind.__dictoffset__ else {}
    for base in filter(is_python_class, kind.__mro__):
        for name, slot in vars(base).items():
            if type(slot) is MemberDescriptorType:
                with suppress(AttributeError):
                    state[name] = slot.__get__(real)
    if issubclass(kind, BaseException):
        state["args"] = vars(BaseException)["args"].__get__(real)
    return [kind, *(part for pair in state.items() for part in pair)]
