"""Unary and binary operators and truth, for every kind of value."""

from __future__ import annotations

import ast
import enum
import math
import operator
from collections import Counter, deque
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NoReturn

from qfunc._frontend.library import prelude
from qfunc._frontend.operations import (
    constants,
    fixed_width,
    integers,
    mappings,
    objects,
    rotations,
    sequences,
    text,
)
from qfunc._frontend.problems import Problem
from qfunc._frontend.state import heap
from qfunc._frontend.state.values import (
    ATOMS,
    DICTS,
    INTEGERS,
    LISTS,
    SETS,
    Box,
    Choice,
    Fixed,
    Flag,
    Foreign,
    NumpyArray,
    Opaque,
    Packed,
    Range,
    View,
    boolness,
    kind_of,
    number,
    type_name,
    typed_number,
)
from qfunc._words import Value, Word

if TYPE_CHECKING:
    from qfunc._frontend.state.machine import Machine

_CHEAP_WIDTH = 512


@dataclass(frozen=True, slots=True)
class Operator:
    symbol: str
    name: str  # as in `__add__` and the `operator` module
    on_integers: Callable[[Machine, Value, Value], Any]

    @property
    def is_bitwise(self) -> bool:
        return self.symbol in "&|^"


def _true_divide(vm: Machine, a: Value, b: Value) -> Any:
    if isinstance(a, Word) or isinstance(b, Word):
        vm.refuse(Problem.FLOAT, what="`/`")
    return constants.apply(vm, operator.truediv, (a, b))


def _power(vm: Machine, a: Value, b: Value) -> Any:
    if isinstance(a, int) and isinstance(b, int) and b < 0:
        return constants.apply(vm, operator.pow, (a, b))
    return integers.power(vm, a, b)


BINARY: dict[type[ast.operator], Operator] = {
    ast.Add: Operator("+", "add", lambda vm, a, b: rotations.combine(vm, vm.graph.add, a, b)),
    ast.Sub: Operator("-", "sub", lambda vm, a, b: vm.facts.difference(a, b)),
    ast.Mult: Operator("*", "mul", lambda vm, a, b: integers.multiply(vm, a, b)),
    ast.Div: Operator("/", "truediv", _true_divide),
    ast.FloorDiv: Operator("//", "floordiv", lambda vm, a, b: integers.floor_divide(vm, a, b)),
    ast.Mod: Operator("%", "mod", lambda vm, a, b: integers.modulo(vm, a, b)),
    ast.Pow: Operator("**", "pow", _power),
    ast.LShift: Operator("<<", "lshift", lambda vm, a, b: integers.shift_left(vm, a, b)),
    ast.RShift: Operator(">>", "rshift", lambda vm, a, b: integers.shift_right(vm, a, b)),
    ast.BitAnd: Operator("&", "and", lambda vm, a, b: vm.graph.and_(a, b)),
    ast.BitOr: Operator("|", "or", lambda vm, a, b: rotations.combine(vm, vm.graph.or_, a, b)),
    ast.BitXor: Operator("^", "xor", lambda vm, a, b: rotations.combine(vm, vm.graph.xor, a, b)),
    ast.MatMult: Operator("@", "matmul", lambda vm, a, b: mismatch(vm, "@", a, b)),
}


def named(name: str) -> Operator:
    return next(op for op in BINARY.values() if op.name == name)


def binary(vm: Machine, op: Operator, a: Any, b: Any) -> Any:
    if type(a) in INTEGERS and type(b) in INTEGERS:
        result = op.on_integers(vm, a, b)
        if type(result) is not float and (width := integers.width(result)) > _CHEAP_WIDTH:
            vm.check_width(width)
            vm.spend(width // 128)
        return result
    x, y = number(a), number(b)
    if x is not None and y is not None:
        result = binary(vm, op, x, y)
        if op.is_bitwise:
            return typed_number(vm.graph, result, vm.graph.and_(boolness(a), boolness(b)))
        return result
    if type(a) is Choice:
        return vm.split(a, lambda option: binary(vm, op, option, b))
    if type(b) is Choice:
        return vm.split(b, lambda option: binary(vm, op, a, option))
    methods = f"__{op.name}__", f"__r{op.name}__"
    return objects.overloaded(vm, methods, a, b, lambda: _built_in(vm, op, a, b))


def _built_in(vm: Machine, op: Operator, a: Any, b: Any) -> Any:
    if op.is_bitwise and (isinstance(a, enum.Flag) or isinstance(b, enum.Flag)):
        return _flag_operation(vm, op, a, b)
    if constants.plain(a) is not a or constants.plain(b) is not b:
        return binary(vm, op, constants.plain(a), constants.plain(b))
    left, right = kind_of(a), kind_of(b)
    if op.symbol == "%" and left is str:
        return text.percent_format(vm, a, b)
    if Fixed in (type(a), type(b)) or NumpyArray in (left, right):
        return fixed_width.binary(vm, op, a, b)
    if Opaque in (type(a), type(b)) and op.symbol == "+" and left is right:
        return Opaque("".join(text.hint(part) for part in (a, b)))
    if op.symbol == "*" and (number(a) is None) != (number(b) is None):
        repeated, count = (b, a) if number(b) is None else (a, b)
        if sequences.is_sequence(repeated):
            return sequences.repeat(vm, repeated, sequences.index_value(vm, count))
    if op.symbol == "+" and sequences.is_sequence(a) and sequences.is_sequence(b):
        return sequences.concatenate(vm, a, b)
    if mappings.is_set_like(a) and mappings.is_set_like(b) and op.symbol in "&|^-":
        return mappings.set_operation(vm, op.symbol, a, b)
    if left is dict and right is dict and op.symbol == "|":
        union = heap.new_box(vm, dict, heap.content(vm, a).copy())
        mappings.update(vm, union, b)
        return union
    if left is Counter and right is Counter and op.symbol in "+-&|":
        return objects.call(vm, prelude.combine_counts, op.symbol, a, b)
    if type(a) in ATOMS and type(b) in ATOMS and left is not bytes:
        return constants.apply(vm, getattr(operator, f"__{op.name}__"), (a, b))
    if {left, right} & {float, complex} and {left, right} & {int, bool}:
        return _with_float(vm, op, a, b)
    if op.symbol == "|" and all(type(v) in (type, Foreign) or v is None for v in (a, b)):
        parts = [v.source if type(v) is Foreign else v for v in (a, b)]
        if all(type(part) in (type, type(int | str)) or part is None for part in parts):
            return Foreign(parts[0] | parts[1])
    mismatch(vm, op.symbol, a, b)


def _with_float(vm: Machine, op: Operator, a: Any, b: Any) -> Any:
    """An infinity stays one whatever is added to it, as in a table of distances."""
    limit, word = (a, number(b)) if type(a) is float else (b, number(a))
    if op.symbol not in "+-" or type(limit) is not float or math.isfinite(limit) or word is None:
        vm.refuse(Problem.FLOAT, what=f"`{op.symbol}`")
    check_fits_float(vm, word)
    return -limit if op.symbol == "-" and limit is b else limit


def check_fits_float(vm: Machine, word: Value) -> None:
    most = 2**1024 - 2**970 - 1  # anything larger rounds up to infinity
    if integers.width(word) > 1000:
        too_large = integers.outside(vm.graph, word, -most, most)
        vm.throw_if(too_large, OverflowError, "int too large to convert to float")


def _flag_operation(vm: Machine, op: Operator, a: Any, b: Any) -> Any:
    member, other = (a, b) if isinstance(a, enum.Flag) else (b, a)
    if type(other) is type(member):
        other = other._value_
    elif not isinstance(member, enum.IntFlag) or type(other) not in INTEGERS:
        vm.unsupported(f"`{op.symbol}` between an enum flag and another type")
    return objects.enum_member(vm, type(member), binary(vm, op, member._value_, other))


def mismatch(vm: Machine, symbol: str, *operands: Any) -> NoReturn:
    """Raise CPython's TypeError where that is certain, and refuse the rest."""
    for operand in operands:
        objects.refuse_foreign(vm, operand)
    kinds = {kind_of(operand) for operand in operands}
    names = " and ".join(f"'{type_name(operand)}'" for operand in operands)
    if kinds <= {int, bool, type(None), list, tuple, range, dict, set}:
        vm.throw(TypeError, f"unsupported operand type(s) for {symbol}: {names}")
    vm.unsupported(f"`{symbol}` on {names}")


def in_place(vm: Machine, op: Operator, a: Any, b: Any) -> Any:
    """`a op= b`: the value to store."""
    if type(a) is Choice:
        return vm.split(a, lambda option: in_place(vm, op, option, b))
    if not isinstance(a, Box):
        return binary(vm, op, a, b)
    if type(b) is Choice:
        return vm.split(b, lambda option: in_place(vm, op, a, option))
    if method := objects.special(vm, a, f"__i{op.name}__"):
        return objects.first_implemented(vm, [(method, b)], lambda: binary(vm, op, a, b))
    if a.kind is NumpyArray or kind_of(b) is NumpyArray:
        return fixed_width.binary(vm, op, a, b)
    if a.kind in LISTS and objects.special(vm, b, f"__r{op.name}__"):
        vm.unsupported(f"`{op.symbol}=` on '{type_name(a)}' and '{type_name(b)}'")
    if a.kind in (list, deque) and op.symbol == "+":
        sequences.extend_with(vm, a, b)
    elif a.kind is dict and op.symbol == "|":
        mappings.update(vm, a, b)
    elif a.kind in LISTS or a.kind is set:
        heap.replace(vm, a, _result_content(vm, op, a, b))
    elif a.kind in DICTS:
        mismatch(vm, f"{op.symbol}=", a, b)
    else:
        return binary(vm, op, a, b)
    return a


def _result_content(vm: Machine, op: Operator, a: Box, b: Any) -> Any:
    result = binary(vm, op, a, b)
    if kind_of(result) is not a.kind or type(b) is View:
        mismatch(vm, f"{op.symbol}=", a, b)
    return heap.content(vm, result).copy()


def unary(vm: Machine, name: str, value: Any) -> Any:
    """`name` is "neg", "pos", "invert" or "abs"."""
    graph, word = vm.graph, number(value)
    if word is not None:
        if name == "invert":
            return graph.xor(word, -1)
        if name == "abs":
            return integers.absolute(graph, word)
        return graph.sub(0, word) if name == "neg" else word
    if type(value) is Choice:
        return vm.split(value, lambda option: unary(vm, name, option))
    if type(value) is Fixed:
        return fixed_width.unary(vm, name, value)
    if method := objects.special(vm, value, f"__{name}__"):
        return objects.call(vm, method)
    if constants.plain(value) is not value and not isinstance(value, enum.Flag):
        return unary(vm, name, constants.plain(value))
    if type(value) in ATOMS:
        return constants.apply(vm, getattr(operator, name), (value,))
    mismatch(vm, {"neg": "-", "pos": "+", "invert": "~"}.get(name, "abs()"), value)


def truth(vm: Machine, value: Any) -> Value:
    graph, kind = vm.graph, type(value)
    if kind is Flag:
        return vm.facts.narrow(value.word)
    if kind in ATOMS:
        return int(bool(value))
    word = value.word if kind is Fixed else number(value)
    if word is not None:
        return graph.not_(graph.eq(word, 0))
    result: Value
    if kind is Choice:
        result = vm.split(value, lambda option: truth(vm, option))
    elif method := objects.special(vm, value, "__bool__"):
        result = vm.split(objects.call(vm, method), lambda answer: _answer_of_bool(vm, answer))
    elif kind is Packed or (isinstance(value, Box) and value.kind in LISTS):
        result = integers.any_of(graph, sequences.view(vm, value).all_guards())
    elif kind is Range:
        result = truth(vm, sequences.range_length(vm, value))
    elif (
        isinstance(value, tuple | View)
        or kind_of(value) in DICTS | SETS
        or objects.special(vm, value, "__len__")
    ):
        result = truth(vm, sequences.length(vm, value))
    elif kind in (Foreign, Opaque) or kind_of(value) is NumpyArray:
        objects.refuse_foreign(vm, value)
        vm.unsupported(f"the truth of this `{type_name(value)}`")
    elif issubclass(kind, enum.Enum) and issubclass(kind, int | str | enum.Flag):
        result = int(
            bool(value._value_ if isinstance(value, enum.Flag) else constants.plain(value))
        )
    else:
        objects.refuse_exotic(vm, value, "__bool__", "__len__")
        result = 1
    return result


def _answer_of_bool(vm: Machine, answer: Any) -> Value:
    if kind_of(answer) is not bool:
        vm.throw(TypeError, f"__bool__ should return bool, returned {type_name(answer)}")
    return truth(vm, answer)
