"""Lists, tuples, bytes, dicts and sets, with indexes and lengths that depend on the input."""

from tests.frontend.checking import cases, check, from_body

PARAMETERS = "xs: Array[UInt[2], 3], i: Int[3]"
DIGEST = """
def digest(items):
    total = 1
    for item in items:
        total = total * 8 + item
    return total
TABLE = [5, 2, 7, 2, 9]
GRID = [[1, 2, 3], [4, 5, 6], [7, 8, 9], [3, 1, 2]]
NAMES = {1: 10, 2: 20, -3: 5}
SMALL = {1, 2, 300}
"""


def run(source):
    check(from_body(PARAMETERS, source, DIGEST))


@cases("""
    xs[i]
    TABLE[i], (5, 2, 7, 2)[i], b"abcde"[i], range(3, 20, 2)[i]
    GRID[xs[0]][i]
    GRID[i][xs[1] % 3], GRID[i], [(1, 2), (3, 4), (5, 6), (7, 8)][i]
    [xs, xs[::-1], [1]][xs[0] % 3][i]
    digest(xs[i:]), digest(xs[:i]), digest(xs[i:xs[0]]), digest(xs[i:i + 2]), digest(TABLE[xs[0]:xs[0] + 2])
    digest(xs[::i])
    digest(xs[i:] + xs[:i]), xs[1:], xs[::-1], digest(TABLE[i::2])
    digest(xs * i), digest([7] * xs[0] + [1]), len((1,) * i), len(bytes(xs[0]))
    xs == [1, 2, 3], xs < [1, 2], xs >= [2, i, 1], tuple(xs) > (1, 2, 3), xs != xs[::-1], xs == tuple(xs)
    xs[:i] == xs[1:], xs[i:] < xs, [x for x in xs if x] <= [2, 1], [[i], xs] < [[0], [1]]
    bytes(xs) + b"a", bytes(xs) < b"\\x01\\x02", bytes(xs) == bytearray(xs), b"\\x01\\x02" in bytes(xs)
    bytes([i])[0]
    xs.count(i), i in xs, (i, 1) in zip(xs, xs[1:]), bytes(xs).count(1), bytes(xs).find(2)
    i in [3, 0 if xs[0] else False], i in [1 if xs[0] else True, 2]
    xs.index(i)
    TABLE.index(i + 5)
    xs.index(1, i)
    sorted(xs), sorted(xs + [i], reverse=True), sorted(xs, key=lambda x: x & 1), sorted(xs, reverse=i > 0)
    sorted(enumerate(xs), key=lambda p: p[1], reverse=True), sorted(zip(xs, (2, 1, 0)))
    digest(sorted(x for x in xs if x != i)), digest(sorted(TABLE[i:])), sorted(TABLE)[xs[0]]
    sorted([*xs, i, 2, 1, xs[0] + 1]), list(reversed(xs)), digest(reversed(range(i))), digest(reversed(xs[i:]))
    [x for x in xs if x][i]
    [x for x in xs if x > i][-1]
    len([x for x in xs if x > i]), digest([x for x in xs if x][1:]), digest([x for x in xs if x][:-1])
    bool([x for x in xs if x == i]), not xs[i:], digest([x * y for x in xs if x for y in range(x)])
    max(x for x in xs if x > i)
    min((x for x in xs if x > i), default=9), max(range(3), key=xs.__getitem__), sum(xs, i)
    len(set(xs)), len({i, *xs}), len(set(xs) & {1, 2}), len(set(xs) - {i}), len(set(xs) ^ {0, i})
    set(xs) == {1, 2}, set(xs) <= {0, 1, i}, set(xs) > {1}, {i}.isdisjoint(xs), set(xs).issuperset([i])
    sum(set(xs)), max(set(xs)), digest(sorted(set(xs) | {i})), any(set(xs)), len({x & 1 for x in set(xs)})
    sum(x * x for x in set(xs)), all(x != i for x in set(xs)), digest(sorted([-x for x in {i, 1}]))
    digest(SMALL), i in SMALL, frozenset(xs) in {frozenset({1}), frozenset({1, 2})}, len({(x, i) for x in xs})
    NAMES[i]
    NAMES.get(i, 0), NAMES.get(i) is None, i in NAMES, i in NAMES.keys(), i * 5 in NAMES.values()
    {x: n for n, x in enumerate(xs)}.get(i, 7), digest({x: 0 for x in xs}), digest({x: i for x in xs}.values())
    dict(zip(xs, TABLE)) == {1: 5, 2: 7}, {**NAMES, i: 3}[1], (NAMES | {i: 4})[2], len(dict.fromkeys(xs))
    {(0, 1): 3, (1, 1): 4}.get((xs[0], i), 0), {True: 3, 1000: 4}.get(i, 0), dict(a=i, b=2)["a"]
    max(Counter(xs).values()), Counter(xs)[i], Counter(xs) == Counter([1, 1, i]), Counter(xs).most_common(1)[0]
    bisect.bisect(sorted(xs), i), bisect.bisect_left([0, 1, 1, 3], i), operator.itemgetter(2, 0)(xs)
""")
def test_reading(source):
    run(source)


@cases("""
    xs[i] = 9
    return digest(xs)

    source, ys = iter(xs), [0]
    if xs[0] == 2:
        ys[next(source)] = 1
    if xs[0] == 0:
        return 5 // next(source)
    return ys[0]

    counts = [0] * 4
    for x in xs:
        counts[x] += 1
    return counts

    xs[xs[0] % 3], xs[0] = xs[0], xs[xs[0] % 3]
    return xs

    ys = [x for x in xs if x]
    ys[i] = 7
    return digest(ys)

    top = xs.pop(i)
    return top + 4 * digest(xs)

    ys = [x for x in xs if x != 1]
    top = ys.pop() + 4 * ys.pop(i)
    return top + 32 * digest(ys)

    ys = [x for x in xs if x]
    xs.insert(i, 7), ys.insert(i, 6), ys.insert(0, 5), ys.append(4)
    return xs, digest(ys)

    xs.remove(i)
    return digest(xs)

    del xs[i]
    return digest(xs)

    del xs[i:2]
    return digest(xs)

    xs[1:i] = [5, 6]
    xs[::2] = xs[::2][::-1]
    return digest(xs)

    alias = xs
    xs += [i]
    xs *= 2
    alias.reverse()
    return xs

    xs.extend(x + 1 for x in xs[:i])
    xs.sort(reverse=True)
    return digest(xs)

    stack = []
    for x in xs:
        if x:
            stack.append(x)
        elif stack:
            stack.pop()
    return digest(stack), len(stack)

    queue, steps = [xs[0]], 0
    for item in queue:
        steps += 1
        if item:
            queue.append(item - 1)
    return steps

    ys, seen = [x for x in xs if x] + [2], []
    for y in ys:
        seen.append(y)
        if y == i:
            ys.remove(y)
    return digest(seen), digest(ys)

    for x in reversed(xs):
        if x == i:
            xs.remove(x)
        elif x == 3:
            del xs[1:]
    return digest(xs)

    data = bytearray(xs)
    data[0] = i
    data.append(3)
    return digest(data)

    queue = deque(xs)
    queue.rotate(i)
    queue.appendleft(queue.pop())
    queue.append(queue.popleft() + 1)
    return list(queue)

    first, *rest = [x for x in xs if x]
    *front, last = rest
    return first + 4 * last + 16 * len(front)

    a, b = (x for x in xs if x != i)
    return a - b

    a, b = xs[i:]
    return a - b
""")
def test_changing_lists(source):
    run(source)


@cases("""
    ys = [0, 0, 0]
    chosen = xs if i > 0 else ys
    chosen[1] = 7
    return xs, ys, chosen, chosen is xs, chosen is not ys

    a, b = xs, [1, 2]
    for x in tuple(xs):
        if x & 1:
            a, b = b, a
        a.append(x)
        b[0] += 1
    return digest(a), digest(b), digest(xs), a is b

    rows = [[0, 0], [0, 0]]
    rows[i & 1][xs[0] & 1] = 5
    rows[xs[1] & 1].append(3)
    return digest(rows[0]), digest(rows[1])

    rows = [[0] * 2] * 3
    rows[i][0] = xs[0]
    return rows[2][0]

    state = xs
    for x in tuple(xs):
        if x > 1:
            state = [v ^ 1 for v in state]
        state[0] += 1
    return state, xs

    def push(items, value=[]):
        value.append(items)
        return value
    if i:
        push(xs)
    return len(push(xs))

    nested = [xs, xs]
    shallow, deep = copy.copy(nested), copy.deepcopy(nested)
    xs[0] = i
    deep[0][1] = 7
    return shallow, deep

    pair = (xs, 1)
    if i > 1:
        pair[0].clear()
    return len(xs)

    ys = GRID[0] if i > 10 * xs[0] + 5 else xs
    ys[0] = 1
    return ys
""")
def test_aliasing(source):
    run(source)


@cases("""
    seen = set()
    for x in xs:
        if x in seen:
            return x
        seen.add(x)
    return -1

    seen = {1, 2}
    seen |= {i}
    seen.discard(xs[0])
    seen.remove(xs[1])
    seen.update(xs[2:])
    return sum(seen) * 8 + len(seen)

    counts = {}
    for x in xs:
        counts[x] = counts.get(x, 0) + 1
    return digest(counts), digest(counts.values())

    table = {}
    if i > 0:
        table["a"], table["b"] = 1, 2
    elif i < -1:
        table["b"] = 3
    table["a"] = 4
    return digest(table.values())

    table = dict(NAMES)
    del table[i]
    table[1] = table.pop(xs[0], 3) + table.setdefault(xs[1], 4)
    return digest(table.values())

    groups = defaultdict(list)
    for n, x in enumerate(xs):
        groups[x & 1].append(n)
    return digest(groups[i]), len(groups)

    table = {x: x for x in xs}
    for key in table:
        table[key] += i
    return digest(table.values())

    table = {1: 2} if i else {3: 4}
    table[xs[0]] = 5
    return digest(k + v for k, v in table.items())

    return len({xs if i == 1 else 0})
""")
def test_changing_dicts_and_sets(source):
    run(source)


@cases("""
    list(map(abs, [i, -2])), list(map(operator.add, xs, TABLE)), digest(filter(None, xs))
    digest(n * x for n, x in enumerate(filter(lambda x: x > i, xs), 1))
    digest(a * b for a, b in zip((x for x in xs if x), TABLE)), list(zip(*[iter(xs + [i])] * 2))
    digest(a + b for a, b in zip(xs, xs[i:], strict=True))
    any(6 // x > 2 for x in xs)
    all(x and 6 // x > 1 for x in xs), next((x for x in xs if x > i), -1)
    next(x for x in xs if x > i)
    list(itertools.accumulate(xs)), list(itertools.accumulate(xs, max, initial=i)), list(itertools.pairwise(xs))
    digest(itertools.chain(xs[i:], [1])), digest(itertools.chain.from_iterable([xs, [i]]))
    digest(itertools.takewhile(bool, xs)), digest(itertools.dropwhile(bool, xs)), digest(itertools.compress(TABLE, xs))
    digest(itertools.islice(itertools.cycle(xs), 1, 7, 2)), digest(itertools.islice(itertools.count(i), xs[0]))
    digest(itertools.islice(xs, i))
    next(n for n in itertools.count() if n * n > xs[0] + i), digest(itertools.repeat(2, i))
    sum(a * b for a, b in itertools.product(xs, repeat=2)), list(itertools.permutations(xs))[3]
    sum(a - b for a, b in itertools.combinations([x for x in xs if x], 2))
    digest(a - b for a, b in itertools.zip_longest(xs[i:], [1], fillvalue=0))
    digest(itertools.starmap(pow, zip(xs, (1, 2)))), digest(itertools.filterfalse(None, xs))
    functools.reduce(lambda a, b: a * 2 - b, xs[i:])
    sum(range(i)), digest(range(xs[0], i, -1)), len(range(i, 5, xs[0] + 1)), max(*xs[i:], 0, 1)
    sum(range(0, 5, i))
    digest(k + len(list(run)) for k, run in itertools.groupby(xs)), len(list(itertools.groupby(xs, bool)))
    [digest(copy) for copy in itertools.tee(x for x in xs if x > i)]
    len([] * (i << 62)) + len(range(i << 61))
""")
def test_iterators(source):
    run(source)
