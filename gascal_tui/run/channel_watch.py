"""One channel's way from a change of gas to a settled indication."""

from bisect import bisect_left
from collections import deque
from statistics import median
from typing import Literal, NamedTuple

from gascal_tui.run import steadiness
from gascal_tui.run.noise import NoiseGauge, Precision
from gascal_tui.run.steadiness import Response
from gascal_tui.run.updates import Cadence

State = Literal["waiting", "moving", "settled", "fault"]

KEPT_UPDATES = 4096
SLOW = 10.0  # seconds between updates
PURGE_TIME_CONSTANTS = 5.3  # after the half-way point; 0.25 % of the gas is then left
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
        self._longest_delay = longest_delay
        self._sticky = sticky
        self._period_stated = update_period is not None
        self._gauge = NoiseGauge(*scale)
        self._missing_since: float | None = None
        self._gas_on: float | None = None
        self._idle = True  # no gas has been announced yet
        self._due = 0.0  # the size of the change between the two gases, where that is known
        self._heading: float | None = None  # the level that the gas before was leading to
        self._stays = False  # the gas before had settled, and holds as much as this one
        self._times: list[float] = []
        self._values: list[float] = []  # the updates since gas on, with lone spikes taken out
        self._response = Response(0.0, 0.0, 0, 0.0)
        self._precision = Precision()
        self._rested = 0  # updates running at which the signal looked to be at rest
        self._took: float | None = None  # how long the last clear step needed
        self._largest_step = 0.0  # of those that were watched until they settled
        self._watched = 0.0  # seconds past its half-way point, for the last step of about that size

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
        self._due = 0.0 if expected is None else abs(expected - (self.expected or 0.0))
        self.expected, self._gas_on, self._idle = expected, t, False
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
            self.settled = self._stays = False
            self._heading, self._rested = None, 0
        self.unread = self.settled
        if not self.settled:
            self._judge(t, t - self._gas_on, counted=fresh is not None or self._period_stated)
        return True

    def purged(self) -> bool:
        if self._missing_since is not None or len(self._values) < 2:
            return False
        level, step = self._response.level, self._response.step
        if self.settled or (self._stays and not step):
            # A zero error is the analyzer's own; a tenth of its range is gas that is still there.
            return not self._full_scale or abs(level) <= 0.1 * self._full_scale
        near_zero = abs(level) <= 0.01 * step + 2 * self._precision.noise
        return near_zero and self._arrived() and self._has_waited(PURGE_TIME_CONSTANTS)

    def seconds_left(self, now: float) -> float | None:
        period = self.cadence.period or 1.0
        if self.settled:
            return 0.0
        if self._gas_on is None or self._missing_since is not None:
            return None
        _level, step, half_way, _time_constant = self._response
        usual = self._took or self._longest_delay + 10
        end = self._gas_on + usual
        if step:
            by_shape = self._times[half_way] + steadiness.wait_for(self._response)
            end = by_shape if self._arrived() and not self._took else max(end, by_shape)
        return max(end - now, 2 * period)

    def _start_afresh(self, t: float) -> None:
        shown = self.history[-1][1] if self.history else None
        if self.settled:
            shown = median(self._values[-3:])
        self._times, self._values = ([], []) if shown is None else ([t], [shown])
        self._response = Response(shown or 0.0, 0.0, 0, 0.0)
        self.settled = self.unread = False
        self._rested = 0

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
        return self._response.level if still and self._idle else None

    def _keep(self, t: float, value: float) -> None:
        values = self._values
        self.history.append((t, value))
        self._gauge.add(
            value, calm=self.settled or not self._response.step or self._has_waited(3.5)
        )
        if len(values) >= 2:
            low, high = sorted((values[-2], value))
            margin = 5 * self._precision.noise + 1.5 * self._precision.digit
            if not low - margin <= values[-1] <= high + margin:
                values[-1] = (low + high) / 2
        self._times.append(t)
        values.append(value)
        if len(values) > KEPT_UPDATES:
            del self._times[: KEPT_UPDATES // 2], values[: KEPT_UPDATES // 2]
            self._response = self._response._replace(half_way=0)

    def _has_waited(self, time_constants: float) -> bool:
        """Whether the half-way point lies this far back."""
        _level, _step, half_way, time_constant = self._response
        seconds = self._times[-1] - self._times[half_way]
        return len(self._times) - half_way >= 3 and seconds >= time_constants * time_constant

    def _arrived(self) -> bool:
        """Whether only the new gas can have brought the signal to where it is."""
        if self.expected is None or self._heading is None or not self._response.step:
            return False
        due = min(abs(self.expected - self._values[0]), abs(self.expected - self._heading))
        clear = due > 5 * self._precision.noise + 2 * self._precision.digit
        return clear and abs(self._response.level - self.expected) <= NEAR * due

    def _judge(self, t: float, elapsed: float, *, counted: bool) -> None:
        self._precision = self._gauge.precision()
        self._response = steadiness.describe(
            self._times, self._values, self._precision, self._gauge.size
        )
        times, (_level, step, start, _time_constant) = self._times, self._response
        if step:
            block = max(1, (len(times) - start) // 6)
            # The reading itself comes one update later.
            waited = t - times[start] + (t - times[max(len(times) - 2, 0)])
            progress = waited / max(steadiness.wait_for(self._response), self._least_watch(step))
        else:
            start = min(bisect_left(times, t - elapsed / 2), max(0, len(times) - steadiness.BLOCKS))
            block, progress = max(1, (len(times) - start) // steadiness.BLOCKS), 1.0
        rests = False
        if progress > 0.8 and t > times[start]:
            tolerance = steadiness.tolerance_for(step, self._gauge.size, elapsed, self._precision)
            rests = steadiness.at_rest(
                self._values[start:], t - times[start], block, self._precision, tolerance
            )
        self._rested = self._rested + 1 if rests else 0
        # Noise or a spike can hide a slope for a moment. A slow update is a mean already.
        running = 1 if (self.cadence.period or 0.0) >= SLOW else max(2, block // 2 if step else 0)
        self.settled = (
            progress >= 1
            and self._rested >= running
            and (self._arrived() or self._delay_is_over(elapsed))
            and (counted or not self._may_be_held(t))
            and not 0 < NOISE_LIMIT * self._full_scale < self._precision.noise
            and not steadiness.swings(
                self._values[start:][-2 * block :], self._precision, self._gauge.size
            )
        )
        if self.settled and step:
            self._took = elapsed
            if 2 * step >= self._largest_step:
                self._largest_step, self._watched = max(self._largest_step, step), t - times[start]

    def _least_watch(self, step: float) -> float:
        """A creep under a quick response, or the turn of an overshoot, needs time to show.

        Gases that adsorb always get that time. Others get it until a step of this size has shown
        how the analyzer behaves; if that one took long, so will the next.
        """
        delays = 1.5 if self._sticky else 1.2 if step > 2 * self._largest_step else 0.6
        return max(delays * self._longest_delay, self._watched / 2)

    def _delay_is_over(self, elapsed: float) -> bool:
        """A change that began at the last moment has had time to show."""
        to_show = max(min(10.0, self._longest_delay / 3), self.cadence.period or 0.0)
        noise = self._precision.noise
        if noise / 2 < self._due < 1.5 * steadiness.CLEAR_STEP * noise:
            to_show += self._longest_delay  # it hides in the noise, so only time can tell
        return elapsed >= self._longest_delay + to_show

    def _may_be_held(self, t: float) -> bool:
        """A jump and then not a flicker: the analyzer may only be between two slow updates."""
        changed_at, precision = self.cadence.changed_at, self._precision
        if changed_at is None or not 0 < t - changed_at < self._slowest:
            return False
        return self.cadence.jump > 0.005 * self._response.step + 2.5 * precision.digit

    def _has_left(self) -> bool:
        """Two updates running, on one side of the settled level and well clear of it."""
        values, precision = self._values, self._precision
        level = median(values[-12:-2])
        size = max(self._response.step, abs(level), 0.1 * self._full_scale)
        band = max(6 * precision.noise, 2.5 * precision.digit, 0.01 * size)
        return min(values[-2:]) > level + band or max(values[-2:]) < level - band
