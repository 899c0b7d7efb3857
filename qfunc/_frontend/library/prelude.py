"""Library functions written as Python for the interpreter to run, as it runs the user's.

Their laziness and their errors then come from the same rules as everything else's.
"""

from __future__ import annotations

from collections.abc import Iterator
from sys import maxsize
from typing import Any

_NOTHING: Any = object()


def negate(value: Any) -> bool:
    return not value


def getattr_or(value: Any, name: str, default: Any) -> Any:
    try:
        return getattr(value, name)
    except AttributeError:
        return default


def has_attribute(value: Any, name: str, /) -> bool:
    return getattr_or(value, name, _NOTHING) is not _NOTHING


def make_record(kind: Any, iterable: Any) -> Any:
    items = tuple(iterable)
    if len(items) != len(kind._fields):
        raise TypeError("wrong number of fields")
    return kind(*items)


def by_next(source: Any) -> Iterator[Any]:
    while True:
        try:
            item = source.__next__()
        except StopIteration:
            return
        yield item


def by_index(source: Any) -> Iterator[Any]:
    for index in count():
        try:
            item = source[index]
        except (IndexError, StopIteration):
            return
        yield item


def modular_inverse(value: int, modulus: int) -> int:
    size = abs(modulus)
    a, b, x, y = size, value % size, 0, 1
    while b:
        a, b, x, y = b, a % b, y, (x - a // b * y) % size
    if a != 1:
        raise ValueError("base is not invertible for the given modulus")
    return x % modulus


def round_to(value: int, unit: int) -> int:
    quotient, rest = divmod(value, unit)
    return (quotient + (2 * rest + (quotient & 1) > unit)) * unit


def prod(iterable: Any, /, *, start: Any = 1) -> Any:
    for item in iterable:
        start = start * item
    return start


def reduce(function: Any, iterable: Any, initial: Any = _NOTHING, /) -> Any:
    for item in iterable:
        initial = item if initial is _NOTHING else function(initial, item)
    if initial is _NOTHING:
        raise TypeError("reduce() of empty iterable with no initial value")
    return initial


def most_common(counter: Any, n: int | None) -> Any:
    ranked = sorted(counter.items(), key=lambda item: item[1], reverse=True)
    return ranked if n is None else ranked[: max(n, 0)]


def isdisjoint(members: Any, iterable: Any) -> bool:
    return not any(item in members for item in iterable)


def issuperset(members: Any, iterable: Any) -> bool:
    return all(item in members for item in iterable)


def shared_items(members: Any, iterable: Any) -> set[Any]:
    """An intersection reads no further once it has found every member."""
    found = set()
    for item in iterable:
        if item in members:
            found.add(item)
            if len(found) == len(members):
                break
    return found


def itemgetter(key: Any, /, *more: Any) -> Any:
    return lambda value: tuple([value[k] for k in (key, *more)]) if more else value[key]


def attrgetter(name: str, /, *more: str) -> Any:
    def read(value: Any, path: str) -> Any:
        return reduce(getattr, path.split("."), value)

    return lambda value: (
        tuple([read(value, n) for n in (name, *more)]) if more else read(value, name)
    )


def methodcaller(name: str, /, *args: Any, **kwargs: Any) -> Any:
    return lambda value: getattr(value, name)(*args, **kwargs)


def count_of(iterable: Any, item: Any, /) -> int:
    return list(iterable).count(item)


def sumprod(p: Any, q: Any, /) -> Any:
    return sum(a * b for a, b in zip(p, q, strict=True))


def _bisect(a: Any, goes_right: Any, lo: int, hi: int | None, key: Any) -> int:
    if lo < 0:
        raise ValueError("lo must be non-negative")
    end = len(a) if hi is None or hi == -1 else hi
    while lo < end:
        middle = (lo + end) // 2
        if goes_right(a[middle] if key is None else key(a[middle])):
            lo = middle + 1
        else:
            end = middle
    return lo


def bisect_left(a: Any, x: Any, lo: int = 0, hi: int | None = None, *, key: Any = None) -> int:
    return _bisect(a, lambda item: item < x, lo, hi, key)


def bisect_right(a: Any, x: Any, lo: int = 0, hi: int | None = None, *, key: Any = None) -> int:
    return _bisect(a, lambda item: not x < item, lo, hi, key)


# itertools. A generator expression takes hold of its iterable at once, as these functions do.


def count(start: Any = 0, step: Any = 1) -> Iterator[Any]:
    if isinstance(start, bool) and step == 1:
        start = int(start)
    while True:
        yield start
        start = start + step


def repeat(object: Any, times: Any = _NOTHING) -> Iterator[Any]:
    return (object for _ in (count() if times is _NOTHING else range(times)))


def cycle(iterable: Any, /) -> Iterator[Any]:
    def items(source: Any) -> Iterator[Any]:
        seen = []
        for item in source:
            seen.append(item)
            yield item
        while seen:
            yield from seen

    return items(iter(iterable))


def chain(*iterables: Any) -> Iterator[Any]:
    return chain_from_iterable(iterables)


def chain_from_iterable(iterables: Any, /) -> Iterator[Any]:
    return (item for iterable in iterables for item in iterable)


def islice(iterable: Any, first: Any, stop: Any = _NOTHING, step: Any = None, /) -> Iterator[Any]:
    start, stop = (0, first) if stop is _NOTHING else (0 if first is None else first, stop)
    step = 1 if step is None else step
    if step == 0 or not all(0 <= n <= maxsize for n in (start, step, stop) if n is not None):
        raise ValueError("the indices and step of islice() must be from 0 to sys.maxsize")

    def items(source: Any, end: Any) -> Iterator[Any]:
        if end != 0:
            for index, item in enumerate(source):
                if index >= start and (index - start) % step == 0:
                    yield item
                if index + 1 == end:
                    return

    return items(iter(iterable), None if stop is None else max(start, stop))


def accumulate(iterable: Any, func: Any = None, *, initial: Any = None) -> Iterator[Any]:
    def totals(source: Any, total: Any) -> Iterator[Any]:
        if total is not _NOTHING:
            yield total
        for item in source:
            if total is _NOTHING:
                total = item
            else:
                total = total + item if func is None else func(total, item)
            yield total

    return totals(iter(iterable), _NOTHING if initial is None else initial)


def takewhile(predicate: Any, iterable: Any, /) -> Iterator[Any]:
    def items(source: Any) -> Iterator[Any]:
        for item in source:
            if not predicate(item):
                return
            yield item

    return items(iter(iterable))


def dropwhile(predicate: Any, iterable: Any, /) -> Iterator[Any]:
    def items(source: Any) -> Iterator[Any]:
        started = False
        for item in source:
            started = started or not predicate(item)
            if started:
                yield item

    return items(iter(iterable))


def filter_true(predicate: Any, iterable: Any, /) -> Iterator[Any]:
    return (item for item in iterable if (item if predicate is None else predicate(item)))


def filterfalse(predicate: Any, iterable: Any, /) -> Iterator[Any]:
    return (item for item in iterable if not (item if predicate is None else predicate(item)))


def map_items(function: Any, iterable: Any, /, *more: Any) -> Iterator[Any]:
    if more:
        return starmap(function, zip(iterable, *more))  # noqa: B905
    return (function(item) for item in iterable)


def starmap(function: Any, iterable: Any, /) -> Iterator[Any]:
    return (function(*args) for args in iterable)


def compress(data: Any, selectors: Any) -> Iterator[Any]:
    return (item for item, keep in zip(data, selectors) if keep)  # noqa: B905


def pairwise(iterable: Any, /) -> Iterator[Any]:
    def pairs(source: Any) -> Iterator[Any]:
        before = _NOTHING
        for item in source:
            if before is not _NOTHING:
                yield before, item
            before = item

    return pairs(iter(iterable))


def zip_longest(*iterables: Any, fillvalue: Any = None) -> Iterator[Any]:
    def rows(sources: Any) -> Iterator[Any]:
        while True:
            row = [next(source, _NOTHING) for source in sources]
            if all(item is _NOTHING for item in row):
                return
            yield tuple([fillvalue if item is _NOTHING else item for item in row])

    return rows([iter(iterable) for iterable in iterables])


def tee(iterable: Any, n: int = 2, /) -> tuple[Iterator[Any], ...]:
    def copy() -> Iterator[Any]:
        for index in count():
            if index == len(seen):
                item = next(source, _NOTHING)
                if item is _NOTHING:
                    return
                seen.append(item)
            yield seen[index]

    if n < 0:
        raise ValueError("n must be >= 0")
    source = iter(iterable)
    seen: list[Any] = []
    return tuple([copy() for _ in range(n)])


def groupby(iterable: Any, key: Any = None) -> Iterator[Any]:
    source = iter(iterable)
    ahead: Any = None  # the (key, item) that was read but not handed out
    current = 0  # which group may still read

    def peek() -> Any:
        nonlocal ahead
        if ahead is None and (item := next(source, _NOTHING)) is not _NOTHING:
            ahead = item if key is None else key(item), item
        return ahead

    def members(number: int, label: Any) -> Iterator[Any]:
        nonlocal ahead
        while number == current and peek() is not None and (label,) == ahead[:1]:
            item, ahead = ahead[1], None
            yield item

    def groups() -> Iterator[Any]:
        nonlocal ahead, current
        while peek() is not None:
            label = ahead[0]
            yield label, members(current, label)
            current += 1
            while peek() is not None and (label,) == ahead[:1]:
                ahead = None

    return groups()


def batched(iterable: Any, n: int) -> Iterator[Any]:
    def batches(source: Any) -> Iterator[Any]:
        while batch := tuple(islice(source, n)):
            yield batch

    if n < 1:
        raise ValueError("n must be at least one")
    return batches(iter(iterable))
