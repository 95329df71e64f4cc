"""What a simulated analyzer is like."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from math import exp
from typing import Literal

Route = Literal["direct", "system"]


@dataclass(frozen=True, slots=True)
class Gas:
    """What flows in. Values are in the channels' units; what is left out is zero."""

    values: Mapping[str, float] = field(default_factory=dict)
    water_percent: float = 0.0
    co2_percent: float = 0.0
    route: Route = "direct"

    def __str__(self) -> str:
        parts = dict(self.values)
        parts.setdefault("H2O", self.water_percent)
        parts.setdefault("CO2", self.co2_percent)
        return " ".join(f"{name}={value:g}" for name, value in parts.items() if value) or "zero"


@dataclass(frozen=True, slots=True)
class Dynamics:
    """The response to a step, in seconds."""

    dead_time: float = 4.0
    time_constant: float = 5.0
    second_time_constant: float = 0.0  # a second lag in series
    tail: float = 0.0  # the share of a step that comes slowly; below zero it overshoots
    tail_time_constant: float = 60.0

    def modes(self) -> list[tuple[float, float]]:
        """Weights and time constants of the exponentials that are still to come after a step."""
        first, second = self.time_constant, self.second_time_constant
        modes = [(1.0, first)]
        if second:
            if abs(first - second) < 1e-4 * first:  # the formula is singular for equal lags
                second = first * (1 - 1e-4)
            modes = [(first / (first - second), first), (second / (second - first), second)]
        if self.tail:
            modes = [(weight * (1 - self.tail), tau) for weight, tau in modes]
            modes.append((self.tail, self.tail_time_constant))
        return modes

    def share(self, seconds: float) -> float:
        """How much of a step shows this long after gas on."""
        moving = seconds - self.dead_time
        return 1 - sum(w * exp(-moving / tau) for w, tau in self.modes()) if moving > 0 else 0.0

    def time_to(self, share: float) -> float:
        """Seconds from gas on until this share of a step first shows."""
        early, late = self.dead_time, self.dead_time + 40 * max(tau for _, tau in self.modes())
        for _ in range(50):
            middle = (early + late) / 2
            early, late = (middle, late) if self.share(middle) < share else (early, middle)
        return late


@dataclass(frozen=True, slots=True)
class ChannelSpec:
    """Sizes are in the channel's unit, unless a comment says otherwise."""

    component: str
    unit: str
    full_scale: float
    resolution: float | None = None
    dynamics: Dynamics = Dynamics()
    noise: float = 0.0  # standard deviation of one update
    spike_rate: float = 0.0  # share of the updates
    spike_size: float = 0.0
    swing: float = 0.0  # amplitude of an oscillation that never ends
    offset: float = 0.0
    gain: float = 1.0
    misadjustment: float = 0.0  # a further, relative error of gain, which adjusting removes
    bow: float = 0.0  # relative error near zero, falling to none at full scale
    zero_drift: float = 0.0  # per hour
    span_drift: float = 0.0  # relative, per hour
    water_effect: float = 0.0  # per percent of water
    co2_effect: float = 0.0  # per percent of CO2
    probe_loss: float = 0.0  # relative, on the route through the probe
    ambient: float = 0.0  # what it sees when no gas flows
    # For a signal such as absorbance: how much a unit of each component gives.
    sensitivities: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True, slots=True)
class AnalyzerSpec:
    channels: tuple[ChannelSpec, ...]
    update_period: float = 1.0
    seed: int = 1
