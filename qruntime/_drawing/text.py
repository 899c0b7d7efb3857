"""Diagrams in box-drawing characters."""

from __future__ import annotations

import unicodedata
from collections.abc import Sequence

from qruntime._drawing.layout import Column, Diagram, Summary, fold_columns


def render_text(layout: Diagram | Summary, fold: int) -> str:
    rows = _summary(layout) if isinstance(layout, Summary) else _diagram(layout, fold)
    return "\n".join(row.rstrip() for row in rows)


def cells(text: str) -> int:
    """How many terminal cells printable text takes."""
    return sum(
        2 if unicodedata.east_asian_width(character) in "WF" else 1
        for character in text
        if not unicodedata.combining(character)
    )


def _diagram(diagram: Diagram, fold: int) -> list[str]:
    margin = [""]
    for label in diagram.labels:
        margin += [label, ""]
    margin = [f"{label} " for label in right_aligned(margin[:-1])]
    rows: list[str] = []
    for columns in fold_columns(diagram.columns, fold - max(map(cells, margin), default=0) - 1):
        drawn = [_column(column, len(diagram.labels)) for column in columns]
        end = ["─" if row % 2 else "" for row in range(len(margin))]
        rows += ["".join(parts) for parts in zip(margin, *drawn, end, strict=True)]
        rows.append("")
    rows = rows[:-1] if diagram.columns else rows[1:-1]
    return [*rows, *diagram.notes] or ["(no lines)"]


def _column(column: Column, lines: int) -> list[str]:
    """Row 0 is the heading, and row 2i + 1 is line i."""
    marks = [""] * (2 * lines)
    for gate in column.gates:
        first, last = min(gate.symbols), max(gate.symbols)
        for row in range(2 * first + 1, 2 * last + 1):
            marks[row] = "┼" if row % 2 else "│"
        for line, symbol in gate.symbols.items():
            marks[2 * line + 1] = symbol
    marks[0] = column.heading
    middle = (column.width - 1) // 2
    return [
        (fill * (middle - (len(mark) - 1) // 2) + mark).ljust(column.width, fill)
        for row, mark in enumerate(marks)
        for fill in [" ─"[row % 2]]
    ]


def _summary(summary: Summary) -> list[str]:
    height = max(len(summary.buses), len(summary.facts))
    buses = [*summary.buses, *[("", 0)] * (height - len(summary.buses))]
    facts = [*summary.facts, *[""] * (height - len(summary.facts))]
    names = right_aligned([name for name, _ in buses])
    sizes = [f"─/{size:,}─" if size else "" for _, size in buses]
    wire, inside = max(map(len, sizes)), max(map(len, facts))
    indent = " " * (cells(names[0]) + 1 + wire)
    rows = [f"{indent}┌{'─' * (inside + 2)}┐"]
    for name, size, fact in zip(names, sizes, facts, strict=True):
        left, right = (size.ljust(wire, "─") + "┤", "├─") if size else (" " * wire + "│", "│")
        rows.append(f"{name} {left} {fact:{inside}} {right}")
    return [*rows, f"{indent}└{'─' * (inside + 2)}┘", *summary.notes]


def right_aligned(labels: Sequence[str]) -> list[str]:
    width = max(map(cells, labels), default=0)
    return [" " * (width - cells(label)) + label for label in labels]
