"""Whether a response has come to rest. Pure arithmetic on the updates since the gas was changed.

Means and estimates here decide only *when* to read. No value from here is ever recorded.
"""

from bisect import bisect_left
from collections.abc import Sequence
from math import copysign, log, sqrt
from typing import NamedTuple

TIME_CONSTANTS = 6.5  # to wait after the half-way point; a single lag then has 0.08 % to go
STEP_TOLERANCE = 0.0015  # of the step: what may be estimated to be still to come
CLEAR_STEP = 8.0  # standard deviations of noise; a smaller excursion has no shape to judge
SIGNIFICANT = 2.0  # standard errors
CREEP_SIGNIFICANT = 1.5
LONGEST_TAIL = 150.0  # seconds; a creep that does not slow down is projected this far
BLOCKS = 4


class Precision(NamedTuple):
    noise: float  # standard deviation of one update
    count: float  # one step of the display
    negligible: float  # a change too small to wait for, whatever the step


class Response(NamedTuple):
    level: float
    step: float  # in magnitude; 0 when nothing stands out of the noise
    half_way: int  # index of the first update past half of the step
    time_constant: float


def noise_of(third_differences: Sequence[float]) -> float:
    """A standard deviation from the smaller 60 % of |Δ³y|, as steps and spikes make the rest."""
    kept = sorted(third_differences)[: len(third_differences) * 3 // 5]
    return sum(kept) / len(kept) / (0.396 * sqrt(20)) if kept else 0.0


def describe(times: list[float], values: list[float], precision: Precision) -> Response:
    """The response so far, counted from the point farthest from where it is now."""
    level = _mean(values[-max(1, len(values) // 10) :])
    low, high = min(values), max(values)
    origin = low if level - low > high - level else high
    step = abs(level - origin)
    if step <= max(CLEAR_STEP * precision.noise, 1.5 * precision.count):
        return Response(level, 0.0, 0, 0.0)
    middle = (level + origin) / 2
    passed = middle.__le__ if level > origin else middle.__ge__
    half_way = bisect_left(values, True, values.index(origin), len(values) - 1, key=passed)
    rest = values[half_way:]
    if len(rest) < 2:
        return Response(level, step, half_way, 0.0)
    block = max(1, len(rest) // 6)
    level = _mean(rest[-block:])
    # For one lag, the area between curve and final level is the height times the time constant.
    height = min(max(abs(level - rest[0]), 0.35 * step), 0.5 * step)
    area = abs(level * (len(rest) - 1) - sum(rest) + (rest[0] + rest[-1]) / 2)
    area += len(rest) * precision.noise / sqrt(block) / 2  # the level itself is uncertain
    spacing = (times[-1] - times[half_way]) / (len(rest) - 1)
    return Response(level, step, half_way, area * spacing / height)


def at_rest(
    values: list[float], seconds: float, step: float, precision: Precision, block: int
) -> bool:
    """Whether what is still to come is negligible, going by the means of the last four blocks.

    `values` took `seconds`. The blocks' differences show the slope, and how fast it is dying away.
    """
    if len(values) < BLOCKS * block:
        return False
    recent = values[-BLOCKS * block :]
    a, b, c, d = (_mean(recent[i * block : (i + 1) * block]) for i in range(BLOCKS))
    first, second, last = b - a, c - b, d - c
    tolerance = max(STEP_TOLERANCE * step, precision.negligible)
    # Rounding does not average away on a display that is quieter than its last digit.
    error = max(precision.noise * sqrt(2 / block), precision.count / 2 - precision.noise)
    if _spread(recent[-2 * block :]) > 7 * precision.noise + 2 * precision.count + 10 * tolerance:
        return False  # swinging, though the means agree
    block_seconds = seconds * block / (len(values) - 1)
    horizon = max(min(3 * seconds, LONGEST_TAIL) / block_seconds, 1.0)  # in blocks

    # A tail or an overshoot shows first as a departure from the decay that came before it.
    earlier = _ratio(second, first)
    surprise = abs(last - second * earlier)
    if surprise > SIGNIFICANT * error * (1 + earlier) and surprise * horizon > tolerance:
        return False
    if step and len(values) >= (BLOCKS + 1) * block:
        # The decay is known better from higher up the curve, and only a tail is slower than that.
        before = _mean(values[-(BLOCKS + 1) * block : -BLOCKS * block])
        expected = first * _ratio(first, a - before) ** 2
        creep = (last - expected) * copysign(1.0, first)
        if creep > CREEP_SIGNIFICANT * error and creep * horizon > tolerance:
            return False
    if abs(last) <= SIGNIFICANT * error and abs(second + last) <= SIGNIFICANT * error:
        return True
    decay = _ratio(abs(last) + error / 2, abs(second))
    to_come = horizon if decay >= 1 else min(_still_to_come(decay), horizon)
    return max(abs(last), error / 2) * to_come <= tolerance


def _still_to_come(decay: float) -> float:
    """What follows the last block's end, in units of the last difference between blocks."""
    return -log(decay) * (decay / (1 - decay)) ** 2 if decay > 0 else 0.0


def _ratio(later: float, earlier: float) -> float:
    return min(max(later / earlier, 0.0), 1.0) if earlier else float(later != 0)


def _mean(values: list[float]) -> float:
    return sum(values) / len(values)


def _spread(values: list[float]) -> float:
    return max(values) - min(values)
