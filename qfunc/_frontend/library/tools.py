"""The `operator`, `functools`, `itertools` and `bisect` modules."""

from __future__ import annotations

import bisect
import functools
import itertools
import math
import operator
from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from qfunc._frontend.library import prelude
from qfunc._frontend.library.registry import FUNCTIONS, implements, method
from qfunc._frontend.operations import (
    comparisons,
    constants,
    iteration,
    mappings,
    objects,
    operators,
    sequences,
    subscripts,
)
from qfunc._frontend.state.values import (
    DICTS,
    LISTS,
    SETS,
    Cached,
    Foreign,
    Native,
    Partial,
    Seq,
    flag,
    number,
)

if TYPE_CHECKING:
    from qfunc._frontend.state.machine import Machine

_CONTAINERS = LISTS | DICTS | SETS | {tuple, bytes, str, range}

for _module, _names in (
    (itertools, "accumulate batched chain compress count cycle dropwhile filterfalse islice"),
    (itertools, "groupby pairwise repeat starmap takewhile tee zip_longest"),
    (functools, "reduce"),
    (operator, "attrgetter itemgetter methodcaller"),
    (math, "sumprod"),
    (bisect, "bisect_left bisect_right"),
):
    for _name in _names.split():
        if hasattr(_module, _name):  # `batched` and `sumprod` are new in Python 3.12
            FUNCTIONS[getattr(_module, _name)] = getattr(prelude, _name)
FUNCTIONS[itertools.chain.from_iterable] = prelude.chain_from_iterable
FUNCTIONS[operator.countOf] = prelude.count_of
FUNCTIONS[operator.not_] = prelude.negate


# operator


def _binary(name: str, vm: Machine, a: Any, b: Any, /) -> Any:
    return operators.binary(vm, operators.named(name), a, b)


def _in_place(name: str, vm: Machine, a: Any, b: Any, /) -> Any:
    return operators.in_place(vm, operators.named(name), a, b)


for _name in "add sub mul truediv floordiv mod pow lshift rshift and or xor".split():  # noqa: SIM905
    implements(getattr(operator, f"__{_name}__"))(partial(_binary, _name))
    implements(getattr(operator, f"i{_name}"))(partial(_in_place, _name))
for _name in "eq", "ne", "lt", "le", "gt", "ge":
    _compare = partial(lambda name, vm, a, b, /: comparisons.compare(vm, name, a, b), _name)
    implements(getattr(operator, _name))(_compare)
for _name in "neg", "pos", "invert", "abs":
    _unary = partial(lambda name, vm, a, /: operators.unary(vm, name, a), _name)
    implements(getattr(operator, _name))(_unary)
FUNCTIONS[operator.inv] = FUNCTIONS[operator.invert]
implements(operator.truth)(lambda vm, a, /: flag(operators.truth(vm, a)))
implements(operator.index)(lambda vm, a, /: sequences.index_value(vm, a))
implements(operator.is_)(lambda vm, a, b, /: flag(comparisons.identical(vm, a, b)))
implements(operator.is_not)(
    lambda vm, a, b, /: flag(vm.graph.not_(comparisons.identical(vm, a, b)))
)
implements(operator.setitem)(lambda vm, a, b, c, /: subscripts.store(vm, a, b, c))


@implements(operator.concat)
def _concat(vm: Machine, a: Any, b: Any, /) -> Any:
    if not sequences.are_alike(a, b):
        vm.unsupported("`concat` of anything but two sequences of one type")
    return sequences.concatenate(vm, a, b)


@implements(operator.getitem)
@method(_CONTAINERS, "__getitem__")
def _getitem(vm: Machine, container: Any, key: Any, /) -> Any:
    return subscripts.get(vm, container, key)


@implements(operator.contains)
@method(_CONTAINERS, "__contains__")
def _contains(vm: Machine, container: Any, item: Any, /) -> Any:
    return flag(comparisons.contains(vm, container, item))


def callable_object(vm: Machine, value: Any) -> Any:
    """The compiler's version of a captured `itemgetter` or `attrgetter`, or None."""
    if type(value) is Foreign and type(value.source) in (operator.itemgetter, operator.attrgetter):
        kind, args = value.source.__reduce__()
        return objects.call(vm, kind, *vm.captures.adopt(args))
    return None


# functools


@implements(functools.partial)
def _partial(vm: Machine, function: Any, /, *args: Any, **kwargs: Any) -> Partial:
    return Partial(function, args, kwargs, functools.partial)


@implements(functools.cache)
def _cache(vm: Machine, function: Any, /) -> Cached:
    return Cached(function, mappings.new(vm, dict))


@implements(functools.lru_cache)
def _lru_cache(vm: Machine, maxsize: Any = 128) -> Any:
    def decorate(vm: Machine, function: Any, /) -> Cached:
        return Cached(function, mappings.new(vm, dict), limit)

    is_size = maxsize is None or number(maxsize) is not None
    limit = constants.constant(vm, maxsize, "the size of a cache") if is_size else 128
    return Native("lru_cache", decorate) if is_size else decorate(vm, maxsize)


@implements(functools.wraps)
def _wraps(vm: Machine, wrapped: Any, /) -> Native:
    """It copies only attributes that an oracle cannot read."""
    return Native("wraps", lambda vm, wrapper, /: wrapper)


# itertools' combinatorics only arrange items, so the real functions can do it.


def _arranged(vm: Machine, iterables: Sequence[Any], arrange: Callable[..., Any]) -> Any:
    seqs = [iteration.collect(vm, iterable) for iterable in iterables]

    def with_pools(pools: list[list[Any]]) -> Any:
        if len(pools) < len(seqs):
            return iteration.each_length(
                vm, seqs[len(pools)], lambda pool: with_pools([*pools, pool])
            )
        rows = []
        for row in arrange(*pools):
            vm.spend(2 + len(row) // 2)
            rows.append(row)
        return Seq(rows)

    return iteration.over(vm, with_pools([]))


def _size(vm: Machine, value: Any) -> int:
    size: int = constants.constant(vm, sequences.index_value(vm, value), "the length of the tuples")
    vm.throw_if(int(size < 0), ValueError, "the length of the tuples must not be negative")
    vm.spend(size)
    return size


@implements(itertools.product)
def _product(vm: Machine, /, *iterables: Any, repeat: Any = 1) -> Any:
    return _arranged(vm, iterables, partial(itertools.product, repeat=_size(vm, repeat)))


@implements(itertools.permutations)
def _permutations(vm: Machine, /, iterable: Any, r: Any = None) -> Any:
    size = None if r is None else _size(vm, r)
    return _arranged(vm, [iterable], partial(itertools.permutations, r=size))


def _combinations(real: Callable[..., Any], vm: Machine, /, iterable: Any, r: Any) -> Any:
    return _arranged(vm, [iterable], partial(real, r=_size(vm, r)))


for _real in itertools.combinations, itertools.combinations_with_replacement:
    implements(_real)(partial(_combinations, _real))
