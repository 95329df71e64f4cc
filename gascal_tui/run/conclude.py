"""From a run's state to its results and its signed record."""

from msgspec.structs import replace

from gascal_tui.procedures.definition import Procedure
from gascal_tui.procedures.plan import remedies
from gascal_tui.procedures.steps import Remedy
from gascal_tui.records.build import make_record
from gascal_tui.records.keys import Key
from gascal_tui.records.model import Record
from gascal_tui.records.store import Store
from gascal_tui.run.engine import Engine
from gascal_tui.run.entries import Ended
from gascal_tui.run.runs import RunFolder
from gascal_tui.run.state import State


def draft_record(state: State, procedure: Procedure) -> Record:
    """What would be signed now. The screens show its results, so the two cannot differ."""
    return make_record(
        id=state.begun.id,
        procedure=procedure,
        job=replace(state.job, reasons=state.reasons),
        series=state.series(),
        entry="unattended" if state.ever_unattended else "run",
        simulated=state.job.simulation is not None,
        started=state.started,
        finished=state.last.time,
        deviations=state.deviations(),
        events=state.events,
        gas_changes_saved=state.begun.plan.gas_changes_saved,
    )


def offered_remedies(engine: Engine) -> list[Remedy]:
    return remedies(engine.procedure, engine.state.job, engine.state.series())


def sign(engine: Engine, key: Key) -> None:
    record = draft_record(engine.state, engine.procedure)
    trace = RunFolder(record.id).trace
    path = Store().add(record, key, [("trace", trace)] if engine.readout else [])
    engine.commit(Ended(str(path)))
