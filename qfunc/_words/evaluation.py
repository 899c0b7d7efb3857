"""The reference meaning of a word graph."""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence

from qfunc._words.nodes import Op, Value, Word, reachable


def signed(value: int, width: int) -> int:
    """The low `width` bits of `value`, read as two's complement."""
    half = 1 << width - 1
    return (value + half) % (2 * half) - half


_MEANINGS: dict[Op, Callable[..., int]] = {
    Op.ADD: operator.add,
    Op.SUB: operator.sub,
    Op.MUL: operator.mul,
    Op.DIV: lambda a, b: a // b if b else 0,
    Op.MOD: lambda a, b: a % b if b else 0,
    Op.AND: operator.and_,
    Op.OR: operator.or_,
    Op.XOR: operator.xor,
    Op.SHL: operator.lshift,
    Op.SHR: operator.rshift,
    Op.LT: lambda a, b: int(a < b),
    Op.EQ: lambda a, b: int(a == b),
    Op.SELECT: lambda condition, a, b: a if condition else b,
    Op.TABLE: lambda index, *entries: entries[index] if 0 <= index < len(entries) else 0,
    Op.SIGNED: signed,
    Op.ASSUME: lambda a, lo, hi: a,
}
_PARTIAL = {Op.DIV, Op.MOD, Op.TABLE, Op.ASSUME}


def evaluate(values: Sequence[Value], inputs: Sequence[int]) -> list[int]:
    """What `values` come to, given one integer for each input of their graph."""
    known: dict[Word, int] = {}
    for word in reachable(values):
        args = [known[arg] if isinstance(arg, Word) else arg for arg in word.args]
        result = inputs[args[0]] if word.op is Op.INPUT else _MEANINGS[word.op](*args)
        # Clamping an unspecified result keeps every later word in its range too.
        known[word] = min(max(result, word.lo), word.hi) if word.op in _PARTIAL else result
    return [known[value] if isinstance(value, Word) else value for value in values]
