"""Wires a run to the simulator, which it then reads through the real drivers."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from gascal_tui.procedures.definition import Procedure
from gascal_tui.procedures.job import Job
from gascal_tui.procedures.plan import correction
from gascal_tui.procedures.steps import Gas, Step
from gascal_tui.run.gas_devices import coil_for, zero_gas
from gascal_tui.run.rig import Rig
from gascal_tui.run.state import State
from gascal_tui.simulator import spec
from gascal_tui.simulator.bench import Bench, bench_for
from protocols.profile import Profile


def simulated_gas(gas: Gas, *, undiluted: bool = False) -> spec.Gas:
    share = gas.fraction if undiluted else 1.0
    values = {name: value / share for name, value in gas.values.items()}
    return spec.Gas(values, water_percent=gas.humidity or 0.0, route=gas.route)


class SimulatedHands:
    def __init__(self, bench: Bench) -> None:
        self.bench = bench

    def open_gas(self, gas: Gas) -> None:
        self.bench.feed(simulated_gas(gas))

    def perform(self, step: Step, coefficients: list[float]) -> None:
        if coefficients:
            self.bench.enter_polynomial(coefficients)
        elif step.adjusts:
            self.bench.adjust()


def bench_of(job: Job, procedure: Procedure, now: Callable[[], float]) -> Bench:
    assert job.simulation is not None
    return bench_for(
        [(c.component, c.unit, c.full_scale, c.resolution) for c in job.channels],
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

        hands = SimulatedHands(bench)
        _repeat_adjustments(hands, state, procedure)
        yield Rig((bench.profile, bench.port), _plumb(bench, state), hands, pull_cable)


def _repeat_adjustments(hands: SimulatedHands, state: State, procedure: Procedure) -> None:
    """A restarted simulator is new, but the analyzer that it stands for was adjusted."""
    confirmed = {event.step for event in state.events if event.kind == "confirmed"}
    for step in state.steps:
        if step.id in confirmed:
            before = [row for row in state.series() if row.attempt <= step.attempt]
            hands.perform(step, correction(procedure, before) if step.shows_correction else [])


def _plumb(bench: Bench, state: State) -> tuple[Profile, str] | None:
    supply = state.job.gas_supply
    gases = [step.gas for step in state.steps if step.gas]
    if supply.kind == "divider":
        span = next(gas for gas in gases if not gas.zero)
        return bench.add_divider(simulated_gas(span, undiluted=True), supply.steps)
    if supply.kind == "valves":
        gases.append(zero_gas(state.steps))
        return bench.add_valves({coil_for(supply, gas): simulated_gas(gas) for gas in gases})
    return None
