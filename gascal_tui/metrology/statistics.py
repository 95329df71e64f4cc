"""Means, deviations and swings of readings."""

import math
from collections import deque
from collections.abc import Sequence

from gascal_tui.metrology.exact import as_written, difference

_TIME_NOISE = 1e-6  # seconds; also covers time stamps counted from 1970


def mean(values: Sequence[float]) -> float:
    return float(sum(map(as_written, values)) / len(values))


def standard_deviation(values: Sequence[float]) -> float:
    """Of a sample: n − 1."""
    written = [as_written(value) for value in values]
    centre = sum(written) / len(written)
    return math.sqrt(sum((value - centre) ** 2 for value in written) / (len(written) - 1))


def peak_to_peak(times: Sequence[float], values: Sequence[float], window: float) -> float | None:
    """The largest swing between samples at most `window` seconds apart; None if no two are."""
    highs: deque[int] = deque()
    lows: deque[int] = deque()
    widest: tuple[float, float] | None = None
    for index, value in enumerate(values):
        for kept in (highs, lows):
            while kept and times[index] - times[kept[0]] > window + _TIME_NOISE:
                kept.popleft()
        if highs:
            high, low = max(value, values[highs[0]]), min(value, values[lows[0]])
            if widest is None or high - low > widest[0] - widest[1]:
                widest = (high, low)
        while highs and values[highs[-1]] <= value:
            highs.pop()
        while lows and values[lows[-1]] >= value:
            lows.pop()
        highs.append(index)
        lows.append(index)
    return difference(*widest) if widest else None
