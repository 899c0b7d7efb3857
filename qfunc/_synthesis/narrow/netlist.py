"""A program as cells on bits, where adders, comparators, conjunctions and tables stay whole."""

from __future__ import annotations

from collections import Counter
from collections.abc import Container, Iterable, Sequence
from enum import Enum, auto
from operator import attrgetter

from qfunc._logic import Bits
from qfunc._words import Origin


class Kind(Enum):
    XOR = auto()  # one row of two nodes
    CHAIN = auto()  # one row; `constant` is the `prefixes` of `write_chain`, so 0 means AND
    CARRY = auto()  # the carry out of the sum of two rows
    SUM = auto()  # the rows plus `constant`
    TABLE = auto()  # `entries` at the index in the one row, whose nodes are distinct


class Cell:
    """Makes the nodes `outputs` from rows of literals, least significant first.

    Literals are those of the XOR-AND graph: 0 and 1 are constants, and a node is an even literal.
    `position` grows from operands to results, in the order of the source.
    """

    __slots__ = ("constant", "entries", "kind", "origin", "outputs", "position", "reads", "rows")

    def __init__(
        self,
        kind: Kind,
        rows: Sequence[Sequence[int]],
        outputs: Bits,
        origin: Origin,
        constant: int = 0,
        entries: tuple[int, ...] = (),
    ) -> None:
        self.kind = kind
        self.outputs = outputs
        self.origin = origin
        self.constant = constant
        self.entries = entries
        self.position = 0
        self.set_rows(rows)

    def set_rows(self, rows: Sequence[Sequence[int]]) -> None:
        self.rows = rows
        self.reads = [bit ^ 1 if bit & 1 else bit for row in rows for bit in row if bit > 1]

    @property
    def is_conjunction(self) -> bool:
        return self.kind is Kind.CHAIN and not self.constant

    @property
    def is_product(self) -> bool:
        return self.is_conjunction and len(self.reads) == 2

    @property
    def is_permutation(self) -> bool:
        size = len(self.reads)
        return len(self.outputs) == size and len(set(self.entries)) == 1 << size


class Netlist:
    """`inputs` and `outputs` are in line order. `producers` has every node but the inputs."""

    def __init__(
        self, inputs: Sequence[int], outputs: Sequence[int], producers: dict[int, Cell]
    ) -> None:
        self.inputs = inputs
        self.outputs = outputs
        self.producers = producers
        self.cells = self._merge_conjunctions(self.cone(outputs))

    def cone(self, literals: Iterable[int], stop: Container[int] = ()) -> list[Cell]:
        """The cells behind `literals`, operands first, not looking behind the nodes in `stop`."""
        producers = self.producers
        found: set[Cell] = set()
        pending = [literal & -2 for literal in literals]
        while pending:
            node = pending.pop()
            if node not in stop:
                cell = producers.get(node)
                if cell is not None and cell not in found:
                    found.add(cell)
                    pending += cell.reads
        return sorted(found, key=attrgetter("position"))

    def _merge_conjunctions(self, cells: Sequence[Cell]) -> list[Cell]:
        """Open each AND that only another AND reads, unless it compares words.

        An equality stays whole so that its words can be made once, and in place, for it alone.
        """
        uses = Counter(node for cell in cells for node in cell.reads)
        uses.update(literal & -2 for literal in self.outputs)
        opened: set[Cell] = set()
        for cell in reversed(cells):
            if not cell.is_conjunction or cell in opened:
                continue
            literals, pending = [], list(reversed(cell.rows[0]))
            while pending:
                literal = pending.pop()
                inner = self.producers.get(literal) if uses[literal] == 1 else None
                if inner and inner.is_conjunction and not self._compares_words(inner):
                    opened.add(inner)
                    pending += reversed(inner.rows[0])
                else:
                    literals.append(literal)
            cell.set_rows([list(dict.fromkeys(literals))])
        return [cell for cell in cells if cell not in opened]

    def _compares_words(self, cell: Cell) -> bool:
        kinds = {self.producers[node].kind for node in cell.reads if node in self.producers}
        return bool(kinds) and kinds <= {Kind.XOR, Kind.SUM, Kind.TABLE}

    def components(self) -> list[list[int]]:
        """The positions of the outputs, in groups that share no cell."""
        leaders: dict[Cell, Cell] = {}

        def find(cell: Cell) -> Cell:
            while (parent := leaders.setdefault(cell, cell)) is not cell:
                leaders[cell] = cell = leaders[parent]
            return cell

        for cell in self.cells:
            for node in cell.reads:
                if node in self.producers:
                    leaders[find(self.producers[node])] = find(cell)
        groups: dict[Cell | None, list[int]] = {}
        for position, literal in enumerate(self.outputs):
            producer = self.producers.get(literal & -2)
            groups.setdefault(producer and find(producer), []).append(position)
        return list(groups.values())
