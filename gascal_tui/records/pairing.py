"""The earlier check that a job is paired with, to give drift."""

from gascal_tui.common.errors import BadInput, Failed
from gascal_tui.common.i18n import N_
from gascal_tui.procedures.definition import Procedure
from gascal_tui.procedures.job import Job
from gascal_tui.procedures.plan import as_earlier
from gascal_tui.procedures.series import Series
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
    ours = (procedure.name, job.analyzer.serial, job.simulation is not None)
    if (record.procedure, record.job.analyzer.serial, record.simulated) != ours:
        raise BadInput(N_("{id} is not an earlier check of this analyzer."), id=record.id)
    return as_earlier(record.series)
