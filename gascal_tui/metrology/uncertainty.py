"""Uncertainty budgets of independent terms, after the GUM."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from gascal_tui.metrology.statistics import standard_deviation

COVERAGE = 2.0
# Class A one-mark pipettes: volume and tolerance, in mL (JJG 196-2006).
PIPETTES = {1.0: 0.007, 2.0: 0.010, 5.0: 0.015, 10.0: 0.020, 20.0: 0.030}
USUAL_PIPETTE = 1.0


class Term(NamedTuple):
    source: str
    u: float
    unit: str = ""
    sensitivity: float = 1.0


def combined(terms: Iterable[Term]) -> float:
    return math.hypot(*(term.u * term.sensitivity for term in terms))


def expanded(terms: Iterable[Term]) -> float:
    return COVERAGE * combined(terms)


def rectangular(half_width: float) -> float:
    return half_width / math.sqrt(3)


def at_usual_coverage(U: float, k: float) -> float:
    """A certificate's U, restated for k = 2."""
    return U * COVERAGE / k


def reading_term(readings: Sequence[float], averaged: int, resolution: float | None) -> Term:
    """Scatter or resolution, whichever is larger: the one holds the other."""
    scatter = standard_deviation(readings) / math.sqrt(averaged)
    display = rectangular((resolution or 0) / 2)
    return Term("resolution", display) if display > scatter else Term("reading", scatter)


def relative_u_of_deviation(count: int) -> float:
    """How well `count` readings give their own standard deviation."""
    return 1 / math.sqrt(2 * (count - 1))


def relative_u_of_pipette(volume: float) -> float:
    """A volume between two of the table's takes the larger one's tolerance."""
    volume = min(volume, max(PIPETTES))
    return rectangular(PIPETTES[min(size for size in PIPETTES if size >= volume)]) / volume
