"""Compile textbook SHA-256, run the circuit on the message "abc", and measure the digest."""

import hashlib
import struct

from qfunc import Array, UInt, oracle
from qruntime import Qreg

MASK = 0xFFFFFFFF


def root_fraction(prime, degree):
    """The first 32 bits after the point of a prime's square or cube root."""
    root = 0
    for bit in reversed(range(40)):
        if (root | 1 << bit) ** degree <= prime << 32 * degree:
            root |= 1 << bit
    return root & MASK


PRIMES = [n for n in range(2, 312) if all(n % d for d in range(2, n))]
INITIAL = [root_fraction(p, 2) for p in PRIMES[:8]]
K = [root_fraction(p, 3) for p in PRIMES]


def rotr(x, by):
    return (x >> by | x << (32 - by)) & MASK


@oracle
def sha256(block: Array[UInt[32], 16]) -> Array[UInt[32], 8]:
    """The digest of one padded 512-bit block, as in FIPS 180-4."""
    w = list(block)
    for t in range(16, 64):
        s0 = rotr(w[t - 15], 7) ^ rotr(w[t - 15], 18) ^ (w[t - 15] >> 3)
        s1 = rotr(w[t - 2], 17) ^ rotr(w[t - 2], 19) ^ (w[t - 2] >> 10)
        w.append((w[t - 16] + s0 + w[t - 7] + s1) & MASK)
    a, b, c, d, e, f, g, h = INITIAL
    for t in range(64):
        choose = (e & f) ^ (~e & g)
        majority = (a & b) ^ (a & c) ^ (b & c)
        t1 = h + (rotr(e, 6) ^ rotr(e, 11) ^ rotr(e, 25)) + choose + K[t] + w[t]
        t2 = (rotr(a, 2) ^ rotr(a, 13) ^ rotr(a, 22)) + majority
        a, b, c, d, e, f, g, h = (t1 + t2) & MASK, a, b, c, (d + t1) & MASK, e, f, g
    return [(x + y) & MASK for x, y in zip(INITIAL, (a, b, c, d, e, f, g, h), strict=True)]


message = b"abc"
padded = (message + b"\x80").ljust(56, b"\0") + struct.pack(">Q", 8 * len(message))

block = Qreg(512, int.from_bytes(padded))
digest = Qreg(256)
sha256.op(block & digest)
measured = int(digest.measure()).to_bytes(32)

print(f"SHA-256({message}) = {measured.hex()}")
print(sha256.cost())
assert measured == hashlib.sha256(message).digest()
