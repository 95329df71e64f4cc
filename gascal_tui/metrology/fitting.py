"""Least squares."""

import math
from collections.abc import Sequence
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
    """Raises ValueError unless there is a point more than the polynomial has coefficients."""
    import numpy as np

    if len(set(x)) < order + 2 or len(set(y)) < 2:
        raise ValueError("no polynomial can be fitted")
    scale = max(map(abs, x))  # keeps the columns of one size
    design = np.vander(np.asarray(x, float) / scale, order + 1, increasing=True)
    observed = np.asarray(y, float)
    q, r = np.linalg.qr(design)
    scaled = np.linalg.solve(r, q.T @ observed)
    squares = float(((observed - design @ scaled) ** 2).sum())
    see = math.sqrt(squares / (len(x) - order - 1))
    powers = float(scale) ** np.arange(order + 1)
    return Polynomial(
        coefficients=(scaled / powers).tolist(),
        uncertainties=(see * np.linalg.norm(np.linalg.inv(r), axis=1) / powers).tolist(),
        see=see,
        r_squared=1 - squares / float(((observed - observed.mean()) ** 2).sum()),
    )
