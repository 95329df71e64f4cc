"""Response time: from gas on until the indication reaches 90 % of the stable value."""

from collections.abc import Sequence
from typing import NamedTuple

LEVEL = 0.9
LONGEST_INTERPOLATION = 2.1  # two seconds between updates, and the jitter of their time stamps
SPIKE = 0.01  # of the stable value


class Crossing(NamedTuple):
    seconds: float
    before: tuple[float, float]  # seconds since gas on, and the value below 90 %
    after: tuple[float, float]  # likewise, at or above


def crossing(
    updates: Sequence[tuple[float, float]], gas_on: float, stable: float
) -> Crossing | None:
    """The first rise through 90 % of `stable` after `gas_on`; None while there is none.

    `updates` are (time, value), oldest first, and should begin before gas on. A lone spike is no
    rise, so a sudden leap counts only once the next update has borne it out.
    """
    if not stable:
        return None
    reached = LEVEL - 1e-12  # binary noise must not decide
    for index in range(1, len(updates)):
        end, high = updates[index]
        if end <= gas_on or high / stable < reached:
            continue
        start, low = updates[index - 1]
        if low / stable >= reached:
            continue
        earlier = [value / stable for _, value in updates[max(index - 3, 0) : index - 1]]
        if len(earlier) == 2 and min(earlier) >= reached:
            continue  # a dip in a signal that was up already
        if index + 1 < len(updates):
            if updates[index + 1][1] / stable < min(LEVEL, high / stable - 3 * SPIKE):
                continue
        elif earlier and (high - low) / stable > max(low / stable - earlier[-1], 0.0) + SPIKE:
            return None
        moment = end
        if end - start <= LONGEST_INTERPOLATION:
            moment = start + (end - start) * min((LEVEL * stable - low) / (high - low), 1.0)
        return Crossing(max(moment - gas_on, 0.0), (start - gas_on, low), (end - gas_on, high))
    return None
