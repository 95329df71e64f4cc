"""Plots in plain characters, for screens and commands."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple


class Curve(NamedTuple):
    points: Sequence[tuple[float, float]]
    mark: str = "*"
    joined: bool = False  # draw the straight pieces between the points too


def plot(
    curves: Sequence[Curve],
    width: int = 72,
    height: int = 12,
    *,
    levels: Sequence[float] = (),
    x_ends: tuple[str, str] | None = None,
) -> list[str]:
    """`height` ASCII lines, axes included. Later curves cover earlier ones.

    `levels` are dotted lines across, such as zero or a limit. `x_ends` names the two ends of the
    x axis where numbers would not do, as for dates. With no finite point there are no lines.
    """
    finite = [[p for p in curve.points if all(map(math.isfinite, p))] for curve in curves]
    xs = [x for points in finite for x, _y in points]
    if not xs:
        return []
    ys = [y for points in finite for _x, y in points] + list(levels)
    rows = max(height - 2, 2)
    low, high = _span(ys)
    left, right = _span(xs)

    def row_of(y: float) -> int:
        return rows - 1 - _cell(y, low, high, rows)

    names = {row_of(y): _label(y, high - low) for y in (*levels, low, high)}
    margin = max(map(len, names.values()))
    columns = max(width - margin - 2, 2)
    grid = [[" "] * columns for _row in range(rows)]
    for level in levels:
        grid[row_of(level)] = ["."] * columns
    for curve, points in zip(curves, finite, strict=True):
        placed = [(_cell(x, left, right, columns), y) for x, y in points]
        for column, y in _joined(placed) if curve.joined else placed:
            grid[row_of(y)][column] = curve.mark
    first, last = x_ends or (_label(min(xs), right - left), _label(max(xs), right - left))
    ends = (
        first.center(columns)
        if min(xs) == max(xs)
        else first + f" {last}".rjust(columns - len(first))
    )
    return [
        *(f"{names.get(n, ''):>{margin}} |{''.join(row)}".rstrip() for n, row in enumerate(grid)),
        f"{'':{margin}} +{'-' * columns}",
        f"{'':{margin}}  {ends}".rstrip(),
    ]


def _span(values: Sequence[float]) -> tuple[float, float]:
    low, high = min(values), max(values)
    spare = 0.0 if high > low else abs(low) / 10 or 1.0
    return low - spare, high + spare


def _cell(value: float, low: float, high: float, cells: int) -> int:
    share = (value / 2 - low / 2) / (high / 2 - low / 2 or 1)  # halves cannot overflow
    return min(max(round(share * (cells - 1)), 0), cells - 1)


def _label(value: float, span: float) -> str:
    """Enough digits to tell the two ends of an axis apart."""
    ratio = abs(value) / span if span else 0.0
    return f"{value + 0.0:.{min(4 + int(math.log10(max(ratio, 1))), 9)}g}"


def _joined(placed: list[tuple[int, float]]) -> list[tuple[int, float]]:
    between = [
        (column, y0 * ((x1 - column) / (x1 - x0)) + y1 * ((column - x0) / (x1 - x0)))
        for (x0, y0), (x1, y1) in pairwise(placed)
        for column in range(x0 + 1, x1)
    ]
    return between + placed
