from contextlib import closing, contextmanager
from time import monotonic

from gascal_tui.simulator.analyzer import Analyzer
from gascal_tui.simulator.spec import AnalyzerSpec, ChannelSpec, Gas
from protocols.sources import open_source


class Clock:
    t = 0.0

    def __call__(self):
        return self.t


class Stepped:
    """One channel, X, on a clock that the test sets."""

    def __init__(self, *, period=1.0, seed=1, **traits):
        self.clock = Clock()
        channel = ChannelSpec("X", "umol/mol", 100.0, **traits)
        self.analyzer = Analyzer(AnalyzerSpec((channel,), period, seed), self.clock)

    def flow(self, level, **rest):
        self.analyzer.feed(Gas({"X": level}, **rest))

    def at(self, t):
        self.clock.t = t
        return self.analyzer.update()[1][0]

    def settled(self, level, **rest):
        self.flow(level, **rest)
        return self.at(self.clock.t + 1000)


def until(condition, seconds=30):
    deadline = monotonic() + seconds
    while not (found := condition()):
        assert monotonic() < deadline
    return found


@contextmanager
def reading(bench, profile=None):
    """Gives a function that moves the bench's clock on, and reads through the real driver."""
    with closing(open_source(profile or bench.profile, bench.port)) as source:

        def read(clock):
            def poll():
                clock.t += 2
                return source.poll()

            return until(poll)[-1]

        read.source = source
        yield read
