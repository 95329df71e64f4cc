"""Arithmetic on numbers as they were written, so that binary noise decides nothing.

Sums and differences are done on the decimal digits, where cancellation would magnify the noise.
Products and quotients are off in the sixteenth digit at most, and are compared at twelve.
"""

from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction

DIGITS = 12
# No measurement lies beyond these, and between them no quotient overflows.
SMALLEST, LARGEST = 1e-12, 1e12


def as_written(value: float) -> Fraction:
    return Fraction(Decimal(repr(float(value))))


def as_decimal(value: float) -> Decimal:
    return Decimal(f"{value:.{DIGITS}g}")


def tidy(value: float) -> float:
    """A product without its noise: 498 × 0.07 is 34.86."""
    return float(as_decimal(value)) + 0.0


def difference(minuend: float, subtrahend: float) -> float:
    """32.2 − 29.2 is 3."""
    return float(as_written(minuend) - as_written(subtrahend))


def at_most(value: float, limit: float) -> bool:
    """A value on the limit is within it."""
    return as_decimal(value) <= as_decimal(limit)


def between(value: float, low: float | None, high: float | None) -> bool:
    return (low is None or at_most(low, value)) and (high is None or at_most(value, high))


def largest(values: Iterable[float]) -> float:
    """Largest in magnitude, with its sign. Of two that tie, the first."""
    return max(values, key=lambda value: abs(as_decimal(value)))
