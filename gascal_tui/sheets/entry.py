"""A sheet and its job become a record that is marked as entered by hand."""

import hashlib
from collections.abc import Iterator
from datetime import date, datetime, time
from pathlib import Path

from msgspec.structs import replace

from gascal_tui.common.errors import BadInput
from gascal_tui.common.i18n import N_
from gascal_tui.common.numbers import parse_date, plain_form
from gascal_tui.common.text import Text, bilingual, wording
from gascal_tui.common.tomlfile import read_toml
from gascal_tui.procedures.checks import check_job, mark_out_of_date, normal_job
from gascal_tui.procedures.definition import Procedure
from gascal_tui.procedures.job import Channel, Job
from gascal_tui.procedures.labels import component_text, unit_label
from gascal_tui.procedures.library import load_procedure
from gascal_tui.procedures.rows import row_kinds
from gascal_tui.procedures.series import Deviation, Evaluation, Series
from gascal_tui.records.build import make_record, new_id
from gascal_tui.records.describe import not_ordered
from gascal_tui.records.keys import Key
from gascal_tui.records.model import Event, Record
from gascal_tui.records.store import Store
from gascal_tui.sheets.load import Sheet


def read_job(path: Path, wanted: Procedure | None = None) -> tuple[Procedure, Job]:
    """Unlike a run's, this job tells of a past day, so its conditions and reasons are kept."""
    job = read_toml(path, Job)
    beside = path.parent / job.procedure
    is_beside = job.procedure.lower().endswith(".toml") and beside.is_file()
    try:
        procedure = load_procedure(beside if is_beside else plain_form(job.procedure))
        job = replace(job, procedure=procedure.name, connection=None, ambient_sensor=None)
        job = normal_job(procedure, job)
    except BadInput as error:
        raise BadInput(N_("{path}: {cause}"), path=path, cause=wording(error)) from error
    if wanted and wanted.name != procedure.name:
        raise BadInput(
            N_("{path} is a job for {found}, not for {wanted}. Choose another job."),
            path=path,
            found=procedure.name,
            wanted=wanted.name,
        )
    return procedure, job


def parse_day(text: str) -> date:
    day = parse_date(text)
    if day > date.today():
        raise BadInput(
            N_("{day} is later than today, {today}. Check the date and this device's clock."),
            day=day,
            today=date.today(),
        )
    return day


def draft_record(procedure: Procedure, job: Job, sheet: Sheet, day: date) -> Record:
    """`day` is when the readings were taken; the standards must have been in date then."""
    now = datetime.now().astimezone().replace(microsecond=0)
    job = _widened(procedure, job, sheet.series)
    series = mark_out_of_date(job, sheet.series, day)
    entered = bilingual("The readings were entered by hand, from {name}.", name=sheet.name)
    return make_record(
        id=new_id(now),
        procedure=procedure,
        job=job,
        series=series,
        entry="sheet",
        simulated=False,
        started=datetime.combine(day, time()),
        finished=datetime.combine(day, time()),
        deviations=[
            *check_job(procedure, job, day),
            *_untraced(procedure, series),
            *_unmeasured(procedure, job, series),
        ],
        events=[Event(kind="sheet", time=now, text=entered)],
    )


def evaluation_of(record: Record) -> Evaluation:
    return Evaluation(results=record.results, deviations=record.deviations, verdict=record.verdict)


def unexplained(record: Record) -> list[Deviation]:
    return [d for d in record.deviations if not (d.reason or not_ordered(record, d))]


def with_reasons(record: Record, reasons: dict[str, str]) -> Record:
    """`reasons` are by the deviations' keys."""
    return replace(
        record,
        job=replace(record.job, reasons=record.job.reasons | reasons),
        deviations=[replace(d, reason=reasons.get(d.key, d.reason)) for d in record.deviations],
    )


def sign(record: Record, sheet: Sheet, key: Key) -> Path:
    """The sheet and its logs are kept beside the record, byte for byte."""
    return Store().add(record, key, sheet.files)


def repeat_notice(sheet: Sheet) -> Text | None:
    """Importing a sheet twice would give one calibration two certificates."""
    digest = hashlib.sha256(sheet.files[0][1]).hexdigest()[:16]
    for path in sorted(Store().folder.glob(f"*.sheet-{digest}.*")):
        record_id = path.name.partition(".sheet-")[0]
        if Store().path_of(record_id):
            return bilingual("This very sheet is already in the record {id}.", id=record_id)
    return None


def _widened(procedure: Procedure, job: Job, series: list[Series]) -> Job:
    """With the components and items that only the sheet names."""
    channels = {channel.component: channel for channel in job.channels}
    for row in (row for row in series if row.attempt):
        known = channels.get(row.component) or Channel(component=row.component, unit=row.unit)
        channels[row.component] = replace(
            known,
            full_scale=known.full_scale or row.full_scale,
            resolution=known.resolution or row.resolution,
        )
    chosen = [item.name for item in procedure.chosen_items(job.items)]
    rows = {row.item for row in series if row.attempt}
    measured = (kind.item.name for kind in row_kinds(procedure) if kind.name in rows)
    more = [name for name in dict.fromkeys(measured) if name not in chosen]
    return replace(
        job, channels=list(channels.values()), items=chosen + more if more else job.items
    )


def _untraced(procedure: Procedure, series: list[Series]) -> Iterator[Deviation]:
    loose: dict[tuple[str, str], dict[str, None]] = {}
    for row in series:
        if row.reference and row.attempt and not row.standard:
            loose.setdefault((row.component, row.unit), {})[f"{row.reference:g}"] = None
    for (component, unit), references in loose.items():
        text = bilingual(
            "No standard of the job gives {component} at {references} {unit}.",
            component=component_text(component, procedure),
            references=", ".join(references),
            unit=unit_label(unit, procedure),
        )
        yield Deviation(key=f"untraced:{component}", text=text)


def _unmeasured(procedure: Procedure, job: Job, series: list[Series]) -> Iterator[Deviation]:
    measured = {row.component for row in series if row.attempt}
    for name in (channel.component for channel in job.channels):
        if name not in measured:
            text = bilingual("{what} was not measured.", what=component_text(name, procedure))
            yield Deviation(key=f"no_rows:{name}", text=text)
