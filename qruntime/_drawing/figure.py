"""Diagrams as SVG and PNG, through matplotlib."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from qruntime._drawing.layout import (
    CONTROL,
    CROSS,
    TARGET,
    Column,
    Diagram,
    PlacedGate,
    Summary,
    fold_columns,
)
from qruntime._drawing.output import ACCENT, FAINT, INK, LITERAL, Png, Svg, encode, new_figure
from qruntime._drawing.text import cells

# Lengths are in units of the distance between two lines.
_INCHES = 0.3
_CHARACTER = 0.27
_BOX = 0.68
_POINTS = 72 * _INCHES

_SHADE = "#f3f4f6"
_COLOURS = {"and": "#059669", "unand": "#d97706", "h": INK}
_PHASE_COLOUR = "#9333ea"


def render_figure(layout: Diagram | Summary, output: str, fold: int) -> Svg | Png:
    if isinstance(layout, Summary):
        return _summary(layout).finish(output)
    return _diagram(layout, fold).finish(output)


class _Canvas:
    """Axes with y running down. Like shapes are drawn together, which keeps an SVG small."""

    def __init__(self, width: float, height: float) -> None:
        self._figure = new_figure(width * _INCHES, height * _INCHES)
        self._axes = self._figure.add_axes((0, 0, 1, 1), xlim=(0, width), ylim=(height, 0))
        self._axes.set_axis_off()
        self._strokes: dict[tuple[str, float, int], list[tuple[float, float]]] = defaultdict(list)
        self._marks: dict[tuple[str, str], list[tuple[float, float]]] = defaultdict(list)

    def wire(self, left: float, right: float, y: float, colour: str, weight: float = 0.8) -> None:
        self._stroke((colour, weight, 1), (left, y), (right, y))

    def link(self, x: float, top: float, bottom: float, colour: str) -> None:
        self._stroke((colour, 1.3, 2), (x, top), (x, bottom))

    def mark(self, x: float, y: float, symbol: str, colour: str) -> None:
        self._marks[symbol, colour].append((x, y))

    def box(self, x: float, y: float, width: float, height: float, colour: str, layer: int) -> None:
        left, right, top, bottom = x - width / 2, x + width / 2, y - height / 2, y + height / 2
        corners = [left, right, right, left], [top, top, bottom, bottom]
        self._axes.fill(*corners, color=colour, linewidth=0, zorder=layer, clip_on=False)

    def text(self, x: float, y: float, text: str, colour: str, align: str, **style: Any) -> None:
        self._axes.text(x, y, text, color=colour, ha=align, zorder=5, **(LITERAL | style))

    def finish(self, output: str) -> Svg | Png:
        for (colour, weight, layer), points in self._strokes.items():
            self._plot(points, color=colour, linewidth=weight, zorder=layer, linestyle="-")
        for (symbol, colour), points in self._marks.items():
            shapes = {
                CONTROL: [("o", 0.24, colour)],
                CROSS: [("x", 0.34, colour)],
                TARGET: [("o", 0.52, "white"), ("+", 0.52, colour)],
            }
            for marker, size, fill in shapes[symbol]:
                style = {"marker": marker, "ms": size * _POINTS, "mfc": fill, "mew": 1.3}
                self._plot(points, color=colour, linestyle="", zorder=3, **style)
        return encode(self._figure, output)

    def _stroke(self, style: tuple[str, float, int], *ends: tuple[float, float]) -> None:
        self._strokes[style] += [*ends, (float("nan"), float("nan"))]

    def _plot(self, points: Sequence[tuple[float, float]], **style: Any) -> None:
        self._axes.plot(*zip(*points, strict=True), clip_on=False, **style)


def _diagram(diagram: Diagram, fold: int) -> _Canvas:
    margin = _margin(diagram.labels)
    rows = fold_columns(diagram.columns, fold)
    right = margin + 0.6 + max(sum(map(_width, row)) for row in rows)
    pitch = len(diagram.labels) + 1.3
    canvas = _canvas_with_notes(right + 0.4, pitch * len(rows) + 0.2, diagram.notes)
    for index, columns in enumerate(rows):
        top = 1.4 + index * pitch
        x = margin + 0.3
        for column in columns:
            _draw_column(canvas, column, x + _width(column) / 2, top, len(diagram.labels))
            x += _width(column)
        for line, label in enumerate(diagram.labels):
            is_data = line < diagram.width
            canvas.text(margin - 0.2, top + line, label, INK if is_data else FAINT, "right")
            canvas.wire(margin, x + 0.3, top + line, INK if is_data else FAINT)
    return canvas


def _draw_column(canvas: _Canvas, column: Column, x: float, top: float, lines: int) -> None:
    if column.time % 2:
        canvas.box(x, top + lines / 2 - 0.8, _width(column), lines + 0.6, _SHADE, layer=0)
    if column.heading:
        canvas.text(x, top - 0.8, column.heading, FAINT, "center", size=6.5)
    for gate in column.gates:
        colour = _colour(gate)
        if len(gate.symbols) > 1:
            canvas.link(x, top + min(gate.symbols), top + max(gate.symbols), colour)
        for line, symbol in gate.symbols.items():
            if symbol in (CONTROL, CROSS, TARGET):
                canvas.mark(x, top + line, symbol, colour)
            else:
                canvas.box(x, top + line, _box_width(symbol), _BOX, colour, layer=4)
                canvas.text(x, top + line + 0.03, symbol, "white", "center", weight="bold", size=8)


def _summary(summary: Summary) -> _Canvas:
    margin = _margin([name for name, _ in summary.buses])
    left = margin + 2.6
    width = 1 + _CHARACTER * max(map(len, summary.facts))
    height = max(len(summary.buses), 0.7 * len(summary.facts)) + 0.8
    canvas = _canvas_with_notes(left + width + 1.4, height + 0.8, summary.notes)
    canvas.box(left + width / 2, 0.4 + height / 2, width, height, ACCENT, layer=4)
    for index, (name, size) in enumerate(summary.buses):
        y = 0.4 + (index + 0.5) * height / len(summary.buses)
        canvas.text(margin - 0.2, y, name, INK, "right")
        canvas.wire(margin, left + width + 1, y, INK, weight=2)
        canvas.text(margin + 1.3, y - 0.3, f"{size:,}", INK, "center", size=7.5)
    for index, fact in enumerate(summary.facts):
        y = 0.4 + height / 2 + 0.7 * (index - (len(summary.facts) - 1) / 2)
        canvas.text(left + 0.5, y, fact, "white", "left", family="monospace")
    return canvas


def _canvas_with_notes(width: float, height: float, notes: Sequence[str]) -> _Canvas:
    widest = 0.8 + 0.21 * max(map(len, notes), default=0)
    canvas = _Canvas(max(width, widest), height + 0.7 * len(notes))
    for index, note in enumerate(notes):
        canvas.text(0.4, height + 0.1 + 0.7 * index, note, INK, "left", size=7.5)
    return canvas


def _margin(labels: Sequence[str]) -> float:
    return 0.6 + _CHARACTER * max(map(cells, labels), default=0)


def _width(column: Column) -> float:
    symbols = (symbol for gate in column.gates for symbol in gate.symbols.values())
    return 0.2 + max(map(_box_width, symbols))


def _box_width(symbol: str) -> float:
    return max(_BOX, _CHARACTER * len(symbol) + 0.14)


def _colour(gate: PlacedGate) -> str:
    return _PHASE_COLOUR if gate.name.endswith("phase") else _COLOURS.get(gate.name, ACCENT)
