"""Statements, functions and generators."""

import functools

from qfunc import Array, Int, UInt, oracle
from tests.frontend.checking import cases, check, exact, from_body, refusal


def run(source):
    check(from_body("a: UInt[4], b: Int[3]", source))


@cases("""
    for n in range(a):
        if n == b:
            continue
        if n * b > 9:
            break
        b += 1
    else:
        return -b
    return n

    steps = 0
    while a:
        a &= a - 1
        steps += 1
        if steps == b:
            break
    else:
        steps += 10
    return steps

    n, steps = a + 1, 0
    while n != 1:
        n = 3 * n + 1 if n % 2 else n // 2
        steps += 1
    return steps

    while True:
        if a < 3:
            return a + b
        a -= 3

    x, y = a + 1, abs(b) + 1
    while x != y:
        if x > y:
            x -= y
        else:
            y -= x
    return x

    lo, hi = 0, 16
    while lo < hi:
        mid = (lo + hi) // 2
        if mid * mid < a:
            lo = mid + 1
        else:
            hi = mid
    return lo

    for p in range(2, 10**12):
        if p * p > a:
            return 1
        if a % p == 0:
            return 0

    total = 0
    for i in range(4):
        for j in range(i, 4):
            if i * j == a:
                break
            total += j
        else:
            continue
        total += b
    return total

    if a > 3:
        found = a
    if b > 0:
        del a
    return found + a

    if a > 3:
        found = a
    return found if a > 5 else 0

    if b:
        return a

    best = None
    for n in (b, a - 8, 2):
        if n > 0 and (best is None or n < best):
            best = n
    return best

    log = []
    def note(v):
        log.append(v)
        return v
    note(a) < note(3) < note(b) or note(b) and note(1)
    [0, 0][note(0)] = note(5)
    return sum(v << 2 * n for n, v in enumerate(log))

    a += (a := b)
    x: int = a
    y: int
    p = q = x, b
    return p + q
""")
def test_branches_and_loops(source):
    run(source)


@cases("""
    try:
        return a // b
    except ZeroDivisionError:
        return 50

    try:
        x = (1, 2, 3)[a] // b
    except (KeyError, IndexError):
        x = 20
    except ArithmeticError:
        x = 30
    else:
        x += 6 // (b - 1)
    finally:
        a = 100
    return x + a

    total = 0
    for n in range(4):
        try:
            if n == a:
                break
            if n == b:
                continue
            total += 6 // (n + b)
            if total > 8:
                return total
        except ZeroDivisionError:
            total -= 1
        finally:
            total *= 2
    return total

    try:
        return a // b
    finally:
        if a > 7:
            return -1

    try:
        try:
            raise (ValueError(a) if a > 4 else KeyError)
        except KeyError:
            if b:
                raise
            return 1
    except ValueError as error:
        return error.args[0]
    except LookupError:
        return 2

    error = 1
    try:
        a // b
    except Exception as error:
        pass
    return error

    xs = [0]
    try:
        xs.append(a)
        xs.append(a % b)
        xs.append(1)
    except:
        pass
    return len(xs)

    assert a != 3 or b != 1, f"bad pair {a}, {[b]}"
    return a

    assert a * a != 2
    if a * a % 4 == 3:
        raise ValueError("never") from None
    return a

    if a * a == 7:
        print(id(a))
        with open("x") as file:
            class Never: pass
    return a

    try:
        if a > 2:
            x = 1
        return x
    except NameError:
        return undefined if b == 1 else 5
""")
def test_exceptions(source):
    run(source)


@cases("""
    match a:
        case 0:
            return 5
        case 1 | 2 | 7:
            return 6
        case n if n > b + 9:
            return n
    return -1

    match (a & 3, b):
        case (0, 0):
            return 1
        case (0, n) | (n, 0):
            return n
        case (1, -1 | -2 as n):
            return n * 5
        case _:
            return 9

    match [v for v in (a & 3, b, a >> 2) if v]:
        case []:
            return 0
        case [x]:
            return x
        case [1, *rest]:
            return sum(rest) + 10
        case [*_, last]:
            return last + 20

    match (None, True, a, (a, b))[b & 3]:
        case None:
            return 1
        case True:
            return 2
        case int(n):
            return n
        case tuple([x, y]):
            return x * y

    match {"k": a, b: 1}:
        case {"k": 3, **rest}:
            return len(rest)
        case {2: v, "k": w}:
            return v + w
    return 0
""")
def test_match(source):
    run(source)


@cases("""
    def scale(x, by=2, *more, offset=0, **named):
        return x * by + offset + sum(more) + named.get("z", 0)
    return scale(a), scale(a, b), scale(by=b, x=1), scale(*[a, 1, b], **{"offset": 1, "z": a})

    def one(x):
        return x
    return one(a, b) if b == 2 else one(a)

    late = [lambda: n for n in (a, b)]
    early = [lambda n=n: n for n in (a, b)]
    return [g() for g in late + early]

    count = 0
    def bump():
        nonlocal count
        count += a
        return count > 8
    return bump() or bump() or bump(), count

    g = (lambda x: x + 1) if b > 0 else abs if b < -2 else operator.neg
    return g(a - 4)

    def fib(n):
        return n if n < 2 else fib(n - 1) + fib(n - 2)
    return fib(a & 7)

    def euclid(x, y):
        return x if y == 0 else euclid(y, x % y)
    return euclid(a, b)

    def even(n):
        return n == 0 or odd(n - 1)
    def odd(n):
        return n != 0 and even(n - 1)
    return even(a)

    def twice(g):
        @functools.wraps(g)
        def wrapper(x):
            return g(g(x))
        return wrapper
    @twice
    def step(x):
        "A docstring."
        return x * 2 + b
    return step(a)

    calls = []
    @functools.cache
    def noted(n):
        calls.append(n)
        return n + 1
    return noted(a) + noted(b) + noted(2), len(calls)

    import math as m
    from operator import mul
    n = 9
    squares = [last := mul(n, n) for n in (a, b)]
    return m.isqrt(a), squares, last, n
""")
def test_functions(source):
    run(source)


@cases("""
    def bits(n):
        while n:
            yield n & 1
            n >>= 1
    return sum(bits(a)), len(list(bits(a))), max(bits(a), default=7)

    def stream(state):
        while True:
            state = (state * 5 + 1) % 16
            yield state
    source = stream(a)
    if b > 0:
        next(source)
    return next(source), next(source), [x ^ k for x, k in zip((1, 2), source)]

    def odd_then_even(values):
        yield from (v for v in values if v & 1)
        if b == 1:
            return
        for v in values:
            if not v & 1:
                yield v
        else:
            yield 9
    source = odd_then_even([a & 3, a >> 2, b])
    return next(source, -1), next(source, -2), sum(source), next(source, -3)

    source = (n * 2 for n in range(5) if n != b)
    for n in source:
        if n > a:
            break
    return sum(source)

    source, total = (n + a for n in range(5)), 0
    for n in source:
        if n & 2:
            total += 10 * next(source, 7)
        total += n
    return total

    factor, values = 1, [a, b]
    lazy = (v * factor for v in values)
    factor = 3
    values.append(1)
    values = []
    return sum(lazy), sum(lazy)

    source = iter([1, 2, 3, 4])
    return b in source, next(source, 0), a in source, sum(source)

    values = [a]
    source = iter(values)
    for _ in source:
        if b:
            break
    values.append(2)
    return next(source, 0)

    def walk(n):
        if n:
            yield from walk(n >> 1)
            yield n
    return sum(i * v for i, v in enumerate(walk(a)))

    def risky():
        yield a
        yield a // b
    total = 0
    try:
        for v in risky():
            total += 16 // (v + 1)
    except ZeroDivisionError:
        total += 100
    return total
""")
def test_generators(source):
    run(source)


@functools.cache
def fibonacci(n):
    return n if n < 2 else fibonacci(n - 1) + fibonacci(n - 2)


@exact
def test_a_cached_helper_is_not_unrolled_twice(x: UInt[3]):
    return fibonacci(90) % (x + 1) + fibonacci(x)


def depth(n, x):
    return x if n == 0 else depth(n - 1, x) + 1


@exact
def test_recursion_as_deep_as_pythons(x: UInt[2]):
    return depth(800, x)


@oracle(on_error=7)
def safe_ratio(a: UInt[3], b: UInt[3], scale=1) -> Int[4]:
    return a * scale // b


@oracle
def scramble(xs: Array[UInt[2], 2]) -> Array[UInt[2], 2]:
    xs[0] += xs[1]
    return xs


halve = safe_ratio.bind(b=2)


@exact
def test_other_oracles_wrap_and_recover(a: UInt[3], b: UInt[2]):
    xs = [a, b]
    return safe_ratio(a * 3, b), safe_ratio(b=b, a=a, scale=2), halve(a), scramble(xs), xs


def test_on_error_does_not_catch_what_python_would_not():
    f = from_body("a: UInt[2]", "if a == 2:\n    raise SystemExit\nreturn a", on_error=0)
    assert refusal(f).witness == (2,)


def test_a_function_that_always_raises_gives_on_error():
    assert from_body("a: UInt[2]", "a // 0", on_error=3).verify().ok
