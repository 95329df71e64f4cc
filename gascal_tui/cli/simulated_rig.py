"""Wires a run to the simulator, which it then reads through the real drivers."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from gascal_tui.cli.job_bench import job_channels, plumb, simulated_gas
from gascal_tui.procedures.definition import Procedure
from gascal_tui.procedures.job import Job
from gascal_tui.procedures.plan import correction
from gascal_tui.procedures.steps import Gas, Step
from gascal_tui.run.rig import Rig
from gascal_tui.run.state import State
from gascal_tui.simulator.bench import Bench, bench_for


class SimulatedHands:
    def __init__(self, bench: Bench, job: Job) -> None:
        self.bench, self._job = bench, job

    def open_gas(self, gas: Gas) -> None:
        self.bench.feed(simulated_gas(self._job, gas))

    def perform(self, step: Step, coefficients: list[float]) -> None:
        if coefficients:
            self.bench.enter_polynomial(coefficients)
        elif step.adjusts:
            self.bench.adjust()


def bench_of(job: Job, procedure: Procedure, now: Callable[[], float]) -> Bench:
    assert job.simulation is not None
    return bench_for(
        job_channels(job),
        kind=procedure.simulator,
        scenario=job.simulation.scenario,
        seed=job.simulation.seed,
        now=now,
    )


@contextmanager
def simulated_rig(state: State, procedure: Procedure, now: Callable[[], float]) -> Iterator[Rig]:
    job = state.job
    assert job.simulation is not None
    outages, plugged = job.simulation.unplug, True
    with bench_of(job, procedure, now) as bench:

        def pull_cable() -> None:
            nonlocal plugged
            if plugged == any(0 <= now() - start < lasting for start, lasting in outages):
                plugged = not plugged
                (bench.plug if plugged else bench.unplug)()

        hands = SimulatedHands(bench, job)
        _repeat_adjustments(hands, state, procedure)
        yield Rig((bench.profile, bench.port), plumb(bench, job, state.steps), hands, pull_cable)


def _repeat_adjustments(hands: SimulatedHands, state: State, procedure: Procedure) -> None:
    """A restarted simulator is new, but the analyzer that it stands for was adjusted."""
    confirmed = state.confirmed()
    for step in state.steps:
        if step.id in confirmed:
            hands.perform(step, correction(procedure, state.series(), step))
