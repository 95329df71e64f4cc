"""The run's own process. It owns the ports, the clock and the journal."""

import math
import threading
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import dataclass

from gascal_tui.common.errors import Failed, GascalError
from gascal_tui.common.files import NotSaved
from gascal_tui.common.i18n import N_
from gascal_tui.common.text import Text, bilingual, sentences, wording
from gascal_tui.procedures.library import from_table
from gascal_tui.records.trace import trace_line
from gascal_tui.run.begin import check_unattended, located_port
from gascal_tui.run.clock import Anchor, Clock, SteppedClock, boot_id, uptime
from gascal_tui.run.commands import obey
from gascal_tui.run.engine import Engine
from gascal_tui.run.entries import Hosted
from gascal_tui.run.feed import Feed, LiveFeed, NoFeed, SteppedFeed
from gascal_tui.run.gas_devices import open_gas_device
from gascal_tui.run.ledger import Ledger
from gascal_tui.run.ownership import holding
from gascal_tui.run.presenter import Presenter
from gascal_tui.run.progress import Progress
from gascal_tui.run.readout import Readout
from gascal_tui.run.rig import Rig, Simulate, real_rig
from gascal_tui.run.runs import RunFolder
from gascal_tui.run.server import Server, withdraw_address
from gascal_tui.run.state import State
from gascal_tui.run.supply import Supply, may_still_flow
from gascal_tui.run.takeup import first_changes, resumed_clock, whole_trace
from gascal_tui.run.unattended import Autopilot
from gascal_tui.run.view import Command, Live, Reply
from gascal_tui.run.vigil import Vigil
from protocols.samples import Sample
from protocols.sources import open_source

DEMO_SPEED = 120.0
DEMO_IDLE_SECONDS = 1800.0  # then a forgotten demo leaves; its journal stays
SIGN_AGAIN_SECONDS = 2.0
PULSE_SECONDS = 2.0


@dataclass(frozen=True)
class Mode:
    unattended: bool = False
    secure: bool = False  # only shut the gas off, unless a viewer comes
    port: str = ""


class Host:
    def __init__(
        self, folder: RunFolder, mode: Mode, progress: Progress, simulate: Simulate
    ) -> None:
        self._folder, self._mode, self._progress = folder, mode, progress
        self._simulate = simulate
        self._changed = threading.Condition()
        self._stops = 0
        self._closing = False
        self._autopilot: Autopilot | None = None
        self._unsigned: Text | None = None  # why an unattended run's record is not saved yet
        self._sign_again_at = self._pulse_at = 0.0
        self._after_gap = False
        self._supply: Supply | None = None

    def run(self, ready: Callable[[], None] = lambda: None) -> State:
        """Until the run ends, or is stopped. Whatever happens, the gas is made safe."""
        try:
            self._work(ready)
        except GascalError as error:
            if self._supply and not self._supply.safe:
                raise Failed("{what}", what=sentences(may_still_flow(), wording(error))) from error
            raise
        state = self._engine.state
        if not self._engine.supply.safe:
            raise Failed("{what}", what=may_still_flow())
        if state.ended:
            with suppress(OSError):  # its journal says that it has ended, wherever it lies
                self._folder.put_away(signed=bool(state.ended.record))
        return state

    def _work(self, ready: Callable[[], None]) -> None:
        with _owning(self._folder), ExitStack() as stack:
            self._open(stack)
            ready()
            try:
                while not self._is_over():
                    self._turn(self._feed.collect(self._in_a_hurry()))
            finally:
                with self._changed:
                    self._closing = True
                    self._engine.stop_gas()
                    self._engine.ledger.flush(now=True)

    @property
    def was_stopped(self) -> bool:
        return self._stops > 0

    def stop(self) -> None:
        """Leave the run to be resumed. A second call cuts the purge short."""
        self._stops += 1

    def _open(self, stack: ExitStack) -> None:
        contents = self._folder.whole_entries()
        state = State(contents.entries)
        procedure = from_table(state.begun.definition)
        clock, absence = resumed_clock(self._folder, state)
        self._progress.clock = clock
        port = self._mode.port and located_port(self._mode.port)
        if state.job.simulation:
            rig = stack.enter_context(self._simulate(state, procedure, clock.now))
        else:
            rig = real_rig(state, port)
        # The supply comes first, so that it is made safe even if nothing else opens.
        supply = self._open_supply(stack, state, rig, clock)
        self._folder.refuse_damage(contents)
        if self._mode.unattended and state.current():
            check_unattended(state.job, state.steps, state.deviations())  # before any is written
        if state.anchor and not self._mode.secure:
            state.unattended = self._mode.unattended  # whoever goes on answers for the absence
        trace_size, lost = whole_trace(self._folder, state)
        first = [*lost, *first_changes(state, procedure, clock.now(), absence)]
        readout = self._open_analyzer(stack, state, rig, clock)
        ledger = Ledger(self._folder, contents, trace_size, clock)
        self._engine = engine = Engine(ledger, procedure, clock, supply, readout)
        self._presenter, self._vigil = Presenter(engine), Vigil(engine)
        self._progress.follow(engine)
        if state.anchor and supply.automatic:
            engine.paused = bilingual("The run was interrupted. No gas is opened until you go on.")
        engine.commit(*first, self._hosted(unattended=False, port=port))
        if self._mode.unattended or (state.begun.unattended and state.anchor is None):
            self._go_unattended()
        engine.tick()
        self._version = self._presenter.version()
        self._server = Server(
            self._folder,
            self._changed,
            version=self._presenter.version,
            live=self._live,
            outline=self._presenter.outline,
            obey=self._obey,
        )
        stack.callback(self._server.close)

    def _alerts(self) -> list[Text]:
        disk = self._unsigned or self._engine.ledger.warning
        return [*self._presenter.alerts(), *([disk] if disk else [])]

    def _live(self) -> Live:
        live = self._presenter.live()
        live.alerts = self._alerts()
        return live

    def _hosted(self, *, unattended: bool, port: str = "") -> Hosted:
        return Hosted(Anchor(boot_id(), uptime(), self._engine.clock.now()), unattended, port)

    def _go_unattended(self) -> None:
        engine, state = self._engine, self._engine.state
        if state.current():
            check_unattended(state.job, state.steps, state.deviations())
        self._autopilot, engine.paused = Autopilot(engine, self._vigil), None
        engine.commit(self._hosted(unattended=True), restart=engine.phase in ("question", "typing"))

    def _open_supply(self, stack: ExitStack, state: State, rig: Rig, clock: Clock) -> Supply:
        device = None
        if rig.supply:
            device = open_gas_device(state.job.gas_supply, state.steps, *rig.supply)
            stack.callback(device.close)
        self._supply = supply = Supply(
            device,
            rig.hands,
            marker=self._folder.gas_open,
            purge=state.job.timing.purge,
            clock=clock,
            report=self._progress.report,
        )

        def make_safe() -> None:
            with self._changed:
                supply.make_safe(hurried=lambda: self._stops > 1)

        stack.callback(make_safe)
        return supply

    def _open_analyzer(
        self, stack: ExitStack, state: State, rig: Rig, clock: Clock
    ) -> Readout | None:
        self._feed: Feed = NoFeed()
        if rig.analyzer is None:
            return None
        source = stack.enter_context(closing(open_source(*rig.analyzer, now=clock.now)))
        if isinstance(clock, SteppedClock) and state.job.simulation:
            chosen = state.job.simulation.speed

            def speed() -> float:
                return chosen or (math.inf if self._autopilot else DEMO_SPEED)

            self._feed = SteppedFeed(source, clock, speed, rig.before_poll)
        else:
            self._feed = LiveFeed(source, rig.before_poll)
        stack.callback(self._feed.close)
        return Readout(state.job, state.steps, lambda: source.link)

    def _in_a_hurry(self) -> bool:
        engine = self._engine
        if engine.ledger.holding or self._unsigned:
            return False
        return bool(self._autopilot) or not engine.waits_for_person

    def _turn(self, samples: list[Sample]) -> None:
        engine = self._engine
        with self._changed:
            after_gap, self._after_gap = self._vigil.look() or self._after_gap, False
            for sample in () if after_gap else samples:
                self._take_in(sample)
            self._leave_pulse()
            engine.tick()
            if self._autopilot:
                self._let_act(self._autopilot)
                engine.tick()
            self._progress.look(engine, self._alerts())
            if (version := self._presenter.version()) != self._version:
                self._version = version
                self._changed.notify_all()

    def _leave_pulse(self) -> None:
        """With no cable, rows without values tell the next process when this one last ran."""
        engine, now = self._engine, self._engine.clock.now()
        if engine.readout is None and engine.capture and now >= self._pulse_at:
            self._pulse_at = now + PULSE_SECONDS
            engine.ledger.trace(trace_line(now, engine.clock.wall(), "", False, [], {}))

    def _let_act(self, autopilot: Autopilot) -> None:
        """A record that does not fit on the disk is tried again until it does."""
        if time.monotonic() < self._sign_again_at:
            return
        try:
            autopilot.act()
            self._unsigned = None
        except NotSaved as error:
            self._unsigned = bilingual(
                "The record is NOT SAVED yet: {cause}. Free some space or make the disk writable.",
                cause=error.cause,
            )
            self._sign_again_at = time.monotonic() + SIGN_AGAIN_SECONDS

    def _take_in(self, sample: Sample) -> None:
        engine, readout = self._engine, self._engine.readout
        assert readout is not None
        is_update = readout.add(sample)
        if engine.capture:
            when, values = engine.time_of(sample.time), list(readout.values.values())
            step = engine.capture.step.id
            engine.ledger.trace(
                trace_line(sample.time, when, step, is_update, values, readout.flags)
            )
        self._vigil.follow_devices()
        if is_update:
            engine.on_update(readout)

    def _obey(self, command: Command) -> Reply:
        if self._closing:
            return Reply(error=bilingual("The run's process is stopping."))
        self._after_gap |= self._vigil.look()  # a key can be the first thing after a sleep
        try:
            if command.action != "automate":
                return obey(self._engine, command)
            self._go_unattended()
        except GascalError as error:
            return Reply(error=wording(error))
        except Exception as error:  # or the viewer would take the run for dead
            self._progress.report(traceback.format_exc())
            text = bilingual(
                "That failed on a fault of the program: {cause}. Please report it with {path}.",
                cause=repr(error),
                path=self._folder.log,
            )
            return Reply(error=text)
        return Reply()

    def _is_over(self) -> bool:
        engine, unvisited = self._engine, time.monotonic() - self._server.last_visit
        if self._stops or engine.phase in ("signed", "aborted"):
            return True
        if self._mode.secure and not self._server.visited:
            return engine.supply.safe or engine.supply.problem is not None
        is_demo = engine.state.job.simulation is not None
        return is_demo and not self._in_a_hurry() and unvisited > DEMO_IDLE_SECONDS


@contextmanager
def _owning(folder: RunFolder) -> Iterator[None]:
    with holding(folder.lock) as got:
        if not got:
            raise Failed(N_("Run {id} is under way in another process."), id=folder.id)
        withdraw_address(folder)
        try:
            yield
        finally:
            withdraw_address(folder)
