"""When a reading may be taken. docs/settling.md gives the rules and their limits."""

from collections.abc import Iterable, Mapping
from itertools import islice

from gascal_tui.run.channel_watch import ChannelWatch, Scale, State

__all__ = ["Scale", "State", "Watch"]

ABSURD = 1e30  # so large a number, like NaN, is no value
STICKY = {"NH3", "HCl", "HF"}  # they adsorb on tubing


class Watch:
    """Follows every channel of one analyzer through a run. Give it each sample, in order."""

    def __init__(
        self,
        scales: Mapping[str, Scale],
        *,
        longest_delay: float,
        update_period: float | None = None,
    ) -> None:
        self._channels = {
            component: ChannelWatch(scale, longest_delay, update_period, sticky=component in STICKY)
            for component, scale in scales.items()
        }
        self._now = 0.0
        self._updated: set[str] = set()  # by the last sample
        self._offered: set[str] = set()  # whose update `ready` has let through

    @property
    def period(self) -> float | None:
        """Seconds between the analyzer's updates, once that is known."""
        periods = (channel.cadence.period for channel in self._channels.values())
        return min(filter(None, periods), default=None)

    def gas_on(self, t: float, expected: Mapping[str, float | None]) -> None:
        """The gas was changed at `t`. A level that is None or left out is unknown."""
        for component, channel in self._channels.items():
            channel.gas_on(t, expected.get(component))
        self._now = t

    def interrupt(self, t: float) -> None:
        """Settle afresh on the same gas, dead time and all: anything may have happened."""
        for channel in self._channels.values():
            channel.interrupt(t)
        self._now = t

    def add(self, t: float, values: Mapping[str, float | None], fresh: bool | None = None) -> bool:
        """Take a sample. True if it is an update of the analyzer and not a repeated poll."""
        channels = self._channels
        for component in self._offered:
            channels[component].unread = False
        self._now, self._updated, self._offered = t, set(), set()
        moved = any(channel.cadence.differs(values.get(name)) for name, channel in channels.items())
        for component, channel in channels.items():
            value = values.get(component)
            if value is None or not abs(value) < ABSURD:
                channel.miss(t)
            elif channel.add(t, value, fresh, moved):
                self._updated.add(component)
        return bool(self._updated)

    def state(self, component: str) -> State:
        return self._channels[component].state

    def ready(self, components: Iterable[str]) -> bool:
        """Whether the sample just added may be recorded for these components.

        Each had settled before its latest update came, and no update is let through twice.
        """
        wanted = {component: self._channels[component] for component in components}
        if self._updated.isdisjoint(wanted):
            return False
        if not all(channel.unread and channel.state == "settled" for channel in wanted.values()):
            return False
        self._offered.update(wanted)
        return True

    def purged(self, components: Iterable[str]) -> bool:
        """Whether these are back at zero well enough to go on. Settled far from zero is not."""
        return all(self._channels[component].purged() for component in components)

    def seconds_left(self, components: Iterable[str]) -> float | None:
        """A rough estimate of the time until all of these have settled."""
        estimates = [self._channels[component].seconds_left(self._now) for component in components]
        return None if None in estimates else max(filter(None, estimates), default=0.0)

    def updates(self, component: str, n: int) -> list[tuple[float, float]]:
        """The last `n` updates as they came, oldest first; at most 4096 are kept."""
        return list(islice(reversed(self._channels[component].history), n))[::-1]
