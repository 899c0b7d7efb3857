"""The classical steps around order finding."""

from __future__ import annotations

import random
from collections.abc import Iterator

_WITNESSES = 40  # each exposes a composite with probability at least 3/4


def is_prime(n: int) -> bool:
    """The Miller-Rabin test, which says nothing of what the factors are."""
    if n < 5 or n % 2 == 0:
        return n in (2, 3)
    twos = ((n - 1) & (1 - n)).bit_length() - 1
    rng = random.Random(n)
    for _ in range(_WITNESSES):
        start = pow(rng.randrange(2, n - 1), (n - 1) >> twos, n)
        if start != 1 and n - 1 not in squarings(start, n, twos):
            return False
    return True


def squarings(base: int, modulus: int, count: int) -> Iterator[int]:
    """base^(2^k) modulo `modulus`, for k from 0."""
    for _ in range(count):
        yield base
        base = base * base % modulus


def least_root(n: int) -> int:
    """The least b of which n is a power: n itself unless it is a perfect power."""
    for degree in range(n.bit_length(), 1, -1):
        root = 0
        for bit in reversed(range(n.bit_length() // degree + 1)):
            if (root | 1 << bit) ** degree <= n:
                root |= 1 << bit
        if root**degree == n:
            return root
    return n


def order_dividing(multiple: int, base: int, modulus: int) -> int:
    """The order of `base`, given an exponent that takes it to 1."""
    order = multiple
    for prime in _prime_factors(multiple):
        if pow(base, order // prime, modulus) == 1:
            order //= prime
    return order


def _prime_factors(n: int) -> Iterator[int]:
    divisor = 2
    while divisor * divisor <= n:
        if n % divisor:
            divisor += 1
        else:
            n //= divisor
            yield divisor
    if n > 1:
        yield n
