"""Works down the checklist: which step is under way, and what it waits for."""

import time
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Literal

from gascal_tui.common.text import Text, bilingual
from gascal_tui.procedures.definition import Procedure
from gascal_tui.procedures.series import How, Reading
from gascal_tui.procedures.steps import Gas, Step
from gascal_tui.run import changes
from gascal_tui.run.capture import Capture, far_off
from gascal_tui.run.clock import Clock
from gascal_tui.run.entries import Change, Done, Noted, Taken
from gascal_tui.run.ledger import Ledger
from gascal_tui.run.readout import Readout
from gascal_tui.run.supply import Supply
from gascal_tui.run.view import Phase

MEASURING: tuple[Phase, ...] = ("settling", "reading", "timing")
USUAL_SETTLING = 120.0
SHORT_WAIT = 60.0  # a countdown up to this long leaves the gas flowing


@dataclass(frozen=True)
class Question:
    kind: Literal["far", "unsettled", "deviation", "paused", "cannot_time"]
    text: Text


class Engine:
    def __init__(
        self,
        ledger: Ledger,
        procedure: Procedure,
        clock: Clock,
        supply: Supply,
        readout: Readout | None,
    ) -> None:
        self.ledger, self.state, self.procedure = ledger, ledger.state, procedure
        self.clock, self.supply, self.readout = clock, supply, readout
        self.phase: Phase = "results"
        self.capture: Capture | None = None
        self.question: Question | None = None
        self.gas: Gas | None = None  # what is known to flow
        self.gas_since = 0.0
        self.paused: Text | None = None  # why no gas is opened until the operator says so
        self.turn = time.time_ns() // 1_000_000  # an earlier process's turns are never valid
        self.bell = 0
        self.is_stale = True  # the step to do must be looked up again

    def commit(self, *changed: Change, restart: bool = True) -> None:
        """With `restart`, the step to do is looked up afresh once this is on disk."""
        if changed:
            self.ledger.commit(*changed)
        self.is_stale |= restart

    def time_of(self, elapsed: float) -> datetime:
        return self.clock.wall() - timedelta(seconds=self.clock.now() - elapsed)

    def set_phase(self, phase: Phase, question: Question | None = None) -> None:
        self.phase, self.question = phase, question
        self.turn += 1
        if phase in ("question", "results") or (phase == "gas" and not self.supply.automatic):
            self.bell += 1

    def tick(self) -> None:
        self.supply.tick()
        self.ledger.flush()
        self._limit_gas()
        if self.ledger.holding:
            return
        if self.is_stale:
            self.is_stale = False
            self._enter(self.state.current())
        capture, now = self.capture, self.clock.now()
        if capture is None:
            return
        if self.phase == "countdown" and now >= self.opens_at(capture):
            self.want_gas(capture)
        if self.phase == "gas" and self.supply.automatic:
            self._change_gas(capture)
        if self.phase in MEASURING and self.readout and now > self.deadline(capture):
            minutes = (now - capture.patient_since) / 60
            text = bilingual("Not settled after {minutes:.0f} min.", minutes=minutes)
            self.set_phase("question", Question("unsettled", text))

    def _enter(self, step: Step | None) -> None:
        now = self.clock.now()
        self.capture = Capture(step, now, now) if step and not self.state.ended else None
        if self.state.ended:
            self.stop_gas()
            self.set_phase("signed" if self.state.ended.record else "aborted")
        elif self.capture is None:
            self.stop_gas()
            self.set_phase("results")
        elif waiting := self.state.unexplained():
            text = waiting[0].deviation.text
            if more := len(waiting) - 1:
                text = bilingual("{what} ({more} more like this)", what=text, more=more)
            if self.supply.automatic:
                self.stop_gas()  # nobody may be there to answer
            self.set_phase("question", Question("deviation", text))
        elif self.paused:
            self.set_phase("question", Question("paused", self.paused))
        elif self.capture.step.kind == "confirm":
            self._enter_confirm(self.capture.step)
        elif now < self.opens_at(self.capture):
            if self.opens_at(self.capture) - now > SHORT_WAIT:
                self.stop_gas()
            self.set_phase("countdown")
        else:
            self.want_gas(self.capture)

    def _enter_confirm(self, step: Step) -> None:
        self.gas = None  # an adjustment moves the indication, so whatever follows settles afresh
        if step.gas is None or self.state.unattended:
            self.stop_gas()
            self.set_phase("confirm")
        elif not self._confirm_on(step.gas):
            self.set_phase("gas")  # nobody is told to adjust on a gas that does not flow

    def _confirm_on(self, gas: Gas) -> bool:
        if opened := self.supply.open(gas):
            self.gas_since = self.clock.now()
            self.set_phase("confirm")
        return opened

    def _change_gas(self, capture: Capture) -> None:
        if capture.step.kind == "confirm" and capture.step.gas:
            self._confirm_on(capture.step.gas)
        elif self.analyzer_away():
            self.stop_gas()
        else:
            self.gas_on(capture)

    def opens_at(self, capture: Capture) -> float:
        """A timed step's gas goes on as far ahead as its first reading took, to land on time."""
        due = self.state.due_at(capture.step)
        if due is None or capture.step.due is None or capture.early:
            return 0.0
        lead = self.state.progress[capture.step.due.after].took
        return due - min(lead, 300.0 if self.readout else capture.step.due.late_after / 2)

    def reads_at(self, capture: Capture) -> float:
        """No reading is taken by itself before this."""
        if capture.step.kind == "log":
            return capture.began + capture.step.dwell
        due = None if capture.early else self.state.due_at(capture.step)
        return max(self.gas_since + capture.step.dwell, due or 0.0)

    def deadline(self, capture: Capture) -> float:
        limit = self.state.job.timing.settle_limit
        return max(capture.patient_since, capture.last_taken, self.reads_at(capture)) + limit

    @property
    def waits_for_person(self) -> bool:
        """Else it waits for the analyzer or the clock, which a demo may hurry."""
        if self.phase == "confirm" and self.capture and self.capture.step.gas:
            return self.clock.now() > self.gas_since + USUAL_SETTLING
        if self.phase == "gas":
            return not self.supply.automatic
        return self.phase not in (*MEASURING, "countdown")

    def analyzer_away(self) -> bool:
        return self.readout is not None and self.readout.down(self.clock.now())

    def want_gas(self, capture: Capture) -> None:
        step = capture.step
        if step.kind == "rise" and (problem := self._cannot_time(step)):
            self.set_phase("question", Question("cannot_time", problem))
        elif step.gas is None or (step.gas == self.gas and step.kind != "rise"):
            if step.gas is None and self.readout:
                self.readout.watch.gas_on(self.clock.now(), {})
            capture.began = self.clock.now()
            self.measure(capture)
        else:
            self.set_phase("gas")

    def _cannot_time(self, step: Step) -> Text | None:
        if not self.readout:
            return None
        if not any(self.state.stable_values(step).values()):
            return bilingual("The rise cannot be timed: its stable value was not read.")
        if self.gas == step.gas:
            return bilingual("The rise cannot be timed: the analyzer is not back at zero.")
        return None

    def gas_on(self, capture: Capture) -> None:
        gas = capture.step.gas
        asked = self.clock.now()
        if gas is None or not self.supply.open(gas):
            return
        # The valve moved somewhere between the request and its confirmation.
        self.gas, self.gas_since = gas, (asked + self.clock.now()) / 2
        if self.readout:
            self.readout.watch.gas_on(self.gas_since, {} if capture.step.signal else gas.values)
        capture.began = self.gas_since
        self.measure(capture)

    def measure(self, capture: Capture) -> None:
        capture.patient_since = self.clock.now()
        kind = capture.step.kind
        if kind == "rise":
            self.set_phase("timing")
        elif self.readout:
            self.set_phase("reading" if kind == "log" else "settling")
        else:
            self.set_phase("confirm" if kind == "purge" else "typing")

    def stop_gas(self) -> None:
        self.gas = None
        self.supply.park()

    def _limit_gas(self) -> None:
        """No valve stays open for a question, or a disk, that nobody attends to."""
        capture, limit = self.capture, self.state.job.timing.link_limit
        if self.supply.flowing and capture and self.clock.now() > self.deadline(capture) + limit:
            self.paused = bilingual("The gas was shut off, as the step went on for too long.")
            self.stop_gas()
            self.interrupt(self.paused)

    def interrupt(self, why: Text, *also: Change) -> None:
        """Void the reading under way. Gas that the operator opened is taken to flow still."""
        if self.readout:
            self.readout.watch.interrupt(self.clock.now())
        capture = self.capture
        if capture is None or self.is_stale:
            self.commit(*also)
        else:
            self.commit(*also, *changes.void(self.state, capture.step, why))

    def on_update(self, readout: Readout) -> None:
        capture = self.capture
        if capture is None or self.is_stale or (readout.heard or 0.0) <= capture.began:
            return
        capture.updates += 1
        if "replayed" in readout.flags.values():
            self.commit(*changes.replayed(self.state), restart=False)
        if self.phase not in MEASURING or self.ledger.holding:
            return
        kind, on_time = capture.step.kind, self.clock.now() >= self.reads_at(capture)
        if kind == "rise":
            self._time_rises(capture, readout)
        elif kind == "log":
            capture.extend_log(readout)
            if on_time and capture.log.times:
                self.finish(capture, capture.log)
        elif capture.accepted:
            if len(capture.shown(readout)) == len(capture.step.components) and (
                capture.accepted == "taken" or readout.watch.ready(capture.signals())
            ):
                self._take_next(capture, readout, capture.accepted)
        elif kind == "purge" and on_time and readout.watch.purged(capture.signals()):
            self.finish(capture)
        elif on_time and readout.watch.ready(capture.signals()):
            if far := self.far_off(capture.step, capture.shown(readout)):
                self.set_phase("question", Question("far", far))
            elif kind == "purge":
                self.finish(capture)
            else:
                self.take(capture, readout, "settled")

    def _take_next(self, capture: Capture, readout: Readout, how: How) -> None:
        """A cylinder can also run empty between two successive readings."""
        far = self.far_off(capture.step, capture.shown(readout))
        key = f"far_reading:{capture.step.id}"
        if far and all(one.key != key for one in self.state.deviations()):
            self.set_phase("question", Question("far", far))
        else:
            self.take(capture, readout, how)

    def far_off(self, step: Step, values: dict[str, float]) -> Text | None:
        return far_off(self.procedure, self.state.job, step, values)

    def untimed(self, step: Step) -> list[str]:
        timed = {name for name, _reading in self.state.progress[step.id].standing()}
        return [name for name in step.components if name not in timed]

    def _time_rises(self, capture: Capture, readout: Readout) -> None:
        stable = self.state.stable_values(capture.step)
        waiting = {name: stable[name] for name in self.untimed(capture.step) if stable.get(name)}
        found = capture.rises(readout, self.clock, waiting)
        longest = max(2.1, 2.5 * (readout.watch.period or 0.0))
        if any(one.bracket[2] - one.bracket[0] > longest for one in found.values()):
            why = bilingual("Samples were missing at the moment of the rise.")
            self.interrupt(why, Noted("voided", why, capture.step.id))
        elif found:
            self.record(capture, found, last=len(found) == len(waiting))

    def taken_count(self, step: Step) -> int:
        return len({one.position for _key, one in self.state.progress[step.id].standing()})

    def take(self, capture: Capture, readout: Readout, how: How, *also: Change) -> None:
        position = self.taken_count(capture.step)
        readings = capture.readings(
            readout, self.time_of(readout.heard or 0.0), how, position, self.gas_since
        )
        capture.accepted = how
        self.record(capture, readings, *also, last=position + 1 >= capture.step.count)
        if not self.is_stale and self.phase != "reading":
            self.set_phase("reading")

    def record(
        self, capture: Capture, readings: dict[str, Reading], *also: Change, last: bool
    ) -> None:
        taken = Taken(capture.step.id, readings)
        if last:
            self.finish(capture, taken, *also)
        else:
            self.commit(taken, *also, restart=False)

    def finish(self, capture: Capture, *also: Change) -> None:
        now = self.clock.now()
        timing = changes.off_schedule(self.state, capture.step, now)
        self.commit(*also, *timing, Done(capture.step.id, round(now - capture.began, 3)))
