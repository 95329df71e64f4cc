"""Telling an analyzer's updates from polls that only repeat the last one."""

from collections import deque


class Cadence:
    """When one channel updates, learnt from the times at which its value changes.

    A value that repeats is a new update once one must have come: a coarse display can be still.
    """

    def __init__(self, stated: float | None, slowest: float) -> None:
        self.period = stated
        self._own_beat = stated is not None  # otherwise it updates whenever another channel does
        self.changed_at: float | None = None
        self.jump = 0.0  # the size of the last change
        self._stated = stated
        self._slowest = slowest
        self._gaps: deque[float] = deque(maxlen=32)
        self._value: float | None = None
        self._beat = 0.0  # when the last update came, or must have come
        self._polled = 0.0
        self._repeating = False

    def differs(self, value: float | None) -> bool:
        return value is not None and self._value is not None and value != self._value

    def is_update(self, t: float, value: float, fresh: bool | None, others_moved: bool) -> bool:
        poll, self._polled = t - self._polled, t
        before, self._value = self._value, value
        if before is None:
            self._beat = t
            return True
        if fresh or value != before:
            self.jump = abs(value - before)
            self._learn(t)
            if self._stated and t - self._beat < 0.9 * self._stated - poll / 2:
                return False
        elif fresh is False:
            return False
        elif self._own_beat or not others_moved:
            return self._repeat_is_due(t, poll)
        self._beat, self._repeating = t, False
        return True

    def _learn(self, t: float) -> None:
        if self.changed_at is not None and t > self.changed_at and self._stated is None:
            self._gaps.append(t - self.changed_at)
            gaps = sorted(self._gaps)
            # A still display makes long gaps, and a burst of late samples one short one.
            shortest = gaps[len(gaps) > 3]
            usual = gaps[len(gaps) // 2]
            regular = len(gaps) > 2 and usual <= 1.25 * shortest
            self.period = usual if regular else min(shortest, self._slowest)
            self._own_beat = regular or len(gaps) <= 2
        self.changed_at = t

    def _repeat_is_due(self, t: float, poll: float) -> bool:
        if self.period is None:
            wait = self._slowest / 3 if self._repeating else self._slowest
        elif self.period < 1.25 * poll:
            wait = 0.0
        else:
            # Half a period's grace, so that an update that is a little late does not count twice.
            wait = self.period * (1.0 if self._repeating else 1.5) - min(poll, self.period) / 4
        if t - self._beat < wait:
            return False
        self._beat, self._repeating = t, True
        return True
