"""One channel's way from a change of gas to a settled indication."""

from bisect import bisect_left
from collections import deque
from math import inf
from statistics import median
from typing import Literal, NamedTuple

from gascal_tui.run import steadiness
from gascal_tui.run.steadiness import Precision, Response
from gascal_tui.run.updates import Cadence

State = Literal["waiting", "moving", "settled", "fault"]

KEPT_UPDATES = 4096
SLOW = 10.0  # seconds between updates, each of which is then a mean already
NEAR = 0.25  # of the change that is due: this close to the expected level, the gas has arrived
NOISE_LIMIT = 0.03  # of full scale: a wilder signal never settles


class Scale(NamedTuple):
    full_scale: float | None = None
    resolution: float | None = None


class ChannelWatch:
    def __init__(
        self, scale: Scale, longest_delay: float, update_period: float | None, *, sticky: bool
    ) -> None:
        # The analyzer must have begun to move within the longest delay, so it updates that often.
        self._slowest = 1.1 * longest_delay
        self.cadence = Cadence(update_period, self._slowest)
        self.history: deque[tuple[float, float]] = deque(maxlen=KEPT_UPDATES)
        self.expected: float | None = None
        self.settled = False
        self.unread = False  # an update has come since it settled, and has not been offered
        self._full_scale = scale.full_scale or 0.0
        self._resolution = scale.resolution
        self._longest_delay = longest_delay
        # A creep under a quick response needs time to show, and gases that adsorb creep most.
        self._least_watch = longest_delay * (1.5 if sticky else 0.6)
        self._period_stated = update_period is not None
        self._roughness: deque[float] = deque(maxlen=48)
        self._smallest_change = inf
        self._largest = 0.0
        self._missing_since: float | None = None
        self._gas_on: float | None = None
        self._heading: float | None = None  # the level that the gas before was leading to
        self._stays = False  # the gas before had settled, and holds as much as this one
        self._times: list[float] = []
        self._values: list[float] = []  # the updates since gas on, with lone spikes taken out
        self._response = Response(0.0, 0.0, 0, 0.0)
        self._precision = Precision(0.0, 0.0, 0.0)
        self._at_rest = False
        self._took: float | None = None  # how long the last clear step needed

    @property
    def state(self) -> State:
        if self._missing_since is not None:
            return "fault"
        if self.settled:
            return "settled"
        return "moving" if self._response.step else "waiting"

    def gas_on(self, t: float, expected: float | None) -> None:
        self._heading = self._where_heading(t)
        self._stays = self.settled and expected is not None and expected == self.expected
        self.expected, self._gas_on = expected, t
        self._start_afresh(t)

    def interrupt(self, t: float) -> None:
        self._heading, self._stays, self._gas_on = None, False, t
        self._start_afresh(t)

    def miss(self, t: float) -> None:
        if self._missing_since is None:
            self._missing_since = t

    def add(self, t: float, value: float, fresh: bool | None, others_moved: bool) -> bool:
        if self._missing_since is not None:
            away, self._missing_since = t - self._missing_since, None
            if away > max(5.0, 2.5 * (self.cadence.period or 0.0)):
                self.interrupt(t)
        if not self.cadence.is_update(t, value, fresh, others_moved):
            return False
        self._keep(t, value)
        if self._gas_on is None:
            self._gas_on = t
        if self.settled and self._has_left():
            self._times, self._values = self._times[-4:], self._values[-4:]
            self.settled = self._at_rest = self._stays = False
            self._heading = None
        self.unread = self.settled
        if not self.settled:
            self._judge(t, t - self._gas_on, counted=fresh is not None or self._period_stated)
        return True

    def purged(self) -> bool:
        if self._missing_since is not None or len(self._values) < 2:
            return False
        level, step, half_way, time_constant = self._response
        if self.settled or (self._stays and not step):
            # A zero error is the analyzer's own; a tenth of its range is gas that is still there.
            return not self._full_scale or abs(level) <= 0.1 * self._full_scale
        waited = self._times[-1] - self._times[half_way]
        return (
            self._arrived()
            and len(self._values) - half_way >= 3
            and waited >= 5.3 * time_constant
            and abs(level) <= 0.01 * step + 2 * self._precision.noise
        )

    def seconds_left(self, now: float) -> float | None:
        period = self.cadence.period or 1.0
        if self.settled:
            return 0.0
        if self._gas_on is None or self._missing_since is not None:
            return None
        _level, step, half_way, time_constant = self._response
        usual = self._took or self._longest_delay + 10
        end = self._gas_on + usual
        if step:
            by_shape = self._times[half_way] + steadiness.TIME_CONSTANTS * time_constant
            end = by_shape if self._arrived() and not self._took else max(end, by_shape)
        return max(end - now, 2 * period)

    def _start_afresh(self, t: float) -> None:
        shown = self.history[-1][1] if self.history else None
        if self.settled:
            shown = median(self._values[-3:])
        self._times, self._values = ([], []) if shown is None else ([t], [shown])
        self._response = Response(shown or 0.0, 0.0, 0, 0.0)
        self.settled = self.unread = self._at_rest = False

    def _where_heading(self, t: float) -> float | None:
        """Where the signal would come to rest if the gas were not changed; None if unknown."""
        if self.settled:
            return median(self._values[-3:])
        if self._gas_on is None:
            return None
        if self.expected is not None:
            through = t - self._gas_on >= self._longest_delay or self._arrived() or self._stays
            return self.expected if through else None
        still = not self._response.step and len(self._values) >= 5 and t - self._gas_on >= 10
        return self._response.level if still else None

    def _keep(self, t: float, value: float) -> None:
        history, values = self.history, self._values
        if len(history) >= 3:
            a, b, c = history[-3][1], history[-2][1], history[-1][1]
            self._roughness.append(abs(value - 3 * c + 3 * b - a))
        if 0 < self.cadence.jump < self._smallest_change:
            self._smallest_change = self.cadence.jump
        self._largest = max(self._largest, abs(value))
        history.append((t, value))
        if len(values) >= 2:
            low, high = sorted((values[-2], value))
            margin = 5 * self._precision.noise + 1.5 * self._precision.count
            if not low - margin <= values[-1] <= high + margin:
                values[-1] = (low + high) / 2
        self._times.append(t)
        values.append(value)
        if len(values) > KEPT_UPDATES:
            del self._times[: KEPT_UPDATES // 2], values[: KEPT_UPDATES // 2]
            self._response = self._response._replace(half_way=0)

    def _measure_precision(self, elapsed: float) -> Precision:
        noise = steadiness.noise_of(self._roughness)
        size = self._full_scale or self._largest
        if len(self._roughness) < 12:  # so few may be all signal
            noise = min(noise, 0.001 * size)
        count = self._resolution or min(self._smallest_change, 0.01 * self._largest)
        # The analyzer's own drift never dies away, so more of it is put up with as time passes.
        drift = size * min(0.0001 * (1 + (elapsed / 150) ** 2), 0.0025)
        return Precision(noise, count, max(noise / 2, count / 2, drift))

    def _arrived(self) -> bool:
        """Whether only the new gas can have brought the signal to where it is."""
        if self.expected is None or self._heading is None or not self._response.step:
            return False
        due = min(abs(self.expected - self._values[0]), abs(self.expected - self._heading))
        clear = due > 5 * self._precision.noise + 2 * self._precision.count
        return clear and abs(self._response.level - self.expected) <= NEAR * due

    def _judge(self, t: float, elapsed: float, *, counted: bool) -> None:
        self._precision = self._measure_precision(elapsed)
        self._response = steadiness.describe(self._times, self._values, self._precision)
        was_at_rest = self._at_rest
        self._at_rest = self._rests(t, elapsed) and (counted or not self._may_be_held(t))
        # Twice running, since noise or a spike on the newest update can hide a slope.
        self.settled = self._at_rest and (was_at_rest or (self.cadence.period or 0.0) >= SLOW)
        if self.settled and self._response.step:
            self._took = elapsed

    def _rests(self, t: float, elapsed: float) -> bool:
        times, (_level, step, start, time_constant) = self._times, self._response
        if self._full_scale and self._precision.noise > NOISE_LIMIT * self._full_scale:
            return False
        if not self._arrived():
            seen_since = max(min(10.0, self._longest_delay / 3), self.cadence.period or 0.0)
            if elapsed < self._longest_delay + seen_since:
                return False
        if step:
            # The reading itself comes one update later.
            waited = t - times[start] + (t - times[max(len(times) - 2, 0)])
            if waited < max(steadiness.TIME_CONSTANTS * time_constant, self._least_watch):
                return False
            block = max(1, (len(times) - start) // 6)
        else:
            start = min(bisect_left(times, t - elapsed / 2), max(0, len(times) - steadiness.BLOCKS))
            block = max(1, (len(times) - start) // steadiness.BLOCKS)
        seconds = t - times[start]
        return seconds > 0 and steadiness.at_rest(
            self._values[start:], seconds, step, self._precision, block
        )

    def _may_be_held(self, t: float) -> bool:
        """A jump and then not a flicker: the analyzer may only be between two slow updates."""
        changed_at, precision = self.cadence.changed_at, self._precision
        if changed_at is None or not 0 < t - changed_at < self._slowest:
            return False
        return self.cadence.jump > 0.005 * self._response.step + 2.5 * precision.count

    def _has_left(self) -> bool:
        """Two updates running, on one side of the settled level and well clear of it."""
        values, precision = self._values, self._precision
        level = median(values[-12:-2])
        size = max(self._response.step, abs(level), 0.1 * self._full_scale)
        band = max(6 * precision.noise, 2.5 * precision.count, 0.01 * size)
        return min(values[-2:]) > level + band or max(values[-2:]) < level - band
