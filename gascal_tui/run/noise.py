"""How noisy and how coarse a channel is, learnt from its updates."""

from collections import deque
from math import inf, sqrt
from typing import NamedTuple

LAG = 4  # updates; a damped analyzer's noise shows over this span and not from one to the next
ENOUGH = 12  # differences; fewer may be all signal


class Precision(NamedTuple):
    noise: float = 0.0  # standard deviation of one update
    wander: float = 0.0  # the part of it that successive updates share
    digit: float = 0.0  # one step of the display

    def error(self, block: int) -> float:
        """The standard error of the difference between the means of two blocks of updates."""
        shared = self.wander * sqrt(2 * min(LAG / block, 1.0))
        # Rounding does not average away on a display that is quieter than its last digit.
        return max(self.noise * sqrt(2 / block), shared, self.digit / 2 - self.noise)


class NoiseGauge:
    """Works on third differences, which a smooth response hardly touches."""

    def __init__(self, full_scale: float | None, resolution: float | None) -> None:
        self._full_scale = full_scale
        self._resolution = resolution
        self._last: deque[float] = deque(maxlen=3 * LAG + 1)
        self._quick: deque[float] = deque(maxlen=48)
        self._slow: deque[float] = deque(maxlen=96)
        self._calm = 0
        self._smallest_change = inf
        self._largest = 0.0

    @property
    def size(self) -> float:
        """Full scale, or for want of one the largest value so far."""
        return self._full_scale or self._largest

    def add(self, value: float, *, calm: bool) -> None:
        """`calm` says that no step is under way."""
        last = self._last
        if last and 0 < abs(value - last[-1]) < self._smallest_change:
            self._smallest_change = abs(value - last[-1])
        self._largest = max(self._largest, abs(value))
        last.append(value)
        if len(last) > 3:
            self._quick.append(abs(value - 3 * last[-2] + 3 * last[-3] - last[-4]))
        self._calm = self._calm + 1 if calm else 0
        if self._calm > 3 * LAG:
            self._slow.append(abs(value - 3 * last[2 * LAG] + 3 * last[LAG] - last[0]))

    def precision(self) -> Precision:
        noise, wander = _deviation(self._quick), 0.0
        if len(self._quick) < ENOUGH:
            noise = min(noise, 0.001 * self.size)
        if len(self._slow) >= ENOUGH:
            # White noise gives both the same, give or take the estimates' own scatter.
            wander = sqrt(max(_deviation(self._slow) ** 2 - (1.3 * noise) ** 2, 0.0))
        digit = self._resolution or min(self._smallest_change, 0.01 * self._largest)
        return Precision(max(noise, wander), wander, digit)


def _deviation(differences: deque[float]) -> float:
    """From the smaller 60 %, since steps and spikes make the rest.

    Those average 0.396 σ for a normal variable, and a third difference has 20 times the variance.
    """
    kept = sorted(differences)[: len(differences) * 3 // 5]
    return sum(kept) / len(kept) / (0.396 * sqrt(20)) if kept else 0.0
