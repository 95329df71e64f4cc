"""Turns the analyzer's updates into one step's readings."""

from dataclasses import dataclass, field
from datetime import datetime

from gascal_tui.common.text import Text, bilingual
from gascal_tui.procedures.checks import is_far
from gascal_tui.procedures.definition import Procedure
from gascal_tui.procedures.job import Job
from gascal_tui.procedures.labels import component_label, unit_label
from gascal_tui.procedures.series import How, Reading
from gascal_tui.procedures.steps import Step
from gascal_tui.run.clock import Clock
from gascal_tui.run.entries import Logged
from gascal_tui.run.readout import Readout
from gascal_tui.run.response import crossing

LEAD_UP = 8


@dataclass
class Capture:
    """What is known of the step under way and not yet in the journal."""

    step: Step
    began: float  # gas on, or the step's start where the gas stayed
    patient_since: float  # the settle limit counts from here
    early: bool = False  # the operator would not wait for its time
    accepted: How | None = None  # the first reading is in: the rest follow, update by update
    last_taken: float = -1.0
    updates: int = 0
    log: Logged = field(init=False)

    def __post_init__(self) -> None:
        self.log = Logged(self.step.id, [], {name: [] for name in self.step.components})

    def signal(self, component: str) -> str:
        return self.step.signal or component

    def signals(self) -> list[str]:
        return list(dict.fromkeys(map(self.signal, self.step.components)))

    def shown(self, readout: Readout) -> dict[str, float]:
        """The components that have a value now."""
        values = {name: readout.values.get(self.signal(name)) for name in self.step.components}
        return {name: value for name, value in values.items() if value is not None}

    def readings(
        self, readout: Readout, time: datetime, how: How, position: int, gas_on: float
    ) -> dict[str, Reading]:
        """The update now shown, one indication for each component."""
        moment = readout.heard or 0.0
        self.last_taken = moment
        return {
            name: Reading(
                value=value,
                how=how,
                position=position,
                step=self.step.id,
                time=time,
                elapsed=round(moment, 3),
                gas_on=round(gas_on, 3),
                lead_up=[v for _t, v in readout.watch.updates(self.signal(name), LEAD_UP + 1)[:-1]],
                flag=readout.flags.get(self.signal(name), ""),
            )
            for name, value in self.shown(readout).items()
        }

    def rises(self, readout: Readout, clock: Clock, stable: dict[str, float]) -> dict[str, Reading]:
        """The response time of each of these components that has reached its 90 %."""
        found = {}
        for name, level in stable.items():
            updates = readout.watch.updates(self.signal(name), self.updates + 3)
            if crossed := crossing(updates, self.began, level):
                (start, low), (end, high) = crossed.before, crossed.after
                found[name] = Reading(
                    value=round(crossed.seconds, 2),
                    how="trace",
                    step=self.step.id,
                    time=clock.wall(),
                    elapsed=round(self.began + end, 3),
                    gas_on=round(self.began, 3),
                    stable=level,
                    bracket=[round(start, 3), low, round(end, 3), high],
                )
        return found

    def extend_log(self, readout: Readout) -> None:
        shown = self.shown(readout)
        if len(shown) == len(self.log.values) and readout.heard is not None:
            self.log.times.append(round(readout.heard - self.began, 3))
            for name, value in shown.items():
                self.log.values[name].append(value)


def far_off(procedure: Procedure, job: Job, step: Step, values: dict[str, float]) -> Text | None:
    """Names the values that suggest a wrong or empty cylinder, or a slip of the finger."""
    expected = step.gas.values if step.gas and not step.signal else {}
    channels = {channel.component: channel for channel in job.channels}
    far = [
        name
        for name, value in values.items()
        if name in expected and is_far(procedure, channels[name], expected[name], value)
    ]
    if not far:
        return None
    name = far[0]
    return bilingual(
        "{component} reads {value:g} where {expected:g} {unit} is expected{more}.",
        component=component_label(name),
        value=values[name],
        expected=float(f"{expected[name]:.4g}"),
        unit=unit_label(channels[name].unit, procedure),
        more=f" ({', '.join(map(component_label, far[1:]))} …)" if far[1:] else "",
    )
