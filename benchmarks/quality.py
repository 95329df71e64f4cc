"""Are readings taken at the right moment? Seeded steps with known truth, polled at 1 Hz.

python -m benchmarks.quality [--steps N] [--harder N] [--first-seed N] [--only NAME]
"""

import argparse
from collections.abc import Callable
from dataclasses import dataclass, replace
from random import Random
from statistics import median, quantiles

from gascal_tui.run.response import crossing
from gascal_tui.run.settling import Scale, Watch
from gascal_tui.simulator.analyzer import Analyzer
from gascal_tui.simulator.spec import AnalyzerSpec, ChannelSpec, Dynamics, Gas

LONGEST_DELAY = 60.0  # a job's defaults
SETTLE_LIMIT = 900.0
FULL_SCALE = 100.0
WRONG = 0.003  # of the step
FIXED_WAIT = 180
FLAT_SECONDS = 30
FLAT_BAND = 0.005  # of full scale, highest less lowest


@dataclass(frozen=True)
class Case:
    """One analyzer and one step."""

    channel: ChannelSpec
    start: float
    end: float
    update_period: float = 1.0
    told: float | None = 1.0  # the share of `end` that the run expects; None if it cannot know
    damped_noise: float = 0.0  # standard deviation of noise that has passed a 5 s filter
    later: bool = False  # the same gas was read before, and purged

    @property
    def step(self) -> float:
        return abs(self.end - self.start)

    def changed(self, **dynamics: float) -> "Case":
        return self.having(dynamics=replace(self.channel.dynamics, **dynamics))

    def having(self, **traits: object) -> "Case":
        return replace(self, channel=replace(self.channel, **traits))  # type: ignore[arg-type]


def plain_case(chance: Random) -> Case:
    end = chance.uniform(20, 80)
    dynamics = Dynamics(chance.uniform(2, 20), chance.uniform(3, 30))
    noise = chance.uniform(0.0002, 0.001) * end
    return Case(ChannelSpec("SO2", "umol/mol", FULL_SCALE, 0.001, dynamics, noise), 0.0, end)


def _lag(case: Case) -> float:
    return case.channel.dynamics.time_constant


ANALYZERS: dict[str, Callable[[Case, Random], Case]] = {
    "one time constant": lambda c, r: c,
    "a later step": lambda c, r: replace(c, later=True),
    "falling to zero": lambda c, r: replace(c, start=c.end, end=0.0),
    "two time constants": lambda c, r: c.changed(second_time_constant=_lag(c) * r.uniform(0.1, 1)),
    "1 s updates, own clock": lambda c, r: replace(c, update_period=r.uniform(0.95, 1.05)),
    "2 s updates": lambda c, r: replace(c, update_period=2.0),
    "20 s updates": lambda c, r: replace(c, update_period=20.0),
    "60 s updates": lambda c, r: replace(c, update_period=60.0),
    "adsorption tail": lambda c, r: c.changed(
        tail=r.uniform(0.02, 0.1), tail_time_constant=r.uniform(60, 180)
    ),
    "adsorption tail, later": lambda c, r: replace(ANALYZERS["adsorption tail"](c, r), later=True),
    "overshoot": lambda c, r: c.changed(
        tail=-r.uniform(0.15, 0.5), tail_time_constant=_lag(c) * r.uniform(2, 4)
    ),
    "overshoot, later": lambda c, r: replace(ANALYZERS["overshoot"](c, r), later=True),
    "coarse display": lambda c, r: c.having(resolution=1.0),
    "1 % noise": lambda c, r: c.having(noise=0.01 * c.step),
    "filtered noise": lambda c, r: replace(c.having(noise=0.0), damped_noise=c.channel.noise),
    "spikes": lambda c, r: c.having(spike_rate=0.02, spike_size=0.5 * c.step),
    "drifting 3 %FS/h": lambda c, r: c.having(zero_drift=r.choice((-3.0, 3.0))),
    "small step": lambda c, r: replace(c, end=1.5),
    "unknown level": lambda c, r: replace(c, told=None),
    "wrong cylinder": lambda c, r: replace(c, told=r.choice((0.5, 2.0))),
}


@dataclass(frozen=True)
class Outcome:
    case: Case
    due: float  # t*
    taken: dict[str, float | None]  # seconds from gas on, by rule
    response_error: float | None
    changes: list[tuple[float, float]]  # of the gas: seconds from gas on, and by how much

    def error(self, rule: str) -> float | None:
        """How far the noise-free signal was from its final value, as a share of the step."""
        if (seconds := self.taken[rule]) is None:
            return None
        share = self.case.channel.dynamics.share
        return abs(sum(by * (1 - share(seconds - at)) for at, by in self.changes)) / self.case.step


class Rig:
    """The simulator's analyzer and a Watch on one stepped clock."""

    def __init__(self, case: Case, seed: int) -> None:
        self.now = 0.0
        self.component = case.channel.component
        spec = AnalyzerSpec((replace(case.channel, ambient=case.start),), case.update_period, seed)
        self._analyzer = Analyzer(spec, lambda: self.now)
        scale = Scale(FULL_SCALE, case.channel.resolution)
        self.watch = Watch({self.component: scale}, longest_delay=LONGEST_DELAY)
        self.value = 0.0
        self.updated_at = 0.0
        self.changes: list[tuple[float, float]] = []
        self._level = case.start
        self._chance, self._damped_noise, self._wander = Random(f"{seed}"), case.damped_noise, 0.0

    def poll(self) -> None:
        self.now += 1
        number, (self.value,) = self._analyzer.update()
        if self._damped_noise:
            self._wander = 0.8 * self._wander + 0.6 * self._chance.gauss(0.0, self._damped_noise)
            self.value += self._wander
        self.updated_at = number * self._analyzer.spec.update_period
        self.watch.add(self.now, {self.component: self.value}, None)

    def poll_until(self, done: Callable[[], object]) -> bool:
        for _ in range(int(SETTLE_LIMIT)):
            self.poll()
            if done():
                return True
        return False

    def gas_on(self, level: float, expected: float | None, chance: Random) -> float:
        """Changes the gas at some moment between two polls."""
        polled = self.now
        self.now = moment = polled + chance.random()
        self._analyzer.feed(Gas({self.component: level}))
        self.watch.gas_on(moment, {self.component: expected})
        self.changes.append((moment, level - self._level))
        self.now, self._level = polled, level
        return moment

    def purge(self, chance: Random) -> None:
        self.gas_on(0.0, 0.0, chance)
        self.poll_until(lambda: self.watch.purged([self.component]))


def trial(name: str, seed: int) -> Outcome:
    """A step, by default a run's first, with nothing learnt; then zero gas and a timed rise."""
    chance = Random(seed)
    case = ANALYZERS[name](plain_case(chance), chance)
    expected = None if case.told is None else case.told * case.end
    rig = Rig(case, seed)
    for _ in range(chance.randint(1, 60)):
        rig.poll()
    if case.later:
        rig.gas_on(case.end, expected, chance)
        rig.poll_until(lambda: rig.watch.ready([rig.component]))
        rig.purge(chance)
    gas_on = rig.gas_on(case.end, expected, chance)
    taken: dict[str, float | None] = {"gascal": None, "fixed": None, "flat": None}
    shown: list[float] = []
    stable = 0.0

    def all_taken() -> bool:
        nonlocal stable
        shown.append(rig.value)
        recent = shown[-FLAT_SECONDS - 1 :]
        flat = len(recent) > FLAT_SECONDS and max(recent) - min(recent) <= FLAT_BAND * FULL_SCALE
        if taken["gascal"] is None and rig.watch.ready([rig.component]):
            taken["gascal"], stable = rig.updated_at - gas_on, rig.value
        for rule, now in (("fixed", rig.now - gas_on >= FIXED_WAIT), ("flat", flat)):
            if now and taken[rule] is None:
                taken[rule] = rig.updated_at - gas_on
        return None not in taken.values()

    rig.poll_until(all_taken)
    changes = [(moment - gas_on, by) for moment, by in rig.changes]
    timed = taken["gascal"] is not None and case.end >= 20
    error = _response_error(rig, case, stable, expected, chance) if timed else None
    return Outcome(case, _due(case.channel.dynamics), taken, error, changes)


def _response_error(
    rig: Rig, case: Case, stable: float, expected: float | None, chance: Random
) -> float:
    rig.purge(chance)
    gas_on = rig.gas_on(case.end, expected, chance)
    rig.poll_until(lambda: crossing(rig.watch.updates(rig.component, 5), gas_on, stable))
    found = crossing(rig.watch.updates(rig.component, int(SETTLE_LIMIT)), gas_on, stable)
    return (found.seconds if found else SETTLE_LIMIT) - case.channel.dynamics.time_to(0.9)


def _due(dynamics: Dynamics) -> float:
    """t*: when the true signal comes within 0.2 % of its final value, to stay."""
    if dynamics.tail >= 0:
        return dynamics.time_to(0.998)
    return next(t for t in range(2000, 0, -1) if abs(1 - dynamics.share(t)) > 0.002) + 0.5


@dataclass(frozen=True)
class Score:
    steps: int
    wrong: int  # taken more than 0.3 % from the final value
    in_dead_time: int
    never: int  # not within the limit, so that the operator decides
    worst: float  # share of the step
    time: float  # the median of time taken over t*


def score(outcomes: list[Outcome], rule: str = "gascal") -> Score:
    taken = [(o, seconds) for o in outcomes if (seconds := o.taken[rule]) is not None]
    errors = [o.error(rule) or 0.0 for o, _ in taken]
    return Score(
        steps=len(outcomes),
        wrong=sum(error > WRONG for error in errors),
        in_dead_time=sum(seconds <= o.case.channel.dynamics.dead_time for o, seconds in taken),
        never=len(outcomes) - len(taken),
        worst=max(errors, default=0.0),
        time=median((o.taken[rule] or SETTLE_LIMIT) / o.due for o in outcomes),
    )


def response_errors(outcomes: list[Outcome]) -> tuple[float, float] | None:
    """The median and the 95th percentile of the response time's error, in seconds."""
    errors = [abs(o.response_error) for o in outcomes if o.response_error is not None]
    return (median(errors), quantiles(errors, n=20)[-1]) if len(errors) > 1 else None


def report(name: str, outcomes: list[Outcome]) -> None:
    response = response_errors(outcomes)
    timing = "{:.2f}, {:.2f}".format(*response) if response else ""
    for rule, label in (("gascal", "gascal"), ("fixed", "fixed 180 s"), ("flat", "flat for 30 s")):
        s = score(outcomes, rule)
        print(
            f"| {name} | {label} | {s.wrong} of {s.steps} | {s.worst:.2%} | {s.in_dead_time} "
            f"| {s.never} | {s.time:.2f} | {timing} |",
            flush=True,
        )
        name = timing = ""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--steps", type=int, default=1000, help="for the plain analyzer")
    parser.add_argument("--harder", type=int, default=500, help="for each of the others")
    parser.add_argument("--first-seed", type=int, default=1_000_000)
    parser.add_argument("--only", choices=ANALYZERS, action="append")
    options = parser.parse_args()
    print(
        "| Analyzer | Rule | Over 0.3 % | Worst | In dead time | Not in 900 s | Median time / t* "
        "| Response time error, s: median, p95 |\n" + "|---" * 8 + "|"
    )
    for name in options.only or ANALYZERS:
        count = options.steps if name == "one time constant" else options.harder
        seeds = range(options.first_seed, options.first_seed + count)
        report(name, [trial(name, seed) for seed in seeds])


if __name__ == "__main__":
    main()
