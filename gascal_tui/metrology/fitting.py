"""Least squares."""

import math
from collections.abc import Sequence
from fractions import Fraction
from operator import mul
from typing import NamedTuple

from gascal_tui.metrology.exact import as_written


class Line(NamedTuple):
    slope: float
    intercept: float
    r: float
    r_squared: float
    see: float  # the standard error of the estimate
    u_slope: float
    u_intercept: float
    residuals: list[float]


class Polynomial(NamedTuple):
    coefficients: list[float]  # a0 first
    uncertainties: list[float]
    see: float
    r_squared: float


def fit_line(x: Sequence[float], y: Sequence[float]) -> Line:
    """In exact fractions, so that every machine gets the same digits.

    Raises ValueError for fewer than three points, or where x or y does not vary.
    """
    if len(x) < 3 or len(set(x)) < 2 or len(set(y)) < 2:
        raise ValueError("no line can be fitted")
    points = [(as_written(a), as_written(b)) for a, b in zip(x, y, strict=True)]
    n = len(points)
    mean_x, mean_y = sum(a for a, _ in points) / n, sum(b for _, b in points) / n
    sxx = sum((a - mean_x) ** 2 for a, _ in points)
    syy = sum((b - mean_y) ** 2 for _, b in points)
    sxy = sum((a - mean_x) * (b - mean_y) for a, b in points)
    slope = sxy / sxx
    intercept = mean_y - slope * mean_x
    variance = (syy - slope * sxy) / (n - 2)
    r_squared = float(sxy**2 / (sxx * syy))
    return Line(
        slope=float(slope),
        intercept=float(intercept),
        r=math.copysign(math.sqrt(r_squared), slope),
        r_squared=r_squared,
        see=math.sqrt(variance),
        u_slope=math.sqrt(variance / sxx),
        u_intercept=math.sqrt(variance / n + variance * mean_x**2 / sxx),
        residuals=[float(b - intercept - slope * a) for a, b in points],
    )


def fit_polynomial(x: Sequence[float], y: Sequence[float], order: int) -> Polynomial:
    """Exact too: a term that is not there is 0, and not one machine's rounding noise.

    Raises ValueError unless there is a point more than the polynomial has coefficients.
    """
    if len(set(x)) < order + 2 or len(set(y)) < 2:
        raise ValueError("no polynomial can be fitted")
    points = [(as_written(a), as_written(b)) for a, b in zip(x, y, strict=True)]
    powers = range(order + 1)
    sums = [sum((a**power for a, _ in points), Fraction()) for power in range(2 * order + 1)]
    inverse = _inverse([sums[row : row + order + 1] for row in powers])
    moments = [sum(a**power * b for a, b in points) for power in powers]
    coefficients = [sum(map(mul, row, moments)) for row in inverse]
    total = sum(b * b for _, b in points)
    squares = total - sum(map(mul, coefficients, moments))
    variance = squares / (len(points) - order - 1)
    return Polynomial(
        coefficients=[float(value) for value in coefficients],
        uncertainties=[math.sqrt(variance * inverse[power][power]) for power in powers],
        see=math.sqrt(variance),
        r_squared=float(1 - squares / (total - moments[0] ** 2 / len(points))),
    )


def _inverse(matrix: list[list[Fraction]]) -> list[list[Fraction]]:
    """By Gauss and Jordan. Normal equations are positive definite, so no pivot is zero."""
    size = len(matrix)
    rows = [row + [Fraction(i == j) for j in range(size)] for i, row in enumerate(matrix)]
    for column in range(size):
        pivot = [value / rows[column][column] for value in rows[column]]
        rows = [[a - row[column] * b for a, b in zip(row, pivot, strict=True)] for row in rows]
        rows[column] = pivot
    return [row[size:] for row in rows]
