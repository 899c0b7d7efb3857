"""Choosing the cells that are computed just for one use, and uncomputed straight after it."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import NamedTuple

from qfunc._synthesis.narrow.netlist import Cell, Kind

_MANY_ROWS = 6


class Reach(NamedTuple):
    """How much may be temporary."""

    depth: int
    """Nonlinear cells in a row, behind an operand."""
    term_depth: int
    """The same, behind one of the many terms of a conjunction or a sum."""
    shared_size: int
    """Terms each recompute what they share, if it is at most this far from stored values."""


class _Claim(NamedTuple):
    """A reader wants a cell within `scope`, or within several scopes if that is None."""

    scope: tuple[Cell, int] | None
    depth: int
    in_term: bool


_STORED = _Claim(None, 0, False)


def find_temporaries(
    cells: Sequence[Cell],
    goals: Iterable[int],
    producers: Mapping[int, Cell],
    readers: Mapping[int, Sequence[Cell]],
    reach: Reach,
) -> set[Cell]:
    """The cells that serve only one operand of one stored cell, or that are trivial to redo.

    `cells` has operands first, and `producers` has just their outputs.
    """
    pinned = {producers[goal] for goal in goals if goal in producers}
    small = _small_cells(cells, producers, reach.shared_size) if reach.shared_size else set()
    claims: dict[Cell, _Claim] = {}
    temporaries = set()
    for cell in reversed(cells):
        claim = claims.get(cell, _STORED)
        cost = cell.kind is not Kind.XOR
        if cell in pinned:
            temporary = False
        elif claim.scope is None:
            temporary = (claim.in_term and cell in small) or _is_trivial(cell, readers)
        else:
            # The terms of an XOR are made one by one, so what they share would be made again.
            repeated = cost and claim.scope[0].kind is Kind.XOR and is_shared(cell, readers)
            temporary = (claim.depth >= cost and not repeated) or _is_trivial(cell, readers)
        if temporary:
            temporaries.add(cell)
        for operands, wanted in _claims(cell, claim if temporary else None, cost, reach):
            for literal in operands:
                if operand := producers.get(literal & -2):
                    held = claims.setdefault(operand, wanted)
                    if held is not wanted:
                        claims[operand] = _merged(held, wanted)
    return temporaries


def is_shared(cell: Cell, readers: Mapping[int, Sequence[Cell]]) -> bool:
    return len({reader for node in cell.outputs for reader in readers.get(node, ())}) > 1


def _claims(
    cell: Cell, own: _Claim | None, cost: int, reach: Reach
) -> Iterable[tuple[Sequence[int], _Claim]]:
    """Groups of operands, and what the cell wants of each. `own` is None if it is stored."""
    has_terms = cell.is_conjunction and len(cell.reads) > 2
    if has_terms or len(cell.rows) >= _MANY_ROWS:
        if own:
            depth = own.depth - 1 if own.in_term else reach.term_depth
            return [(cell.reads, _Claim((cell, 0), depth, True))]
        groups: Sequence[Sequence[int]] = (
            [[node] for node in cell.reads] if has_terms else cell.rows
        )
        return [
            (group, _Claim((cell, i), reach.term_depth, True)) for i, group in enumerate(groups)
        ]
    if own:
        return [(cell.reads, _Claim(own.scope, own.depth - 1, own.in_term) if cost else own)]
    if cell.kind is Kind.SUM:
        return [(row, _Claim((cell, i), reach.depth, False)) for i, row in enumerate(cell.rows)]
    if cell.kind is Kind.TABLE and cell.is_permutation:
        return [(cell.reads, _STORED)]  # so that the result can replace them
    return [(cell.reads, _Claim((cell, 0), reach.depth, False))]


def _merged(a: _Claim, b: _Claim) -> _Claim:
    scope = a.scope if a.scope == b.scope else None
    return _Claim(scope, min(a.depth, b.depth), a.in_term and b.in_term)


def _is_trivial(cell: Cell, readers: Mapping[int, Sequence[Cell]]) -> bool:
    """An XOR that only ANDs read, or an AND that only sums read, is not worth a line."""
    if cell.kind is Kind.XOR:
        return all(reader.kind is Kind.CHAIN for reader in readers[cell.outputs[0]])
    return cell.is_product and all(reader.kind is Kind.SUM for reader in readers[cell.outputs[0]])


def _small_cells(
    cells: Sequence[Cell], producers: Mapping[int, Cell], limit: int
) -> Collection[Cell]:
    """The cells that, with everything behind them, read at most `limit` bits."""
    sizes: dict[Cell, int] = {}
    for cell in cells:
        operands = {producers[node] for node in cell.reads if node in producers}
        size = len(cell.reads) + sum(sizes.get(operand, limit) for operand in operands)
        if size <= limit:
            sizes[cell] = size
    return sizes
