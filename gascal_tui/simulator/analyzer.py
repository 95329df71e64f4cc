"""The analyzer's physics. Its indications depend only on the seed, the gases and the clock."""

from collections import deque
from collections.abc import Callable, Sequence
from math import exp, floor, sin, tau
from random import Random
from threading import Lock

from gascal_tui.simulator.spec import AnalyzerSpec, ChannelSpec, Gas

SWING_PERIOD = 47.0  # seconds; no multiple of a usual update period
PERCENT_OF = {"%": 1.0, "umol/mol": 1e-4, "ppm": 1e-4}


class _Line:
    """What the detector sees of one channel: changes arrive late, and then by degrees."""

    def __init__(self, spec: ChannelSpec) -> None:
        self._dead_time = spec.dynamics.dead_time
        self._modes = spec.dynamics.modes()
        self._on_the_way: deque[tuple[float, float]] = deque()
        self._target = spec.ambient
        self._since = 0.0
        self._to_come = [(0.0, lag) for _, lag in self._modes]

    def feed(self, t: float, level: float) -> None:
        self._on_the_way.append((t + self._dead_time, level))

    def level(self, t: float) -> float:
        while self._on_the_way and self._on_the_way[0][0] <= t:
            arrival, target = self._on_the_way.popleft()
            step, passed = target - self._target, max(arrival - self._since, 0.0)
            self._to_come = [
                (left * exp(-passed / lag) + weight * step, lag)
                for (left, lag), (weight, _) in zip(self._to_come, self._modes, strict=True)
            ]
            self._target, self._since = target, arrival
        level, passed = self._target, max(t - self._since, 0.0)
        for left, lag in self._to_come:
            level -= left * exp(-passed / lag)
        return level


class Analyzer:
    def __init__(self, spec: AnalyzerSpec, now: Callable[[], float]) -> None:
        self.spec = spec
        self.channels = {channel.component: channel for channel in spec.channels}
        self._now = now
        self._start = now()
        self._lines = [_Line(channel) for channel in spec.channels]
        self._adjusted_at: float | None = None
        self._polynomials: list[Sequence[float]] = []
        self._shown: tuple[int, list[float]] = (-1, [])
        self._lock = Lock()

    def feed(self, gas: Gas | None) -> None:
        """From now on this gas flows in; None is ambient air."""
        with self._lock:
            for channel, line in zip(self.spec.channels, self._lines, strict=True):
                level = channel.ambient if gas is None else self.seen(channel, gas)
                line.feed(self._now() - self._start, level)

    def adjust(self) -> None:
        """Set zero and span. That undoes drift and misadjustment, but straightens no curve."""
        with self._lock:
            self._adjusted_at = self._now() - self._start

    def enter_polynomial(self, coefficients: Sequence[float]) -> None:
        """Correct what is shown now by a0 + a1·x + …, on top of any earlier correction."""
        with self._lock:
            self._polynomials.append(tuple(coefficients))

    def update(self) -> tuple[int, list[float]]:
        """The number of the latest update, and its indications in the channels' order."""
        with self._lock:
            number = max(floor((self._now() - self._start) / self.spec.update_period + 1e-6), 0)
            if number != self._shown[0]:
                self._shown = (number, self._indications(number))
            return self._shown

    def seen(self, channel: ChannelSpec, gas: Gas) -> float:
        """The level that a gas comes to at the detector, with interference and losses."""
        level = gas.values.get(channel.component, 0.0)
        level += sum(gas.values.get(name, 0.0) * b for name, b in channel.sensitivities.items())
        if gas.route == "system":
            level *= 1 - channel.probe_loss
        co2 = gas.co2_percent
        if measured := self.channels.get("CO2"):
            co2 = max(co2, gas.values.get("CO2", 0.0) * PERCENT_OF.get(measured.unit, 0.0))
        return level + gas.water_percent * channel.water_effect + co2 * channel.co2_effect

    def _noise_free(self, channel: ChannelSpec, level: float, t: float) -> float:
        """The indication for a level at the detector, `t` seconds after the start."""
        hours = max(t - (self._adjusted_at or 0.0), 0.0) / 3600
        gain = channel.gain + channel.span_drift * hours
        if self._adjusted_at is None:
            gain += channel.misadjustment
        shown = level * gain * (1 + channel.bow * (1 - level / channel.full_scale))
        shown += channel.offset + channel.zero_drift * hours
        for polynomial in self._polynomials:
            shown = sum(a * shown**power for power, a in enumerate(polynomial))
        return shown

    def _indications(self, number: int) -> list[float]:
        t = number * self.spec.update_period
        # Seeded by the update's number, so that how often it is polled changes nothing.
        chance = Random(self.spec.seed << 40 | number)
        values = []
        for channel, line in zip(self.spec.channels, self._lines, strict=True):
            value = self._noise_free(channel, line.level(t), t) + chance.gauss(0.0, channel.noise)
            if channel.swing:
                value += channel.swing * sin(tau * t / SWING_PERIOD)
            if channel.spike_rate and chance.random() < channel.spike_rate:
                value += channel.spike_size * chance.choice((-1, 1)) * chance.uniform(0.3, 1.0)
            if channel.resolution:
                value = round(round(value / channel.resolution) * channel.resolution, 10) + 0.0
            values.append(value)
        return values
