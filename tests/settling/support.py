from random import Random

from gascal_tui.run.settling import Scale, Watch
from gascal_tui.simulator.analyzer import Analyzer
from gascal_tui.simulator.spec import AnalyzerSpec, ChannelSpec, Dynamics, Gas

SEEDS = range(4)


def random_dynamics(seed):
    chance = Random(seed)
    return Dynamics(dead_time=chance.uniform(2, 50), time_constant=chance.uniform(1, 25))


class Polled:
    """One simulated channel, X, polled once a second into a Watch."""

    def __init__(self, dynamics, *, seed=0, period=1.0, scale=None, stated=None, **traits):
        traits = {"resolution": 0.001, "noise": 0.03, "full_scale": 100.0} | traits
        channel = ChannelSpec("X", "umol/mol", dynamics=dynamics, **traits)
        self.t = 0.0
        self.analyzer = Analyzer(AnalyzerSpec((channel,), period, seed), lambda: self.t)
        scale = scale or Scale(channel.full_scale, channel.resolution)
        self.watch = Watch({"X": scale}, longest_delay=60, update_period=stated)
        self.number = self.value = None

    def poll(self, times=1):
        """How many of these polls counted as updates."""
        counted = 0
        for _ in range(times):
            self.t += 1
            self.number, (self.value,) = self.analyzer.update()
            counted += self.watch.add(self.t, {"X": self.value}, None)
        return counted

    def flow(self, level):
        self.analyzer.feed(Gas({"X": level}))

    def gas_on(self, level, expected="the level"):
        self.flow(level)
        self.watch.gas_on(self.t, {"X": level if expected == "the level" else expected})

    def wait(self, question="ready", limit=900):
        """Seconds until the Watch says yes; None if it does not."""
        for waited in range(1, limit + 1):
            self.poll()
            if getattr(self.watch, question)(["X"]):
                return waited
        return None
