"""Notices what happens to the run itself: sleep, a clock jump, a lost analyzer or disk."""

from datetime import date

from gascal_tui.common.text import Text, bilingual
from gascal_tui.procedures.checks import check_job
from gascal_tui.procedures.definition import Procedure
from gascal_tui.procedures.series import Deviation
from gascal_tui.run import changes
from gascal_tui.run.engine import MEASURING, Engine
from gascal_tui.run.entries import Change, Deviated, Noted
from gascal_tui.run.state import State

GAP_SECONDS = 10.0
JUMP_SECONDS = 2.0
WRONG_DATE_SECONDS = 3600.0  # a longer jump can put the wrong day on a certificate


def clock_jump(state: State, seconds: float) -> list[Change]:
    if abs(seconds) <= JUMP_SECONDS:
        return []
    text = bilingual("The clock jumped by {seconds:+.0f} s. Durations hold.", seconds=seconds)
    if abs(seconds) <= WRONG_DATE_SECONDS:
        return [Noted("clock_jump", text)]
    doubt = bilingual(
        "The clock jumped by {hours:+.0f} h, so some dates and times are wrong. Durations hold.",
        hours=seconds / 3600,
    )
    return [Noted("clock_jump", text), mishap(state, "clock_jump", doubt)]


def mishap(state: State, kind: str, text: Text) -> Deviated:
    """A deviation that no redo mends."""
    key = f"{kind}:{state.revision}"
    return Deviated(Deviation(key=key, text=text, unattended=state.unattended))


def newly_expired(state: State, procedure: Procedure, today: date) -> list[Change]:
    """Standards that were in date by the calendar that the run began with."""
    known = {deviation.key for deviation in state.deviations()}
    return [
        Deviated(found)
        for found in check_job(procedure, state.job, today)
        if found.key.startswith("expired:") and found.key not in known
    ]


class Vigil:
    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._awake = engine.clock.now()
        self._offset = self._calendar_offset()
        self.away_since: float | None = self._awake if engine.readout else None
        self._reported_away = False
        self._held_since: float | None = None

    def _calendar_offset(self) -> float:
        clock = self._engine.clock
        while True:
            before, wall = clock.now(), clock.wall()
            if clock.now() - before < 0.5:  # or the machine slept between the two
                return wall.timestamp() - before

    def look(self) -> bool:
        """True after a gap, when samples that are waiting may be old."""
        engine = self._engine
        now, offset = engine.clock.now(), self._calendar_offset()
        lost, self._awake = now - self._awake, now
        jump, self._offset = offset - self._offset, offset
        if engine.state.ended:
            return False
        if jumped := clock_jump(engine.state, jump):
            expired = newly_expired(engine.state, engine.procedure, engine.clock.wall().date())
            engine.commit(*jumped, *expired, restart=False)
        if lost > GAP_SECONDS and engine.capture:
            text = bilingual("The machine slept or stood still for {seconds:.0f} s.", seconds=lost)
            engine.interrupt(text, *changes.gap(engine.state, text, now))
        self.follow_devices()
        return lost > GAP_SECONDS

    def follow_devices(self) -> None:
        self._follow_link()
        self._follow_disk()

    def _follow_disk(self) -> None:
        """Successive readings do not go on after a long hold: the cylinder may be shut by now."""
        engine, now = self._engine, self._engine.clock.now()
        if engine.ledger.holding:
            self._held_since = now if self._held_since is None else self._held_since
        elif self._held_since is not None:
            lasted, self._held_since = now - self._held_since, None
            if lasted > GAP_SECONDS:
                text = bilingual("Nothing could be saved for {seconds:.0f} s.", seconds=lasted)
                noted = Noted("disk_back", text)
                if engine.phase in MEASURING and engine.readout:
                    engine.interrupt(text, noted)
                else:
                    engine.commit(noted, restart=False)

    def _follow_link(self) -> None:
        engine, now = self._engine, self._engine.clock.now()
        away = engine.analyzer_away()
        if away and self.away_since is None:
            self.away_since, self._reported_away = now, True
            text = bilingual("The link to the analyzer was lost.")
            noted = Noted("link_lost", text)
            # An analyzer may fall silent while it is being adjusted, and needs its gas then.
            if gas_stopped := engine.supply.automatic and engine.phase != "confirm":
                engine.stop_gas()
            if engine.capture and (engine.phase in (*MEASURING, "question") or gas_stopped):
                engine.interrupt(text, noted)
            else:
                engine.commit(noted, restart=False)
        elif not away and self.away_since is not None:
            lasted, self.away_since = now - self.away_since, None
            if self._reported_away:
                text = bilingual("The link is back after {seconds:.0f} s.", seconds=lasted)
                engine.commit(Noted("link_back", text), restart=False)
            capture = engine.capture
            if capture and engine.phase in MEASURING and capture.began < now - 1:
                engine.interrupt(bilingual("The link to the analyzer was lost."))
