"""Functions behind `functools.cache`, which must not be unrolled again for arguments they know."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from qfunc._frontend.operations import calls, mappings, objects
from qfunc._frontend.operations.iterators import Iterator
from qfunc._frontend.state import heap
from qfunc._frontend.state.merging import options_of
from qfunc._frontend.state.values import (
    ATOMS,
    Box,
    Cached,
    Closure,
    Content,
    Packed,
    Partial,
    Seq,
    Table,
    type_name,
)

if TYPE_CHECKING:
    from qfunc._frontend.state.machine import Machine


def call(vm: Machine, cached: Cached, args: Sequence[Any], kwargs: Mapping[str, Any]) -> Any:
    def compute() -> Any:
        return calls.call(vm, cached.function, args, kwargs)

    key = tuple(args), tuple(kwargs.items())
    if isinstance(cached.results, Box):
        return _local(vm, cached.results, cached.limit, key, compute)
    # A captured function can reach this call's state only through its arguments. If they hold
    # none, only the identity of its result can show whether the cache was used.
    mappings.check_hashable(vm, key)
    values = (*args, *kwargs.values())
    for _, option in (case for value in values for case in options_of(value)):
        if _is_stateful(option) or (objects.is_instance(option) and not option.frozen):
            vm.unsupported("a cached function of an object that was made in the oracle")
    if not _is_plain(values):
        return _freeze(vm, compute())
    exact_key = key, tuple(map(type, values))
    if exact_key not in cached.results:
        cached.results[exact_key] = _freeze(vm, compute())
    return cached.results[exact_key]


def _local(
    vm: Machine, results: Box, limit: int | None, key: Any, compute: Callable[[], Any]
) -> Any:
    """A cache that was made in the oracle is a dict like any other."""

    def remember() -> Any:
        mappings.put(vm, results, key, value := compute())
        if limit is not None and len(heap.content(vm, results)) > limit:
            vm.unsupported("an `lru_cache` that is made in the oracle and overflows")
        return value

    return mappings.look_up(vm, results, key, remember)


def _is_plain(value: Any) -> bool:
    return all(map(_is_plain, value)) if type(value) is tuple else type(value) in ATOMS


def _is_stateful(value: Any) -> bool:
    return isinstance(value, Closure | Partial | Iterator)


def _parts(held: Content) -> Iterable[Any]:
    if isinstance(held, Seq):
        return list(held.items)
    return held.values if isinstance(held, Table) else held.values.values()


def _freeze(vm: Machine, result: Any) -> Any:
    """Mark everything in a result that a cache keeps as outliving the call."""
    pending = [result]
    while pending:
        for _, value in options_of(pending.pop()):
            if isinstance(value, Box):
                for box in heap.members(vm, value):
                    if not box.frozen:
                        box.frozen = True
                        pending += _parts(heap.content(vm, box))
            elif isinstance(value, tuple | Packed):
                pending += value.seq.items if isinstance(value, Packed) else tuple.__iter__(value)
            elif _is_stateful(value):
                vm.unsupported(f"a cached function that returns a `{type_name(value)}`")
    return result
