"""Whether a response has come to rest. Pure arithmetic on the updates since the gas was changed.

Means and estimates here decide only *when* to read. No value from here is ever recorded.
"""

from bisect import bisect_left
from itertools import pairwise
from math import copysign, log, sqrt
from statistics import linear_regression
from typing import NamedTuple

from gascal_tui.run.noise import Precision

TIME_CONSTANTS = 6.5  # to wait after the half-way point; a single lag then has 0.08 % to go
LONGEST_WAIT = 200.0  # seconds of that wait; drift would look like an ever longer time constant
STEP_TOLERANCE = 0.0015  # of the step: what may be estimated to be still to come
CLEAR_STEP = 8.0  # standard deviations of noise; a smaller excursion has no shape to judge
SIGNIFICANT = 2.0  # standard errors
CREEP_SIGNIFICANT = 1.5
LONGEST_TAIL = 150.0  # seconds; a creep that does not slow down is projected this far
DRIFT_LIKE = 0.8  # a slope that keeps this much of itself from block to block is drift
BLOCKS = 4
SWING = 0.003  # of full scale, as a standard deviation; a smaller one passes for noise


class Tolerance(NamedTuple):
    change: float  # too small to wait for
    drift: float  # the same, for a slope that does not die away


class Response(NamedTuple):
    level: float
    step: float  # in magnitude; 0 when nothing stands out of the noise
    half_way: int  # index of the first update past half of the step
    time_constant: float


def tolerance_for(step: float, size: float, elapsed: float, precision: Precision) -> Tolerance:
    change = max(STEP_TOLERANCE * step, precision.noise / 2, precision.digit / 2, 0.0001 * size)
    return Tolerance(change, max(change, drift_allowed(size, elapsed)))


def drift_allowed(size: float, elapsed: float) -> float:
    """In LONGEST_TAIL, on a scale of this size. Drift never ends, so patience runs out."""
    return size * min(0.0001 * (elapsed / 120) ** 2, 0.0025)


def wait_for(response: Response) -> float:
    """The least seconds from the half-way point to a reading."""
    return min(TIME_CONSTANTS * response.time_constant, LONGEST_WAIT)


def describe(
    times: list[float], values: list[float], precision: Precision, size: float
) -> Response:
    """The response so far, counted from the point farthest from where it is now."""
    level = _mean(values[-max(1, len(values) // 10) :])
    low, high = min(values), max(values)
    origin = low if level - low > high - level else high
    step = abs(level - origin)
    elapsed = times[-1] - times[0]
    drift = drift_allowed(size, elapsed) * min(elapsed / LONGEST_TAIL, 2.0)
    if step <= max(CLEAR_STEP * precision.noise, 1.5 * precision.digit, drift):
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
    values: list[float], seconds: float, block: int, precision: Precision, tolerance: Tolerance
) -> bool:
    """Whether what is still to come is negligible, going by the means of the last few blocks.

    `values` took `seconds`. The blocks' differences show the slope, and how fast it is dying away.
    """
    blocks = min(len(values) // block, BLOCKS + 1)
    if blocks < BLOCKS:
        return False
    recent = values[-blocks * block :]
    means = [_mean(recent[at : at + block]) for at in range(0, len(recent), block)]
    *higher_up, first, second, last = (later - earlier for earlier, later in pairwise(means))
    lenient = tolerance.drift
    if _spread(recent[-2 * block :]) > 7 * precision.noise + 2 * precision.digit + 10 * lenient:
        return False  # swinging, though the means may agree
    error = precision.error(block)
    block_seconds = seconds * block / (len(values) - 1)
    horizon = max(min(3 * seconds, LONGEST_TAIL) / block_seconds, 1.0)  # in blocks

    # An overshoot or a tail shows first as a departure from the decay that came before it.
    decay = _ratio(second, first)
    if abs(last - second * decay) > max(SIGNIFICANT * error * (1 + decay), lenient / horizon):
        return False
    if higher_up:
        # The decay is known better from higher up the curve, and only a tail is slower than that.
        creep = (last - first * _ratio(first, higher_up[0]) ** 2) * copysign(1.0, first)
        if creep > max(CREEP_SIGNIFICANT * error, lenient / horizon):
            return False

    if max(abs(last), abs(second + last)) <= SIGNIFICANT * error:
        return True
    decay = _ratio(abs(last) + error / 2, abs(second))
    to_come = horizon if decay >= 1 else min(_still_to_come(decay), horizon)
    return max(abs(last), error / 2) * to_come <= (
        lenient if decay > DRIFT_LIKE else tolerance.change
    )


def swings(values: list[float], precision: Precision, size: float) -> bool:
    """Whether these follow a wave, which the noise gauge would learn as noise.

    On a sine of any period, the sum of a value's two neighbours is a linear function of the value.
    """
    if len(values) < 8 or _spread(values[1:-1]) <= max(2 * SWING * size, 3 * precision.digit):
        return False
    middles = values[1:-1]
    sums = [before + after for before, after in zip(values, values[2:], strict=False)]
    slope = linear_regression(middles, sums).slope
    unexplained = [total - slope * value for total, value in zip(sums, middles, strict=True)]
    return _scatter(values) > max(SWING * size, 3 * _scatter(unexplained))


def _still_to_come(decay: float) -> float:
    """What follows the last block's end, in units of the last difference between blocks."""
    return -log(decay) * (decay / (1 - decay)) ** 2 if decay > 0 else 0.0


def _ratio(later: float, earlier: float) -> float:
    return min(max(later / earlier, 0.0), 1.0) if earlier else float(later != 0)


def _mean(values: list[float]) -> float:
    return sum(values) / len(values)


def _scatter(values: list[float]) -> float:
    centre = _mean(values)
    return sqrt(_mean([(value - centre) ** 2 for value in values]))


def _spread(values: list[float]) -> float:
    return max(values) - min(values)
