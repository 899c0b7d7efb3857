"""The special methods of users' classes, which are interpreted like any other function."""

from __future__ import annotations

import enum
from collections.abc import Callable, Sequence
from types import FunctionType
from typing import TYPE_CHECKING, Any, NoReturn

from qfunc._frontend.library import prelude
from qfunc._frontend.operations import attributes, calls, comparisons, records
from qfunc._frontend.operations.iterators import Iterator
from qfunc._frontend.problems import Problem
from qfunc._frontend.state import effects, heap
from qfunc._frontend.state.captures import is_python_class
from qfunc._frontend.state.values import (
    ATOMS,
    DICTS,
    LISTS,
    SETS,
    UNBOUND,
    Box,
    Choice,
    Fields,
    Flag,
    Foreign,
    Mixed,
    Native,
    Opaque,
    Partial,
    flag,
    kind_of,
    type_name,
)
from qfunc._words import Word

if TYPE_CHECKING:
    from qfunc._frontend.state.machine import Machine

_CONTAINERS = LISTS | DICTS | SETS
_COMPARISONS = {"__eq__", "__ne__", "__lt__", "__le__", "__gt__", "__ge__"}


def call(vm: Machine, function: Any, *args: Any) -> Any:
    return calls.call(vm, function, args, {})


def is_instance(value: Any) -> bool:
    """Is this an object whose state is its attributes?"""
    return isinstance(value, Box) and value.kind not in _CONTAINERS


def _is_from_enum(function: Any) -> bool:
    return type(function) is FunctionType and function.__globals__ is vars(enum)


def special(vm: Machine, value: Any, name: str) -> Any:
    """The bound method of this name if the value's class defines it in Python; else None."""
    if not is_instance(value) and (
        type(value) is tuple or not isinstance(value, tuple | enum.Enum)
    ):
        return None
    kind = kind_of(value)
    found = vm.captures.class_attribute(kind, name)
    if name == "__ne__" and found is object.__ne__ and special(vm, value, "__eq__"):
        return Partial(Native(name, _not_equal), (value,), {})
    if found is UNBOUND or _is_from_enum(found) or hasattr(type(found), "__objclass__"):
        return None
    if found is None:
        vm.throw(TypeError, f"'{kind.__name__}' has set {name} to None")
    return attributes.bind(vm, found, value, kind)


def _not_equal(vm: Machine, a: Any, b: Any) -> Any:
    def negate(answer: Any) -> Any:
        return answer if answer is NotImplemented else call(vm, prelude.negate, answer)

    return vm.split(call(vm, special(vm, a, "__eq__"), b), negate)


def overloaded(
    vm: Machine, names: tuple[str, str], a: Any, b: Any, built_in: Callable[[], Any]
) -> Any:
    """A binary operator, given the names of its method and of the reflected one."""
    left, right = kind_of(a), kind_of(b)
    own = special(vm, a, names[0])
    is_comparison = names[0] in _COMPARISONS
    reflected = special(vm, b, names[1]) if is_comparison or left is not right else None
    if own is None and reflected is None:
        return built_in()
    attempts = [(own, b), (reflected, a)]
    if left is not right and left in right.__mro__:
        inherited, theirs = (vm.captures.class_attribute(kind, names[1]) for kind in (left, right))
        if is_comparison or inherited is not theirs:
            attempts.reverse()
    elif own is None and not is_instance(b) and is_python_class(left) and not is_instance(a):
        vm.unsupported(f"this operator on '{type_name(a)}' and '{type_name(b)}'")

    def last_resort() -> Any:
        if names[0] in ("__eq__", "__ne__") and (is_instance(a) or is_instance(b)):
            return flag(vm.graph.xor(comparisons.identical(vm, a, b), int(names[0] == "__ne__")))
        if not is_instance(a) and not is_instance(b):
            vm.unsupported(f"this operator on '{type_name(a)}' and '{type_name(b)}'")
        return built_in()

    return first_implemented(vm, [pair for pair in attempts if pair[0]], last_resort)


def first_implemented(
    vm: Machine, attempts: Sequence[tuple[Any, Any]], last_resort: Callable[[], Any]
) -> Any:
    """Call each method on its operand until one does not answer NotImplemented."""
    if not attempts:
        return last_resort()

    def settle(answer: Any) -> Any:
        return (
            first_implemented(vm, attempts[1:], last_resort) if answer is NotImplemented else answer
        )

    answer = call(vm, *attempts[0])
    return vm.split(answer, settle) if type(answer) is Choice else settle(answer)


def own_iterator(vm: Machine, value: Any) -> Any:
    """The iterator that a user's class defines, or None."""

    def as_iterator(result: Any) -> Any:
        if isinstance(result, Iterator):
            return result
        if not special(vm, result, "__next__"):
            lacks(vm, result, "__next__", f"iter() returned non-iterator '{type_name(result)}'")
        items = call(vm, prelude.by_next, result)
        items.asks_again = True
        return items

    if method := special(vm, value, "__iter__"):
        return vm.split(call(vm, method), as_iterator)
    if is_instance(value) and special(vm, value, "__getitem__"):
        return call(vm, prelude.by_index, value)
    return None


def has_own_hash(vm: Machine, kind: type) -> bool:
    """Might two equal objects of this class hash differently?"""
    if not is_python_class(kind) or kind.__module__.startswith("qfunc."):
        return False
    methods = [vm.captures.class_attribute(kind, name) for name in ("__hash__", "__eq__")]
    generated = [records.is_generated(method) for method in methods]
    written = [type(method) is FunctionType and not _is_from_enum(method) for method in methods]
    return any(written) and not all(generated)


# Enums and exceptions


def enum_members(value: Any) -> list[Any]:
    return list(value) if type(value) is enum.EnumMeta else []


def enum_member(vm: Machine, kind: Any, value: Any) -> Any:
    """`kind(value)`."""
    if not _is_from_enum(vm.captures.class_attribute(kind, "_missing_").__func__):
        vm.unsupported("an enum with its own `_missing_`")
    if issubclass(kind, enum.Flag):
        if type(value) not in (int, Word):
            vm.unsupported(f"an enum flag made from a `{type_name(value)}`")
        return vm.each_value(
            value, "the value of an enum flag", lambda n: _flag_member(vm, kind, n)
        )
    found = vm.label()

    def search() -> None:
        for member in kind:
            same = comparisons.equal(vm, vm.captures.adopt(member._value_), value)
            vm.jump_if(vm.graph.or_(same, int(member is value)), found, member)
        vm.throw(ValueError, f"not a valid {kind.__name__}")

    return (
        vm.split(value, lambda v: enum_member(vm, kind, v))
        if type(value) is Choice
        else vm.until(found, search)
    )


def _flag_member(vm: Machine, kind: Any, value: int) -> Any:
    try:
        return kind(value)
    except ValueError:
        vm.throw(ValueError, f"not a valid {kind.__name__}")


def new_exception(vm: Machine, kind: type, args: tuple[Any, ...]) -> Box:
    return heap.new_box(vm, kind, Fields({"args": args}))


def throw(vm: Machine, error: Any) -> NoReturn:
    """`raise error`."""

    def throw_one(option: Any) -> NoReturn:
        if isinstance(option, type) and issubclass(option, BaseException):
            option = call(vm, option)
        if not isinstance(option, Box) or not issubclass(option.kind, BaseException):
            refuse_foreign(vm, option)
            vm.throw(TypeError, "exceptions must derive from BaseException")
        args = heap.content(vm, option).values.get("args")
        vm.propagate(
            option, vm.hazard(Problem.RAISES, (option.kind, args if type(args) is tuple else ()))
        )

    vm.split(error, throw_one)
    raise AssertionError("every path has ended")


# What cannot be interpreted


def refuse_foreign(vm: Machine, value: Any) -> None:
    if type(value) is Foreign:
        real = value.source
        if problem := effects.of_object(real):
            vm.refuse(problem, what=effects.name_of(real))
        if hasattr(type(real), "__next__"):
            vm.refuse(Problem.OUTLIVES, what="a captured iterator")
        if callable(real):
            vm.refuse(Problem.UNKNOWN_CALL, what=effects.name_of(real))
        vm.unsupported(f"a captured `{type_name(value)}`")
    if type(value) is Opaque:
        vm.unsupported("the text of this message")


def refuse_exotic(vm: Machine, value: Any, *names: str) -> None:
    """Refuse an object for which one of these methods comes from code that is not interpreted."""
    if isinstance(value, type | enum.Enum) or is_instance(value):
        for name in names:
            found = vm.captures.class_attribute(kind_of(value), name)
            is_default = found is UNBOUND or found is vars(object).get(name)
            if not is_default and not (name != "__eq__" and type(value) is enum.EnumMeta):
                vm.unsupported(f"`{name}` of this `{type_name(value)}`")


def lacks(vm: Machine, value: Any, name: str, message: str) -> NoReturn:
    """Raise TypeError if the value's type has no such special method, and refuse if it has."""
    refuse_foreign(vm, value)
    is_simple = (
        type(value) in ATOMS or type(value) in (Word, Flag, Mixed) or isinstance(value, Box | tuple)
    )
    if is_simple and vm.captures.class_attribute(kind_of(value), name) is UNBOUND:
        vm.throw(TypeError, message)
    vm.unsupported(f"`{name}` of this `{type_name(value)}`")
