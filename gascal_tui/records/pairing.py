"""The earlier check that a job is paired with, to give drift."""

from gascal_tui.common.errors import BadInput, Failed
from gascal_tui.common.i18n import N_
from gascal_tui.procedures.definition import Procedure
from gascal_tui.procedures.job import Analyzer, Job
from gascal_tui.procedures.plan import as_earlier
from gascal_tui.procedures.series import Series
from gascal_tui.records.keys import same_name
from gascal_tui.records.store import Store
from gascal_tui.records.verify import verify


def earlier_series(procedure: Procedure, job: Job) -> list[Series]:
    if not job.options.paired_with:
        return []
    checked = verify(Store().find(job.options.paired_with))
    record = checked.record
    if not checked.ok or record is None:
        raise Failed(
            N_("The earlier check {id} does not verify, so it cannot be paired with."),
            id=job.options.paired_with,
        )
    same_kind = (record.procedure, record.simulated) == (procedure.name, job.simulation is not None)
    if not (same_kind and _same_analyzer(record.job.analyzer, job.analyzer)):
        raise BadInput(N_("{id} is not an earlier check of this analyzer."), id=record.id)
    return as_earlier(record.series)


def _same_analyzer(one: Analyzer, other: Analyzer) -> bool:
    """Two makers can use one serial number. With a serial number, the rest may be left out."""
    return same_name(one.serial, other.serial) and all(
        same_name(ours, theirs) or bool(one.serial and not (ours and theirs))
        for ours, theirs in ((one.manufacturer, other.manufacturer), (one.model, other.model))
    )
