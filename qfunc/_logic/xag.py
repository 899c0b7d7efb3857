"""The XOR-AND graph."""

from __future__ import annotations

import random
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from qfunc._words import Origin

Bits: TypeAlias = list[int]
"""Literals, least significant first."""

_SIGNATURE_BITS = 149  # with the complement bit, five of CPython's 30-bit digits


class Xag:
    """Boolean functions of the inputs, as XORs (which are free) and ANDs (which cost T gates).

    A literal is a signature. Each *atom* (an input or an AND) draws a random even integer, the
    constants are 0 and 1, and the literal of an XOR is the XOR of the literals. So `a ^ 1` is NOT,
    and two XORs of the same atoms are one literal however they were bracketed. Two different XORs
    collide with probability 2**-149, which comes to less than 1e-28 for the largest graphs.

    A *node* is an even literal. `operands` holds every node, in an order that puts operands first:
    an input has none, an XOR two nodes, and an AND two literals. `origins` holds the ANDs.
    """

    def __init__(self) -> None:
        self.operands: dict[int, tuple[int, ...]] = {}
        self.origins: dict[int, Origin] = {}
        self.origin: Origin = None
        self._products: dict[tuple[int, int], int] = {}
        self._draw = random.Random(0).getrandbits

    def input(self) -> int:
        node = self._draw(_SIGNATURE_BITS) << 1
        self.operands[node] = ()
        return node

    def xor(self, a: int, b: int) -> int:
        result = a ^ b
        if a > 1 and b > 1 and result > 1:
            # Masking only when needed lets the graph share the caller's integer objects.
            self.operands.setdefault(
                result ^ 1 if result & 1 else result, (a ^ 1 if a & 1 else a, b ^ 1 if b & 1 else b)
            )
        return result

    def xor_all(self, literals: Iterable[int]) -> int:
        result = 0
        for literal in literals:
            result = self.xor(result, literal)
        return result

    def and_(self, a: int, b: int) -> int:
        """One AND serves every pair drawn from a, b, a ^ b and their complements."""
        if a < 2:
            return b if a else 0
        if b < 2:
            return a if b else 0
        if a ^ b < 2:
            return a if a == b else 0
        key = _plane(a, b)
        node = self._products.get(key)
        if node is not None:
            return self._related_product(node, a, b)
        node = self._products[key] = self._draw(_SIGNATURE_BITS) << 1
        self.operands[node] = (a, b)
        self.origins[node] = self.origin
        return node

    def has_product(self, a: int, b: int) -> bool:
        """Whether `and_(a, b)` would reuse an AND."""
        return _plane(a, b) in self._products

    def _related_product(self, node: int, a: int, b: int) -> int:
        """Express a & b through `node`, which is p & q, given that a and b are affine in p, q."""
        p, q = self.operands[node]
        shapes = {p: 0b1010, q: 0b1100, p ^ q: 0b0110}
        table = 0b1111
        for literal in (a, b):
            table &= shapes.get(literal) or ~shapes[literal ^ 1]
        constant = table & 1
        for literal, position in ((p, 1), (q, 2)):
            if table >> position & 1 != constant:
                node = self.xor(node, literal)
        return node ^ constant

    def or_(self, a: int, b: int) -> int:
        return self.and_(a ^ 1, b ^ 1) ^ 1

    def mux(self, condition: int, a: int, b: int) -> int:
        """`a` if `condition`, else `b`."""
        if a < 2:
            return self.or_(condition, b) if a else self.and_(condition ^ 1, b)
        if b < 2:
            return self.or_(condition ^ 1, a) if b else self.and_(condition, a)
        return self.xor(b, self.and_(condition, self.xor(a, b)))

    def majority(self, a: int, b: int, c: int) -> int:
        if a < 2:
            a, c = c, a
        elif b < 2:
            b, c = c, b
        if c < 2:
            return self.or_(a, b) if c else self.and_(a, b)
        return self.xor(self.and_(self.xor(a, c), self.xor(b, c)), c)

    def full_adder(self, a: int, b: int, c: int) -> tuple[int, int]:
        """The sum and the carry."""
        xor = self.xor
        partial = xor(a, c)
        return xor(partial, b), xor(self.and_(partial, xor(b, c)), c)

    def count_uses(self, roots: Iterable[int]) -> dict[int, int]:
        """How often each node that `roots` depend on is read, roots included."""
        uses = dict(Counter(root & -2 for root in roots if root > 1))
        count = uses.get
        for node, operands in reversed(self.operands.items()):
            if node in uses:
                for operand in operands:
                    if operand & 1:
                        operand ^= 1
                    uses[operand] = count(operand, 0) + 1
        return uses

    def cone(self, roots: Iterable[int]) -> list[int]:
        """The nodes that `roots` depend on, operands first."""
        uses = self.count_uses(roots)
        return [node for node in self.operands if node in uses]

    def simulate(self, nodes: Iterable[int], values: dict[int, int], ones: int) -> None:
        """Add `nodes` to `values`, which holds the inputs. Bit i of each value is test case i."""
        for node in nodes:
            if operands := self.operands[node]:
                a, b = operands
                if node in self.origins:
                    values[node] = read(values, a, ones) & read(values, b, ones)
                else:
                    values[node] = values[a] ^ values[b]


@dataclass(frozen=True)
class Network:
    """A graph with its inputs and outputs in line order."""

    xag: Xag
    inputs: Sequence[int]
    outputs: Sequence[int]

    def count_ands(self) -> int:
        return len(self.xag.count_uses(self.outputs).keys() & self.xag.origins.keys())

    def evaluate(self, inputs: Sequence[int], ones: int = 1) -> list[int]:
        """The outputs, bit-sliced as in `Xag.simulate`."""
        values = dict(zip(self.inputs, inputs, strict=True))
        self.xag.simulate(self.xag.cone(self.outputs), values, ones)
        return [read(values, output, ones) for output in self.outputs]

    def __str__(self) -> str:
        names = {0: "0"} | {node: f"x{i}" for i, node in enumerate(self.inputs)}

        def show(literal: int) -> str:
            return "~" * (literal & 1) + names[literal & -2]

        rows: list[str] = []
        for node in self.xag.cone(self.outputs):
            if operands := self.xag.operands[node]:
                names[node] = f"n{len(rows)}"
                sign = " & " if node in self.xag.origins else " ^ "
                rows.append(f"{names[node]} = {sign.join(map(show, operands))}")
        return "\n".join([*rows, f"outputs {', '.join(map(show, self.outputs))}"])


def read(values: dict[int, int], literal: int, ones: int) -> int:
    """The bit-sliced value of a literal, given those of the nodes."""
    value = values[literal & -2] if literal > 1 else 0
    return value ^ ones if literal & 1 else value


def truth_variables(count: int) -> list[int]:
    """Bit-sliced inputs for all 2**count cases: in case i, variable j is bit j of i."""
    variables: list[int] = []
    for position in range(count):
        cases = 1 << position
        variables = [variable | variable << cases for variable in variables]
        variables.append(((1 << cases) - 1) << cases)
    return variables


def _plane(a: int, b: int) -> tuple[int, int]:
    """Name the plane {a, b, a ^ b} by its two least members, ignoring complements."""
    a >>= 1
    b >>= 1
    c = a ^ b
    if a > b:
        a, b = b, a
    return (a, b) if b < c else (a, c) if a < c else (c, a)
