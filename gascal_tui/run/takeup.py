"""Taking a run up from its journal: its clock, and what the time away means for it."""

from dataclasses import dataclass
from datetime import timedelta

from gascal_tui.common.errors import Failed
from gascal_tui.common.files import write_atomic
from gascal_tui.common.i18n import N_
from gascal_tui.common.text import Text, bilingual
from gascal_tui.procedures.definition import Procedure
from gascal_tui.records.store import Store
from gascal_tui.records.trace import trace_header
from gascal_tui.run import changes
from gascal_tui.run.clock import Clock, SteppedClock, SystemClock, continue_from, wall_now
from gascal_tui.run.entries import Change, Ended, Entry, Noted, Struck
from gascal_tui.run.journal import write_journal
from gascal_tui.run.readout import signal_units
from gascal_tui.run.runs import RunFolder
from gascal_tui.run.state import State
from gascal_tui.run.trace_file import last_second, mend_trace
from gascal_tui.run.vigil import GAP_SECONDS, clock_jump, mishap, newly_expired


@dataclass(frozen=True)
class Absence:
    """The time for which the run had no process."""

    seconds: float = 0.0
    certain: bool = True
    calendar_jump: float = 0.0


def resumed_clock(folder: RunFolder, state: State) -> tuple[Clock, Absence]:
    last = max(state.last.elapsed, last_second(folder.trace))
    simulation = state.job.simulation
    if simulation and simulation.speed != 1:
        return SteppedClock(state.started, last), Absence()
    if state.anchor is None:
        return SystemClock(max((wall_now() - state.started).total_seconds(), last)), Absence()
    last_time = state.last.time + timedelta(seconds=last - state.last.elapsed)
    elapsed, certain = continue_from(state.anchor, last, last_time)
    jump = (wall_now() - last_time).total_seconds() - (elapsed - last)
    return SystemClock(elapsed), Absence(elapsed - last, certain, jump)


def first_changes(state: State, procedure: Procedure, now: float, away: Absence) -> list[Change]:
    """What the new process's first entry must hold."""
    if state.anchor is None or state.ended:
        return []
    if signed := Store().path_of(state.begun.id):
        return [Ended(str(signed))]
    jumped = clock_jump(state, away.calendar_jump)
    if (step := state.current()) is None:
        return jumped
    text = bilingual("The run was taken up again after {seconds:.0f} s.", seconds=away.seconds)
    if not away.certain:
        text = bilingual(
            "The machine restarted and its clock cannot tell for how long:"
            " {seconds:.0f} s or more.",
            seconds=away.seconds,
        )
    is_gap = away.seconds > GAP_SECONDS or not away.certain
    told = changes.gap(state, text, now) if is_gap else [Noted("restarted", text)]
    expired = newly_expired(state, procedure, wall_now().date())
    return [*jumped, *told, *expired, *changes.void(state, step, text)]


def whole_trace(folder: RunFolder, state: State) -> tuple[int, list[Change]]:
    """The size at which the trace goes on, and a deviation if samples were lost from it."""
    header = trace_header(list(signal_units(state.job, state.steps)))
    size, damaged = mend_trace(folder.trace, header)
    text = bilingual("The trace was damaged, and some of its samples are lost.")
    return size, [mishap(state, "trace", text)] if damaged else []


def salvage(folder: RunFolder) -> None:
    """Go on with a damaged journal's whole entries. The record will say so."""
    contents = folder.whole_entries()
    if not contents.damaged:
        return
    if folder.alive():
        raise Failed(N_("Run {id} is under way in another process."), id=folder.id)
    kept = folder.path / f"journal.damaged-{wall_now():%Y%m%d-%H%M%S}"
    write_atomic(kept, folder.journal.read_bytes(), private=True)
    lines = ", ".join(map(str, contents.damaged[:10]))
    text = bilingual("The journal was damaged at line {lines}; what it held is lost.", lines=lines)
    state = State(contents.entries)
    told = [mishap(state, "journal", text), *_strike_incomplete(state, text)]
    write_journal(
        folder.journal, [*contents.entries, Entry(state.last.elapsed, state.last.time, told)]
    )


def _strike_incomplete(state: State, why: Text) -> list[Change]:
    """A step that lost one of its successive readings is to do again."""
    struck: list[Change] = []
    for step in state.steps:
        progress = state.progress[step.id]
        positions = {reading.position for _key, reading in progress.standing()}
        wanted = step.count if progress.status == "done" else len(positions)
        if step.kind == "read" and positions != set(range(wanted)):
            struck.append(Struck(step.id, f"{why.en} {why.zh}", "gascal"))
    return struck
