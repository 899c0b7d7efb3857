"""Making dicts, counters and sets, and their methods."""

from __future__ import annotations

from collections import Counter, OrderedDict, defaultdict
from functools import partial
from typing import TYPE_CHECKING, Any

from qfunc._frontend.library import prelude
from qfunc._frontend.library.registry import MISSING, implements, method
from qfunc._frontend.operations import (
    comparisons,
    iteration,
    mappings,
    objects,
    operators,
    sequences,
    subscripts,
)
from qfunc._frontend.problems import Problem
from qfunc._frontend.state import heap
from qfunc._frontend.state.values import DICTS, SETS, Box, Table, View, flag, kind_of

if TYPE_CHECKING:
    from qfunc._frontend.state.machine import Machine

_PLAIN_DICTS = DICTS - {Counter}


@method(_PLAIN_DICTS, "update")
def _update(vm: Machine, box: Box, source: Any = (), /, **kwargs: Any) -> None:
    mappings.update(vm, box, source)
    for name, value in kwargs.items():
        mappings.put(vm, box, name, value)


def _new_dict(kind: type, factory: Any, vm: Machine, source: Any = (), /, **kwargs: Any) -> Box:
    box = mappings.new(vm, kind, factory)
    _update(vm, box, source, **kwargs)
    return box


implements(dict)(partial(_new_dict, dict, None))
implements(OrderedDict)(partial(_new_dict, OrderedDict, None))


@implements(defaultdict)
def _defaultdict(vm: Machine, factory: Any = None, source: Any = (), /, **kwargs: Any) -> Box:
    return _new_dict(defaultdict, factory, vm, source, **kwargs)


@implements(dict.fromkeys)
def _fromkeys(vm: Machine, keys: Any, value: Any = None, /) -> Box:
    box = mappings.new(vm, dict)
    iteration.drive(vm, keys, lambda key: mappings.put(vm, box, key, value))
    return box


@method(DICTS, "get")
def _get(vm: Machine, box: Box, key: Any, default: Any = None, /) -> Any:
    return mappings.look_up(vm, box, key, lambda: default)


@method(DICTS, "setdefault")
def _setdefault(vm: Machine, box: Box, key: Any, default: Any = None, /) -> Any:
    def add() -> Any:
        mappings.put(vm, box, key, default)
        return default

    return mappings.look_up(vm, box, key, add)


@method(DICTS, "pop")
def _pop(vm: Machine, box: Box, key: Any, default: Any = MISSING, /) -> Any:
    missing = partial(mappings.key_error, vm, key) if default is MISSING else lambda: default
    value = mappings.look_up(vm, box, key, missing)
    mappings.discard(vm, box, key)
    return value


for _part in "keys", "values", "items":
    method(DICTS, _part)(partial(lambda part, vm, box, /: View(box, part), _part))
method(DICTS | SETS, "clear")(lambda vm, box, /: heap.replace(vm, box, Table([], [], [])))


@method(DICTS | SETS, "copy")
def _copy(vm: Machine, box: Box, /) -> Box:
    return heap.new_box(vm, box.kind, heap.content(vm, box).copy(), box.factory)


# Counters


@method([Counter], "update")
def _tally(vm: Machine, box: Box, source: Any = None, /) -> None:
    def add(key: Any, amount: Any) -> None:
        total = operators.binary(vm, operators.named("add"), subscripts.get(vm, box, key), amount)
        mappings.put(vm, box, key, total)

    def add_all(option: Any) -> None:
        if kind_of(option) in DICTS:
            iteration.drive(vm, View(option, "items"), lambda pair: add(*pair))
        elif objects.special(vm, option, "keys"):
            vm.unsupported("counting the items of this mapping")
        elif option is not None:
            iteration.drive(vm, option, lambda key: add(key, 1))

    vm.split(source, add_all)


@implements(Counter)
def _counter(vm: Machine, source: Any = None, /) -> Box:
    box = mappings.new(vm, Counter)
    _tally(vm, box, source)
    return box


method([Counter], "total")(lambda vm, box, /: objects.call(vm, sum, View(box, "values")))
method([Counter], "most_common")(
    lambda vm, box, /, n=None: objects.call(vm, prelude.most_common, box, n)
)


# Sets


def _new_set(kind: type, vm: Machine, iterable: Any = (), /) -> Any:
    return vm.split(iterable, lambda option: mappings.as_set(vm, option, kind))


for _kind in SETS:
    implements(_kind)(partial(_new_set, _kind))
method([set], "add")(lambda vm, box, item, /: mappings.put(vm, box, item))
method([set], "discard")(lambda vm, box, item, /: mappings.discard(vm, box, item))
method([set], "remove")(lambda vm, box, item, /: mappings.delete_item(vm, box, item))


@method([set], "pop")
def _pop_member(vm: Machine, box: Box, /) -> Any:
    members = mappings.members(vm, box)
    size = sequences.count(vm, members)
    vm.throw_if(vm.graph.eq(size, 0), KeyError, "pop from an empty set")
    vm.branch(vm.graph.lt(1, size), lambda: vm.refuse(Problem.SET_ORDER))
    item = sequences.get(vm, members, 0, "set")
    heap.replace(vm, box, Table([], [], []))
    return item


def _combine(symbol: str, vm: Machine, box: Box, /, *others: Any) -> Box:
    result = _copy(vm, box)
    for other in others:
        result = mappings.set_operation(vm, symbol, result, _new_set(set, vm, other))
    return result


def _combine_in_place(symbol: str, vm: Machine, box: Box, /, *others: Any) -> None:
    heap.replace(vm, box, heap.content(vm, _combine(symbol, vm, box, *others)).copy())


def _is_within(name: str, vm: Machine, box: Box, other: Any, /) -> Any:
    return comparisons.compare(vm, name, box, _new_set(set, vm, other))


@method(SETS, "isdisjoint")
def _isdisjoint(vm: Machine, box: Box, other: Any, /) -> Any:
    return flag(vm.graph.not_(operators.truth(vm, _combine("&", vm, box, other))))


_OPERATIONS = {"union": "|", "intersection": "&", "difference": "-", "symmetric_difference": "^"}
for _name, _symbol in _OPERATIONS.items():
    method(SETS, _name)(partial(_combine, _symbol))
    method([set], f"{_name}_update".removeprefix("union_"))(partial(_combine_in_place, _symbol))
method(SETS, "issubset")(partial(_is_within, "le"))
method(SETS, "issuperset")(partial(_is_within, "ge"))
