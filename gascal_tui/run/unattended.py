"""Stands in for the operator when nobody is there, and stops where only a person could decide."""

from gascal_tui.common.errors import Failed
from gascal_tui.common.i18n import N_
from gascal_tui.common.text import Text, bilingual
from gascal_tui.run import changes, conclude
from gascal_tui.run.capture import Capture
from gascal_tui.run.commands import obey
from gascal_tui.run.engine import Engine
from gascal_tui.run.entries import Noted
from gascal_tui.run.remedies import remedy_steps
from gascal_tui.run.signer import signing_key
from gascal_tui.run.view import Action, Command
from gascal_tui.run.vigil import Vigil


class Autopilot:
    def __init__(self, engine: Engine, vigil: Vigil) -> None:
        self._engine, self._state, self._vigil = engine, engine.state, vigil
        self._key = signing_key(engine.state.job)  # a key that cannot sign stops the run now
        self._troubled_since: float | None = None
        self._step_since = (self._furthest(), engine.clock.now())

    def act(self) -> None:
        engine, capture = self._engine, self._engine.capture
        if self._state.ended or engine.ledger.holding or engine.is_stale:
            return
        if capture is None:
            self._conclude()
            return
        self._check_progress(capture)
        if engine.question:
            if engine.question.kind != "far":
                raise self._stop(engine.question.text)
            self._command("take")
        elif engine.phase == "confirm":
            self._confirm(capture)
        elif engine.phase == "gas" and not engine.supply.automatic and not engine.analyzer_away():
            engine.gas_on(capture)

    def _command(self, action: Action, choice: str = "") -> None:
        obey(self._engine, Command(action=action, turn=self._engine.turn, choice=choice))

    def _check_progress(self, capture: Capture) -> None:
        engine, now = self._engine, self._engine.clock.now()
        timing, away = self._state.job.timing, self._vigil.away_since
        if away is not None and now - away > timing.link_limit:
            raise self._stop(
                bilingual("The analyzer has not answered for {s:.0f} s.", s=now - away)
            )
        if engine.supply.problem is None:
            self._troubled_since = None
        elif self._troubled_since is None:
            self._troubled_since = now
        elif now - self._troubled_since > timing.link_limit:
            raise self._stop(engine.supply.problem)
        # A step that is voided again and again would otherwise drain its cylinder.
        if engine.phase == "countdown" or self._step_since[0] != self._furthest():
            self._step_since = (self._furthest(), now)
        elif now - self._step_since[1] > 3 * (timing.settle_limit + capture.step.dwell):
            raise self._stop(bilingual("The step was interrupted again and again."))

    def _furthest(self) -> str:
        """The first step still to do that is no purge: a voided rise goes back to its purge."""
        waiting = (s for s in self._state.steps if s.kind != "purge" and self._state.is_todo(s))
        return next((step.id for step in waiting), "")

    def _confirm(self, capture: Capture) -> None:
        engine, step = self._engine, capture.step
        if engine.supply.hands and not engine.supply.automatic:
            self._command("next")
        elif engine.clock.now() >= capture.began + step.dwell:
            text = bilingual("Nobody was there to confirm: {step}", step=step.title)
            if step.adjusts:
                engine.finish(capture, changes.deviate(self._state, "unconfirmed", step, text))
            else:
                engine.finish(capture, Noted("unconfirmed", text, step.id))

    def _conclude(self) -> None:
        engine = self._engine
        if correction := self._simulated_correction():
            self._command("remedy", correction)
        elif engine.supply.safe or engine.supply.problem:
            engine.ledger.flush(now=True)
            conclude.sign(engine, self._key)

    def _simulated_correction(self) -> str:
        """The demo's operator tries the correction once. A real bench has nobody to enter it."""
        engine, state = self._engine, self._state
        if engine.supply.automatic or any(step.shows_correction for step in state.steps):
            return ""
        for remedy in conclude.offered_remedies(engine):
            if any(step.shows_correction for step in remedy_steps(engine, remedy.key)):
                return remedy.key
        return ""

    def _stop(self, why: Text) -> Failed:
        engine = self._engine
        assert engine.capture is not None
        step = engine.capture.step
        text = bilingual("The step failed. {step}. {why}", step=changes.step_name(step), why=why)
        engine.interrupt(why, Noted("failed", text, step.id))
        return Failed(
            N_("{what} The readings so far are kept: gascal resume {id}"),
            what=text,
            id=self._state.begun.id,
        )
