"""Scales measured points onto a plot with round axis marks."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Literal, NamedTuple

from gascal_tui.reports.blocks import Curve, Plot

Points = Sequence[tuple[float, float]]
MOST_POINTS = 1200


class Line(NamedTuple):
    points: Points
    style: Literal["line", "dots", "both", "limit"]
    label: str = ""
    pen: int = 0


class Axis(NamedTuple):
    low: float
    high: float
    ticks: list[tuple[float, str]]

    def share(self, value: float) -> float:
        return round((value - self.low) / (self.high - self.low), 4)


def chart(title: str, x_label: str, y_label: str, lines: Sequence[Line]) -> Plot:
    drawn = [line._replace(points=thinned(line.points)) for line in lines if line.points]
    x = axis([x for line in drawn for x, _ in line.points])
    y = axis([y for line in drawn for _, y in line.points])
    curves = [
        Curve([(x.share(a), y.share(b)) for a, b in line.points], line.style, line.label, line.pen)
        for line in drawn
    ]
    return Plot(title, x_label, y_label, x.ticks, y.ticks, curves)


def axis(values: Sequence[float]) -> Axis:
    """Steps of 1, 2 or 5 times a power of ten, with a margin beyond the outermost values."""
    low, high = min(values, default=0.0), max(values, default=0.0)
    if high - low <= max(1e-9 * abs(high), 1e-12):
        spread = max(abs(high) / 100, 1e-6) if high else 1.0
        low, high = low - spread, high + spread
    margin = (high - low) * 0.05
    low, high = low - margin, high + margin
    rough = (high - low) / 7
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(factor * power for factor in (1, 2, 5, 10) if factor * power >= rough)
    places = max(0, -math.floor(math.log10(step) + 1e-9))
    bare = Axis(low, high, [])
    marks = range(math.ceil(low / step), math.floor(high / step) + 1)
    return Axis(low, high, [(bare.share(n * step), f"{n * step:.{places}f}") for n in marks])


def stretches(points: Points) -> list[Points]:
    """Cut where samples are missing, so that no line is drawn that was not measured."""
    steps = [after[0] - before[0] for before, after in pairwise(points)]
    usual = sorted(steps)[len(steps) * 9 // 10] if steps else 0.0
    cuts = [index for index, step in enumerate(steps, 1) if step > 5 * usual]
    return [points[start:end] for start, end in pairwise([0, *cuts, len(points)])]


def thinned(points: Points) -> Points:
    """Fewer points that draw the same: each stretch keeps its lowest and its highest."""
    if len(points) <= MOST_POINTS:
        return points
    size = math.ceil(2 * len(points) / MOST_POINTS)
    kept: list[tuple[float, float]] = []
    for start in range(0, len(points), size):
        stretch = points[start : start + size]
        kept += sorted({min(stretch, key=lambda p: p[1]), max(stretch, key=lambda p: p[1])})
    return kept
