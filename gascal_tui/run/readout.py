"""The analyzer as the run sees it: values in the job's units, their age, and the link."""

from collections.abc import Callable

from gascal_tui.common.text import Text, bilingual, wording
from gascal_tui.metrology.components import normal_component
from gascal_tui.metrology.units import convert, normal_unit
from gascal_tui.procedures.job import Job
from gascal_tui.procedures.steps import Step
from gascal_tui.run.settling import Scale, Watch
from protocols.samples import Link, Sample

# One missed or garbled reply is no lost link.
PATIENCE_SECONDS = 10.0


def signal_units(job: Job, steps: list[Step]) -> dict[str, str]:
    """What the instrument is read for, in the trace's order, with each one's unit."""
    signals = {step.signal: "" for step in steps if step.signal}
    return signals or {channel.component: channel.unit for channel in job.channels}


class Readout:
    def __init__(self, job: Job, steps: list[Step], link: Callable[[], Link]) -> None:
        self.units = signal_units(job, steps)
        known = {c.component: Scale(c.full_scale, c.resolution) for c in job.channels}
        unknown = Scale(None, job.channels[0].resolution)
        self.scales = {signal: known.get(signal, unknown) for signal in self.units}
        self.watch = Watch(
            self.scales,
            longest_delay=job.timing.longest_delay,
            update_period=job.timing.update_period,
        )
        self.link = link
        self.values: dict[str, float | None] = {}
        self.flags: dict[str, str] = {}
        self.heard: float | None = None  # the last sample
        self.updated: float | None = None  # the last update
        self._names: dict[str, str] = {}

    def add(self, sample: Sample) -> bool:
        """True if the sample is an update of the analyzer."""
        self.values = dict.fromkeys(self.units)
        self.flags = dict.fromkeys(self.units, "missing")
        for name, value in sample.values.items():
            signal = self._signal(name, alone=len(sample.values) == 1)
            if signal not in self.units:
                continue
            del self.flags[signal]
            if name in sample.flags:
                self.flags[signal] = sample.flags[name]
            try:
                self.values[signal] = self._in_our_unit(signal, value, sample.units.get(name, ""))
            except ValueError:
                self.flags[signal] = "unit"
        self.heard = sample.time
        is_update = self.watch.add(sample.time, self.values, sample.fresh)
        if is_update:
            self.updated = sample.time
        return is_update

    def _signal(self, name: str, *, alone: bool) -> str:
        if name not in self._names:
            signal = normal_component(name)
            if alone and list(self.units.values()) == [""]:
                signal = next(iter(self.units))
            # Of two columns for one gas, the first stays the one that is read.
            self._names[name] = "" if signal in self._names.values() else signal
        return self._names[name]

    def _in_our_unit(self, signal: str, value: float | None, unit: str) -> float | None:
        wanted = self.units[signal]
        if value is None or not unit or not wanted or unit == wanted:
            return value
        return float(f"{convert(value, normal_unit(unit), wanted, signal):.12g}")

    def down(self, now: float) -> bool:
        if self.heard is None:
            return True
        state = self.link().state
        return state == "lost" or (state != "ok" and now - self.heard > PATIENCE_SECONDS)

    def current(self, now: float) -> bool:
        """Whether the values shown are recent enough to be called the indication."""
        if self.down(now) or self.heard is None:
            return False
        return now - self.heard <= max(PATIENCE_SECONDS, 2.5 * (self.watch.period or 0.0))

    def trouble(self, now: float) -> Text | None:
        link = self.link()
        if not self.down(now) or link.state in ("ok", "connecting"):
            return None
        return bilingual("Analyzer: {cause}", cause=wording(link.message or link.state))
