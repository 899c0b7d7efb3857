"""From words to bits."""

from __future__ import annotations

from collections.abc import Sequence

from qfunc._logic.arithmetic import Arithmetic
from qfunc._logic.planning import Bitwise, Conjunction, Step, Sum, plan
from qfunc._logic.rows import Operand, Rows, fold_modulo
from qfunc._logic.xag import Bits
from qfunc._words import Graph, Op, Output, TooLarge, Value, Word, bounds, width_of


class Lowering:
    """Gives words their literals, through `arithmetic`, and remembers them between calls."""

    def __init__(self, graph: Graph, arithmetic: Arithmetic) -> None:
        self.graph = graph
        self.arithmetic = arithmetic
        self.xag = arithmetic.xag
        self.built: dict[Word, Bits] = {}
        self.logic_spans: list[tuple[int, int]] = []
        """Ranges of node positions that follow the user's own logic, and so may repay rewriting."""
        self._divisions: dict[tuple[Value, ...], tuple[Bits, Bits]] = {}

    def input_lines(self) -> list[int]:
        """The inputs' literals in line order."""
        for word in self.graph.inputs:
            if word not in self.built:
                self.built[word] = [self.xag.input() for _ in range(word.width)][::-1]
        return [bit for word in self.graph.inputs for bit in reversed(self.built[word])]

    def lower(self, outputs: Sequence[Output]) -> list[int]:
        """The outputs' literals in line order."""
        if self.graph.inputs and self.graph.inputs[-1] not in self.built:
            self.input_lines()
        steps = plan(outputs, self.built)
        self._check_size(steps)
        for step in steps:
            self.xag.origin = step.word.origin
            start = len(self.xag.operands)
            self.built[step.word] = self._build(step)
            if _is_plain_logic(step) and len(self.xag.operands) > start:
                self.logic_spans.append((start, len(self.xag.operands)))
        return [bit for value, width in outputs for bit in reversed(self.bits(value, width))]

    def bits(self, value: Value, width: int) -> Bits:
        """The low bits of a constant, or of a word that is built that far."""
        if isinstance(value, int):
            return [value >> position & 1 for position in range(width)]
        bits = self.built[value] if width else []
        if width <= len(bits):
            return bits[:width]
        assert len(bits) == value.width
        return bits + [bits[-1] if value.lo < 0 else 0] * (width - len(bits))

    def _build(self, step: Step) -> Bits:
        word, width, merged = step
        if isinstance(merged, Sum):
            return self._sum(merged, width)
        if isinstance(merged, Conjunction):
            literals = [self.built[part][0] ^ wanted ^ 1 for part, wanted in merged.conjuncts]
            return [self.arithmetic.conjunction(literals) ^ merged.outcome ^ 1]
        if isinstance(merged, Bitwise):
            leaves = [self.bits(leaf, width) for leaf in merged.leaves]
            return (
                self.arithmetic.bitwise(merged.table, leaves) if leaves else [merged.table] * width
            )
        a = word.args[0]
        match word.op:
            case Op.AND | Op.OR | Op.XOR:
                xag = self.xag
                gate = xag.xor if word.op is Op.XOR else xag.and_ if word.op is Op.AND else xag.or_
                return list(map(gate, self.bits(a, width), self.bits(word.args[1], width)))
            case Op.SHL:
                distance = min(word.constant(1), width)
                return [0] * distance + self.bits(a, width - distance)
            case Op.SHR:
                return self.bits(a, width + word.constant(1))[word.constant(1) :]
            case Op.SIGNED | Op.ASSUME:
                return self.bits(a, width)
            case Op.SELECT:
                if_true, if_false = (self.bits(arm, width) for arm in word.args[1:])
                return self.arithmetic.select(self.bits(a, 1)[0], if_true, if_false)
            case Op.LT:
                return [self.arithmetic.less(*self._comparable(*word.args))]
            case Op.EQ:
                return [self._equal(*word.args)]
            case Op.TABLE:
                entries = [word.constant(position) for position in range(1, len(word.args))]
                index = self.bits(a, (len(entries) - 1).bit_length())
                return self.arithmetic.table(index, entries, width)
            case Op.DIV | Op.MOD:
                return (self._divide(word) + [0] * width)[:width]
        raise AssertionError(f"{word.op.name} is never lowered on its own")

    def _sum(self, merged: Sum, width: int) -> Bits:
        rows = Rows(self.arithmetic, width, merged.constant)
        for word, factor in merged.terms.items():
            rows.add_multiple(self._operand(word), factor)
        for a, b, factor in merged.products:
            rows.add_product(self._operand(a), self._operand(b), factor)
        return rows.total()

    def _operand(self, word: Word) -> Operand:
        """The bits that exist; planning has shown that any others cannot matter."""
        bits = self.built[word]
        return Operand(bits, word.lo < 0 and len(bits) == word.width)

    def _comparable(self, a: Value, b: Value) -> tuple[Bits, Bits]:
        """Rows of one length whose unsigned order is that of `a` and `b`."""
        lo, hi = min(bounds(a)[0], bounds(b)[0]), max(bounds(a)[1], bounds(b)[1])
        x, y = self.bits(a, width_of(lo, hi)), self.bits(b, width_of(lo, hi))
        if lo < 0:
            x[-1] ^= 1
            y[-1] ^= 1
        return x, y

    def _equal(self, a: Value, b: Value) -> int:
        pairs = list(zip(*self._comparable(a, b), strict=True))
        if b in bounds(a):
            # At the top of its range a word need only show the 1s, and at the bottom the 0s.
            telling = int(b == bounds(a)[1])
            pairs = [(x, y) for x, y in pairs if y == telling]
        return self.arithmetic.conjunction([self.xag.xor(x, y) ^ 1 for x, y in pairs])

    def _divide(self, word: Word) -> Bits:
        a, b = word.args
        dividend, divisor = (self.bits(value, bounds(value)[1].bit_length()) for value in (a, b))
        if word.args not in self._divisions:
            if word.op is Op.MOD and isinstance(b, int) and self.arithmetic.fewest_ands:
                folded = fold_modulo(self.arithmetic, dividend, b)
                if folded is not None:
                    return self.arithmetic.divide(folded, divisor, b)[1]
            self._divisions[word.args] = self.arithmetic.divide(dividend, divisor, bounds(b)[0])
        return self._divisions[word.args][word.op is Op.MOD]

    def _check_size(self, steps: Sequence[Step]) -> None:
        """Refuse before the work is done, since that could take hours and all of the memory."""
        limit = self.graph.max_toffolis
        total = len(self.xag.origins)
        for step in steps:
            total += _estimate_ands(step)
            if total > limit:
                reason = f"the circuit is estimated at more than {limit:,} Toffolis"
                raise TooLarge("max_toffolis", reason, step.word.origin)


def _is_plain_logic(step: Step) -> bool:
    if step.merged is None:
        return step.word.op in (Op.AND, Op.OR, Op.XOR, Op.SELECT, Op.EQ)
    return isinstance(step.merged, Conjunction)


def _estimate_ands(step: Step) -> int:
    word, width, merged = step
    if isinstance(merged, Sum):
        digits = sum(
            (factor ^ 3 * factor).bit_count() * min(term.width, width)
            for term, factor in merged.terms.items()
        )
        return digits + sum(
            2 * min(a.width, width) * min(b.width, width) for a, b, _ in merged.products
        )
    if isinstance(merged, Conjunction):
        return len(merged.conjuncts) - 1
    if word.op in (Op.LT, Op.EQ):
        return max(width_of(*bounds(arg)) for arg in word.args)
    if word.op in (Op.DIV, Op.MOD):
        dividend, divisor = (width_of(*bounds(arg)) for arg in word.args)
        return dividend * divisor
    if word.op is Op.TABLE:
        return len(word.args)
    nonlinear = word.op in (Op.AND, Op.OR) and isinstance(word.args[1], Word)
    return width if nonlinear or merged or word.op is Op.SELECT else 0
