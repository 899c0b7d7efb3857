"""Choosing between values by a condition or an index that depends on the input."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from enum import Enum
from itertools import zip_longest
from typing import Any

from qfunc._frontend.state.values import (
    ABSENT,
    INTEGERS,
    UNBOUND,
    Box,
    Choice,
    Either,
    Fields,
    Fixed,
    Flag,
    Mixed,
    Opaque,
    Packed,
    Range,
    Seq,
    Table,
    boolness,
    flag,
    number,
    pack,
    typed_number,
    unpack,
)
from qfunc._words import Graph, Op, Value, Word, bounds, reachable

_FAMILIES: dict[type, type] = {
    **dict.fromkeys((int, Word, bool, Flag, Mixed), int),
    **dict.fromkeys((range, Range), range),
    **{kind: kind for kind in (tuple, bytes, str, Seq, Table, Fields, Opaque)},
}


def family(value: Any) -> Hashable:
    """Values of one family merge part by part."""
    kind = type(value)
    if kind in _FAMILIES:
        return _FAMILIES[kind]
    if kind is Packed:
        return _FAMILIES[value.kind]
    if kind is Box or kind is Either:
        return Box, value.kind, id(value.factory)
    if kind is Fixed:
        return Fixed, value.dtype
    if kind is float:
        return float, value.hex()
    return kind if issubclass(kind, tuple) and not issubclass(kind, Enum) else id(value)


def unassumed(value: Value) -> Value:
    return value.args[0] if isinstance(value, Word) and value.op is Op.ASSUME else value


def select(graph: Graph, condition: Value, a: Value, b: Value) -> Value:
    """As `Graph.select`, but two narrowings of one word need no multiplexer."""
    if isinstance(a, Word) and isinstance(b, Word) and unassumed(a) is unassumed(b):
        return graph.assume(unassumed(a), min(a.lo, b.lo), max(a.hi, b.hi))
    return graph.select(condition, a, b)


def merge(graph: Graph, condition: Value, a: Any, b: Any) -> Any:
    """`a if condition else b`, for any two values or contents."""
    if a is b or b is ABSENT:
        return a
    if a is ABSENT:
        return b
    if not isinstance(condition, Word):
        return a if condition else b
    if type(a) in INTEGERS and type(b) in INTEGERS:
        return select(graph, condition, a, b)
    group = family(a)
    if type(a) is Choice or group != family(b):
        return _choice(graph, condition, a, b)
    if group is int:
        x, y = number(a), number(b)
        assert x is not None and y is not None
        is_bool = graph.select(condition, boolness(a), boolness(b))
        return typed_number(graph, select(graph, condition, x, y), is_bool)
    if isinstance(a, Box):
        return Either(a.kind, None, a.factory, parts=(b, a), index=condition)
    if group is Seq:
        return _merge_seqs(graph, condition, a, b)
    if group is Table:
        return _merge_tables(graph, condition, a, b)
    if group is Fields:
        pairs = {
            n: (a.values.get(n, UNBOUND), b.values.get(n, UNBOUND)) for n in a.values | b.values
        }
        return Fields({name: merge(graph, condition, x, y) for name, (x, y) in pairs.items()})
    if group is range:
        limits = (a.start, b.start), (a.stop, b.stop), (a.step, b.step)
        return Range(*(select(graph, condition, x, y) for x, y in limits))
    if group is Opaque:
        return Opaque(a.hint)
    if type(a) is Fixed:
        return Fixed(select(graph, condition, a.word, b.word), a.dtype)
    first, second = unpack(a), unpack(b)
    if first is None or second is None:
        return a
    return _repack(group, _merge_seqs(graph, condition, first, second))


def _repack(kind: Any, seq: Seq) -> Any:
    return pack(kind, seq) if kind in (tuple, bytes, str) else tuple.__new__(kind, seq.items)


def _choice(graph: Graph, condition: Word, a: Any, b: Any) -> Any:
    sides = [
        {family(option): (when, option) for when, option in options_of(value)} for value in (a, b)
    ]
    options = []
    for group in sides[0] | sides[1]:
        (a_when, x), (b_when, y) = (side.get(group, (0, ABSENT)) for side in sides)
        when = graph.select(condition, a_when, b_when)
        if when != 0:
            options.append((when, merge(graph, condition, x, y)))
    return options[0][1] if len(options) == 1 else Choice(options)


def options_of(value: Any) -> list[tuple[Value, Any]]:
    return value.options if type(value) is Choice else [(1, value)]


def _merge_seqs(graph: Graph, condition: Word, a: Seq, b: Seq) -> Seq:
    items = [
        x if x is y else merge(graph, condition, x, y)
        for x, y in zip_longest(a.items, b.items, fillvalue=ABSENT)
    ]
    if a.guards is None and b.guards is None and len(a) == len(b):
        return Seq(items)
    pairs = zip_longest(a.all_guards(), b.all_guards(), fillvalue=0)
    guards = [x if x is y else graph.select(condition, x, y) for x, y in pairs]
    return Seq(items, guards, a.gapless and b.gapless)


def _merge_tables(graph: Graph, condition: Word, a: Table, b: Table) -> Table:
    """Entries pair up while their keys agree, so that constant keys stay constant."""
    shared = 0
    for x, y in zip(a.keys, b.keys, strict=False):
        if x is not y and not (type(x) is type(y) and type(x) in (int, str) and x == y):
            break
        shared += 1
    gap: list[Any] = [ABSENT] * (len(a) - shared)
    values = zip_longest(a.values, b.values[:shared] + gap + b.values[shared:], fillvalue=ABSENT)
    guards = zip_longest(a.guards, [*b.guards[:shared], *[0] * len(gap), *b.guards[shared:]])
    return Table(
        a.keys + b.keys[shared:],
        [x if x is y else merge(graph, condition, x, y) for x, y in values],
        [graph.select(condition, 0 if x is None else x, y) for x, y in guards],
    )


def first_of(graph: Graph, options: Sequence[tuple[Value, Any]]) -> Any:
    """The first value whose condition holds; the last one if none does."""
    result = ABSENT
    for condition, value in reversed(options):
        if condition != 0:
            result = merge(graph, condition, value, result)
    return result


def pick(graph: Graph, index: Value, values: Sequence[Any]) -> Any:
    """`values[index]`, for an index that is in range and not negative."""
    if isinstance(index, int):
        return values[index]
    values = values[: index.hi + 1]
    first, kinds = values[0], set(map(type, values))
    if kinds == {int}:
        return graph.table(index, values)
    if kinds == {bool}:
        return flag(graph.table(index, [int(value) for value in values]))
    if kinds <= INTEGERS and (word := _nested_table(graph, index, values)) is not None:
        return word
    if len(values) > 2 and len(groups := set(map(family, values))) == 1:
        if isinstance(first, Box):
            return Either(first.kind, None, first.factory, parts=tuple(values), index=index)
        if type(first) is Fixed:
            return Fixed(pick(graph, index, [value.word for value in values]), first.dtype)
        rows = [value if type(value) is Seq else unpack(value) for value in values]
        if all(
            row is not None and row.guards is None and len(row) == len(rows[0] or ())
            for row in rows
        ):
            columns = zip(*(row.items for row in rows if row is not None), strict=True)
            seq = Seq([pick(graph, index, column) for column in columns])
            return seq if type(first) is Seq else _repack(groups.pop(), seq)
    level = [ABSENT] * min(index.lo, len(values) - 1)
    level += values[len(level) :]
    for position in range((len(level) - 1).bit_length()):
        chosen = bit(graph, index, position)
        pairs = zip_longest(level[1::2], level[::2], fillvalue=ABSENT)
        level = [merge(graph, chosen, odd, even) for odd, even in pairs]
    return level[0]


def _nested_table(graph: Graph, column: Word, entries: Sequence[Value]) -> Value | None:
    """One look-up for `table[row][column]`, where each entry is a look-up by the same row."""
    words = [entry for entry in entries if isinstance(entry, Word)]
    row, height = words[0].args[0], len(words[0].args) - 1
    if any(
        w.op is not Op.TABLE or w.args[0] is not row or len(w.args) - 1 != height for w in words
    ):
        return None
    # A narrowed row means something only where its look-ups do, but a constant holds everywhere.
    if len(words) < len(entries) and any(w.op is Op.ASSUME for w in reachable([row])):
        return None
    shift = (len(entries) - 1).bit_length()
    padded = [*entries, *[entries[-1]] * ((1 << shift) - len(entries))]
    flat = [e.constant(i + 1) if isinstance(e, Word) else e for i in range(height) for e in padded]
    return graph.table(graph.or_(graph.shl(row, shift), graph.wrap(column, shift)), flat)


def bit(graph: Graph, value: Value, position: int) -> Value:
    return graph.and_(graph.shr(value, position), 1)


def decode(graph: Graph, index: Value, count: int) -> list[Value]:
    """`index == i` for each i below `count`, at one AND each, for an index in that range."""
    lo, hi = bounds(index)
    hi = min(hi, count - 1)
    prefixes: dict[int, Value] = {0: 1}
    for position in reversed(range(hi.bit_length())):
        chosen = bit(graph, index, position)
        longer: dict[int, Value] = {}
        for prefix, holds in prefixes.items():
            possible = [
                p for p in (2 * prefix, 2 * prefix + 1) if lo >> position <= p <= hi >> position
            ]
            if len(possible) == 2:
                odd = graph.and_(holds, chosen)
                longer |= {possible[0]: graph.xor(holds, odd), possible[1]: odd}
            else:
                longer |= dict.fromkeys(possible, holds)
        prefixes = longer
    return [prefixes.get(i, 0) for i in range(count)]
