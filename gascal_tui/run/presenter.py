"""Describes the run to its viewers."""

from gascal_tui.common.text import Text
from gascal_tui.metrology.rounding import at_resolution
from gascal_tui.run import estimates, offers, prompts
from gascal_tui.run.conclude import draft_record
from gascal_tui.run.engine import MEASURING, Engine
from gascal_tui.run.entries import Entry, Noted
from gascal_tui.run.readout import Readout
from gascal_tui.run.view import ChannelView, Live, Outline

TREND = 60


class Presenter:
    def __init__(self, engine: Engine) -> None:
        self._engine, self._state = engine, engine.state
        self._notice: Text | None = None
        engine.ledger.listeners.append(self._remember)

    def _remember(self, entry: Entry) -> None:
        noted = (c.text for c in entry.changes if isinstance(c, Noted) and c.kind != "confirmed")
        self._notice = prompts.saved(self._state, entry) or next(noted, self._notice)

    def version(self) -> object:
        """Changes when a viewer should be told at once."""
        engine = self._engine
        return engine.turn, self._state.revision, engine.ledger.problem, engine.supply.problem

    def alerts(self) -> list[Text]:
        engine = self._engine
        link = engine.readout.trouble(engine.clock.now()) if engine.readout else None
        wanted = link if engine.capture else None
        return [text for text in (engine.ledger.problem, engine.supply.problem, wanted) if text]

    def live(self) -> Live:
        engine, state = self._engine, self._state
        now, capture, readout = engine.clock.now(), engine.capture, engine.readout
        primary, others = offers.offers(engine)
        timed = capture is not None and engine.phase in (*MEASURING, "typing")
        return Live(
            turn=engine.turn,
            revision=state.revision,
            phase=engine.phase,
            step=state.steps.index(capture.step) if capture else None,
            prompt=prompts.prompt(engine),
            primary=primary,
            offers=others,
            fields=offers.fields(engine),
            channels=self._live_channels(readout) if readout else self._typed_channels(),
            link=readout.link().state if readout else "none",
            age=None if not readout or readout.updated is None else now - readout.updated,
            alerts=self.alerts(),
            notice=self._notice,
            taken=engine.taken_count(capture.step) if capture else 0,
            countdown=self._countdown(now),
            stopwatch=now - capture.began if capture and timed else None,
            step_left=estimates.step_left(engine),
            run_left=estimates.run_left(engine),
            elapsed=now,
            done=state.done_count(),
            total=len(state.steps),
            bell=engine.bell,
        )

    def _countdown(self, now: float) -> float | None:
        engine, capture = self._engine, self._engine.capture
        if capture is None or engine.phase in ("gas", "question"):
            return None
        if engine.phase == "countdown":
            return max(engine.opens_at(capture) - now, 0.0)
        is_confirm = capture.step.kind == "confirm"
        ends = capture.began + capture.step.dwell if is_confirm else engine.reads_at(capture)
        return ends - now if ends > now else None

    def _channel(self, name: str, unit: str, resolution: float | None) -> ChannelView:
        view = ChannelView(component=name, unit=unit, shown="")
        if capture := self._engine.capture:
            step = capture.step
            view.active = name in capture.signals()
            if step.gas and name in step.gas.values and not step.signal:
                view.expected = at_resolution(step.gas.values[name], resolution)
            if step.kind == "rise":
                timed = dict(self._state.progress[step.id].standing())
                if name in timed:
                    view.timed, view.state = timed[name].value, "timed"
        return view

    def _typed_channels(self) -> list[ChannelView]:
        return [self._channel(c.component, c.unit, c.resolution) for c in self._state.job.channels]

    def _live_channels(self, readout: Readout) -> list[ChannelView]:
        engine, views = self._engine, []
        current = readout.current(engine.clock.now())
        measuring = engine.phase in (*MEASURING, "question")
        for name, unit in readout.units.items():
            resolution, value = readout.scales[name].resolution, readout.values.get(name)
            view = self._channel(name, unit, resolution)
            view.trend = [update for _time, update in readout.watch.updates(name, TREND)]
            if current:
                view.flag = readout.flags.get(name, "")
                view.shown = "" if value is None else at_resolution(value, resolution)
                if value is None:
                    view.state = "fault"
                elif measuring and view.active and view.timed is None:
                    view.state = readout.watch.state(name)
            views.append(view)
        return views

    def outline(self) -> Outline:
        state = self._state
        record = draft_record(state, self._engine.procedure)
        finished = state.current() is None
        return Outline(
            revision=state.revision,
            id=record.id,
            title=state.begun.title,
            job=record.job,
            definition=record.definition,
            simulated=record.simulated,
            unattended=state.unattended,
            steps=state.steps,
            statuses=[state.progress[step.id].status for step in state.steps],
            series=record.series,
            results=record.results,
            # Until the end, evaluation would call every reading still to come a deviation.
            deviations=record.deviations if finished else state.deviations(),
            verdict=record.verdict if finished else None,
            gas_changes_saved=record.gas_changes_saved,
            record=state.ended.record if state.ended else "",
        )
