from datetime import date, datetime

from msgspec.structs import replace

from gascal_tui.procedures.library import load_procedure
from gascal_tui.records.registers.book import ANALYZERS
from gascal_tui.records.registers.memory import recall
from tests.records.support import good_series, signed_record

TODAY = date(2026, 12, 21)


def job_of(title, procedure):
    return recall(load_procedure(procedure), ANALYZERS.get(title), TODAY)


def calibrated(title, procedure, day, *, gain=1.0, items=(), variant="", **more):
    """A signed record of an analyzer of the register, which reads `gain` times the truth."""
    job = job_of(title, procedure)
    job = replace(job, items=list(items), options=replace(job.options, variant=variant))
    series = good_series(load_procedure(procedure), job)
    for row in series:
        row.readings, row.log = [round(row.reference * gain, 4)] * len(row.readings), []
    started = datetime.fromisoformat(f"{day}T09:00+08:00")
    return signed_record(procedure, job, series, started=started, entry="sheet", **more)
