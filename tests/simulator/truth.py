"""What a record of a simulated run should hold.

It is worked out from the simulator's parameters and the cylinders' certificates, with no code of
the simulator's physics, the planner's gases or the evaluation.
"""

from math import exp, hypot, log, sqrt
from statistics import fmean

from pytest import approx

from gascal_tui.simulator.kinds import analyzer_spec

SIGMAS = 4
UNSETTLED = 0.001  # of the value: what may still be to come when it is read
PERCENT = {"%": 1, "umol/mol": 1e-4}


class Truth:
    def __init__(self, record, kind):
        job, self.record = record.job, record
        channels = [(c.component, c.unit, c.full_scale, c.resolution) for c in job.channels]
        spec = analyzer_spec(channels, kind, job.simulation.scenario, job.simulation.seed)
        self._channels = {channel.component: channel for channel in spec.channels}
        self._standards = {standard.id: standard for standard in job.standards}
        self.adjusted = [
            event.elapsed
            for event in record.events
            if event.kind == "confirmed" and adjusts(event.text.en)
        ]

    def channel(self, component):
        return self._channels.get("absorbance") or self._channels[component]

    def noise(self, component):
        channel = self.channel(component)
        return hypot(channel.noise, channel.resolution / sqrt(12))

    def shown(self, row, t):
        """The settled, noise-free indication of a row's gas, `t` seconds into the run."""
        channel, water = self.channel(row.component), row.humidity or 0
        level = row.reference * (1 - water / 100) * channel.sensitivities.get(row.component, 1)
        level *= 1 - channel.probe_loss * (row.item == "system")
        level += channel.water_effect * water + channel.co2_effect * self.co2(row)
        hours = (t - max([0, *(moment for moment in self.adjusted if moment <= t)])) / 3600
        bow = 1 + channel.bow * (1 - level / channel.full_scale)
        gain = channel.gain + channel.span_drift * hours
        return level * gain * bow + channel.offset + channel.zero_drift * hours

    def co2(self, row):
        contents = self._standards[row.standard].contents if row.reference else []
        dry = sum(c.value * PERCENT[c.unit] for c in contents if c.component == "CO2")
        return dry * (1 - (row.humidity or 0) / 100)

    def readings(self, row):
        return [self.shown(row, reading.elapsed) for reading in row.log]

    def mean(self, row):
        return fmean(self.readings(row))

    def margin(self, row, averaged=None):
        """How far noise and early reading may move the mean of a row."""
        noise = self.noise(row.component) / sqrt(averaged or len(row.readings))
        return SIGMAS * noise + UNSETTLED * abs(self.mean(row))

    def t90(self, component):
        dynamics = self.channel(component).dynamics
        slow, quick = dynamics.time_constant, dynamics.second_time_constant
        t = slow * log(10)
        for _ in range(20):  # solves (slow·e^(-t/slow) - quick·e^(-t/quick)) / (slow - quick) = 0.1
            t = -slow * log((0.1 * (slow - quick) + quick * exp(-t / quick)) / slow)
        return dynamics.dead_time + t

    def rows(self, item, component=None, attempt=None):
        found = [
            row
            for row in self.record.series
            if row.item == item and component in (None, row.component)
            if attempt in (None, row.attempt)
        ]
        assert found, item
        return found

    def result(self, quantity, row, **keys):
        keys["component"], keys["attempt"] = row.component, row.attempt
        (found,) = (
            result.value
            for result in self.record.results
            if result.quantity == quantity
            if all(getattr(result, key) == value for key, value in keys.items())
        )
        return found

    def check_errors(self, rows, *, percent_of=100):
        for row in rows:
            error = self.result("error", row, reference=row.reference, item=row.item)
            wanted = self.mean(row) - row.reference
            assert error * percent_of / 100 == approx(wanted, abs=self.margin(row)), row

    def check_scatter(self, found, row):
        """Within what the standard deviation of so few readings does 999 times in 1000."""
        low, high = {6: (0.17, 2.11), 7: (0.22, 2.01), 11: (0.35, 1.78)}[len(row.readings)]
        assert low < found / self.noise(row.component) < high, row


def adjusts(text):
    return any(word in text.lower() for word in ("adjust", "zero"))
