"""Taking a run up from its journal: its clock, and what the time away means for it."""

import shutil
from datetime import timedelta

from gascal_tui.common.errors import Failed
from gascal_tui.common.i18n import N_
from gascal_tui.common.text import bilingual
from gascal_tui.procedures.checks import check_job
from gascal_tui.procedures.definition import Procedure
from gascal_tui.procedures.series import Deviation
from gascal_tui.records.store import Store
from gascal_tui.run import changes
from gascal_tui.run.clock import Clock, SteppedClock, SystemClock, continue_from, wall_now
from gascal_tui.run.entries import Change, Deviated, Ended, Entry, Noted
from gascal_tui.run.journal import read_journal, write_journal
from gascal_tui.run.ledger import trace_end
from gascal_tui.run.runs import RunFolder
from gascal_tui.run.state import State
from gascal_tui.run.vigil import GAP_SECONDS


def take_up(folder: RunFolder, state: State, procedure: Procedure) -> tuple[Clock, list[Change]]:
    """The run's clock, and the changes that its first entry must hold."""
    last = max(state.last.elapsed, trace_end(folder.trace)[1])
    simulation, certain = state.job.simulation, True
    clock: Clock
    if simulation and simulation.speed != 1:
        clock = SteppedClock(state.started, last)
    elif state.anchor is None:
        clock = SystemClock(max((wall_now() - state.started).total_seconds(), 0.0))
    else:
        last_time = state.last.time + timedelta(seconds=last - state.last.elapsed)
        elapsed, certain = continue_from(state.anchor, last, last_time)
        clock = SystemClock(elapsed)
    if state.anchor is None or state.ended:
        return clock, []
    if signed := Store().path_of(folder.id):
        return clock, [Ended(str(signed))]
    return clock, _after_absence(state, procedure, clock.now(), clock.now() - last, certain)


def _after_absence(
    state: State, procedure: Procedure, now: float, away: float, certain: bool
) -> list[Change]:
    if (step := state.current()) is None:
        return []
    text = bilingual("The run was taken up again after {seconds:.0f} s.", seconds=away)
    if not certain:
        text = bilingual(
            "The machine restarted and its clock cannot tell for how long: {seconds:.0f} s or more.",
            seconds=away,
        )
    is_gap = away > GAP_SECONDS or not certain
    told = changes.gap(state, text, now) if is_gap else [Noted("restarted", text)]
    known = {deviation.key for deviation in state.deviations()}
    expired = [
        Deviated(found)
        for found in check_job(procedure, state.job, wall_now().date())
        if found.key.startswith("expired:") and found.key not in known
    ]
    return [*told, *expired, *changes.void(state, step, text)]


def salvage(folder: RunFolder) -> None:
    """Go on with a damaged journal's whole entries. The record will say so."""
    contents = read_journal(folder.journal)
    if not contents.damaged or 1 in contents.damaged:
        return
    if folder.alive():
        raise Failed(N_("Run {id} is under way in another process."), id=folder.id)
    shutil.copy2(folder.journal, folder.path / f"journal.damaged-{wall_now():%Y%m%d-%H%M%S}")
    lines = ", ".join(map(str, contents.damaged[:10]))
    text = bilingual("The journal was damaged at line {lines}; what it held is lost.", lines=lines)
    last = contents.entries[-1]
    deviation = Deviation(key=f"journal:{len(contents.entries)}", text=text)
    told = Entry(last.elapsed, last.time, [Deviated(deviation)])
    write_journal(folder.journal, [*contents.entries, told])
