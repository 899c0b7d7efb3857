"""Arithmetic on numpy's scalars, which wraps to the width of the result's dtype."""

from __future__ import annotations

import sys
from typing import TYPE_CHECKING, Any

from qfunc._frontend.operations import integers, operators
from qfunc._frontend.problems import Problem
from qfunc._frontend.state.values import Fixed, Mixed, NumpyArray, kind_of, number, type_name
from qfunc._words import Value

if TYPE_CHECKING:
    from qfunc._frontend.state.machine import Machine


def dtype(name: Any) -> Any:
    return sys.modules["numpy"].dtype(name)  # it is loaded, or there would be no such value


def wrapped(vm: Machine, word: Value, kind: Any) -> Fixed:
    if kind.kind == "b":
        return Fixed(word, kind)
    return Fixed(vm.graph.wrap(word, 8 * kind.itemsize, kind.kind == "i"), kind)


def converted(vm: Machine, word: Value, kind: Any) -> Fixed:
    """A Python int as a numpy scalar, which it must fit."""
    limits = sys.modules["numpy"].iinfo(kind)
    misfit = integers.outside(vm.graph, word, int(limits.min), int(limits.max))
    vm.throw_if(misfit, OverflowError, f"Python integer out of bounds for {kind}")
    return Fixed(vm.graph.assume(word, int(limits.min), int(limits.max)), kind)


def is_integer_type(kind: type) -> bool:
    numpy = sys.modules.get("numpy")
    return bool(numpy and kind in numpy.sctypeDict.values() and dtype(kind).kind in "iu")


def cast(vm: Machine, kind: type, value: Any) -> Fixed:
    """`np.uint8(value)` and its like: numpy's own scalars wrap, and Python's must fit."""
    if type(value) is Fixed:
        return wrapped(vm, value.word, dtype(kind))
    word = number(value)
    if word is None:
        vm.refuse(Problem.NUMPY, reason=f"a `{type_name(value)}` is converted to a numpy scalar")
    return converted(vm, word, dtype(kind))


def binary(vm: Machine, op: operators.Operator, a: Any, b: Any) -> Any:
    if NumpyArray in (kind_of(a), kind_of(b)):
        vm.refuse(Problem.NUMPY, reason="an array can be indexed and iterated, but not computed on")
    if type(a) is Mixed:
        return vm.split(a, lambda option: binary(vm, op, option, b))
    if type(b) is Mixed:
        return vm.split(b, lambda option: binary(vm, op, a, option))
    x, y = _scalar(vm, a, b), _scalar(vm, b, a)
    kind = sys.modules["numpy"].result_type(x.dtype, y.dtype)
    if kind.kind == "f" or op.symbol == "/":
        vm.refuse(Problem.NUMPY, reason=f"{x.dtype} {op.symbol} {y.dtype} is a float")
    if kind.kind == "b" and not op.is_bitwise:
        vm.refuse(Problem.NUMPY, reason=f"`{op.symbol}` treats numpy's bools unlike Python's")
    graph, right, bits = vm.graph, y.word, 8 * kind.itemsize
    if op.symbol in ("//", "%"):
        vm.refuse_if(graph.eq(right, 0), Problem.NUMPY, reason="numpy divides by zero silently")
    elif op.symbol in ("<<", ">>", "**"):
        reason = f"the right side of `{op.symbol}` is negative"
        vm.refuse_if(graph.lt(right, 0), Problem.NUMPY, reason=reason)
        right = integers.at_least(graph, right, 0)
        if op.symbol == "**":
            return wrapped(vm, integers.modular_power(vm, x.word, right, 1 << bits), kind)
        right = integers.minimum(graph, right, bits)
    return wrapped(vm, op.on_integers(vm, x.word, right), kind)


def _scalar(vm: Machine, value: Any, other: Any) -> Fixed:
    """A Python number takes the dtype of the scalar that it meets."""
    if type(value) is Fixed:
        return value
    word = number(value)
    if word is None:
        vm.refuse(
            Problem.NUMPY, reason=f"a numpy scalar meets a value of type `{type_name(value)}`"
        )
    if kind_of(value) is bool:
        return Fixed(word, dtype(bool))
    return converted(vm, word, dtype(int) if other.dtype.kind == "b" else other.dtype)


def unary(vm: Machine, name: str, value: Fixed) -> Fixed:
    if value.dtype.kind != "b":
        return wrapped(vm, operators.unary(vm, name, value.word), value.dtype)
    if name != "invert":
        vm.refuse(Problem.NUMPY, reason="numpy's bools have no sign")
    return Fixed(vm.graph.not_(value.word), value.dtype)
