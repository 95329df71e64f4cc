"""A record in plain rows of text, the same for `gascal show` and for its screen."""

from collections.abc import Iterator
from datetime import datetime
from operator import attrgetter
from typing import NamedTuple

from gascal_tui.common.i18n import N_, _
from gascal_tui.common.text import Text, bilingual
from gascal_tui.metrology.rounding import places_of, plain, to_places, to_significant
from gascal_tui.procedures.job import Traceable
from gascal_tui.procedures.labels import (
    component_label,
    component_text,
    quantity_label,
    source_text,
    stage_text,
    unit_label,
    with_unit,
)
from gascal_tui.procedures.rows import find_row
from gascal_tui.procedures.series import Reading, Series
from gascal_tui.records.model import Record
from gascal_tui.records.recompute import procedure_of
from gascal_tui.records.words import review_state, role_name, verdict_name

Fact = tuple[str, str]
JOB_LABELS = {
    "customer.name": N_("Customer"),
    "customer.address": N_("Address"),
    "place": N_("Place"),
    "analyzer.name": N_("Analyzer"),
    "analyzer.manufacturer": N_("Manufacturer"),
    "analyzer.model": N_("Model"),
    "analyzer.serial": N_("Serial number"),
    "analyzer.asset_number": N_("Asset number"),
    "notes": N_("Notes"),
}
_ENTRIES = {
    "run": N_("attended run"),
    "unattended": N_("unattended run"),
    "sheet": N_("entered by hand"),
}
_HOW = {
    "settled": N_("settled"),
    "taken": N_("taken by key"),
    "typed": N_("typed"),
    "stopwatch": N_("stopwatch"),
    "trace": N_("from the trace"),
    "sheet": N_("from a sheet"),
}


class Taken(NamedTuple):
    """One reading, struck or not, and the row that it is in."""

    number: int  # of the series, from 1
    series: Series
    reading: Reading


def _time(time: datetime) -> str:
    return time.isoformat(" ", "seconds")


def facts(record: Record, fingerprint: str) -> list[Fact]:
    job, procedure = record.job, procedure_of(record)
    conditions = (
        f"{condition.label} {job.conditions[condition.key]:g} {condition.unit}"
        for condition in procedure.conditions
        if condition.key in job.conditions
    )
    rows = [
        (_("Procedure"), f"{procedure.title} ({_(_ENTRIES[record.entry])})"),
        (_("Certificate number"), record.certificate_number),
        (_("Verdict"), verdict_name(record.verdict)),
        (_("State"), review_state(len(record.signatures))),
        *((_(label), attrgetter(key)(job)) for key, label in JOB_LABELS.items()),
        *_when(record),
        (_("Conditions"), ", ".join(conditions)),
        *(
            (str(role_name(s.role)).capitalize(), f"{s.name}, {_time(s.time)}")
            for s in record.signatures
        ),
        *_amendment(record),
        *((_("Standard"), _standard(record, index)) for index in range(len(job.standards))),
        *((_("Equipment"), _traceable(e, [e.range, e.accuracy])) for e in job.equipment),
        (_("Laboratory"), record.lab.name or record.lab.name_en),
        (_("Software"), f"{record.software}, {record.device}"),
        (_("Record id"), record.id),
        (_("Fingerprint"), fingerprint),
    ]
    return [(label, value) for label, value in rows if value]


def _when(record: Record) -> list[Fact]:
    if record.entry == "sheet":  # only its day is known
        return [(_("Date"), str(record.started.date()))]
    return [(_("Started"), _time(record.started)), (_("Finished"), _time(record.finished))]


def _amendment(record: Record) -> Iterator[Fact]:
    if cited := record.supersedes:
        yield _("Supersedes"), f"{cited.certificate_number} {cited.id}".strip()
        if cited.measured_by != cited.by:
            yield _("Measured by"), cited.measured_by
        yield from ((_("Changed"), str(change)) for change in cited.described or cited.changes)
        yield _("Reason"), f"{cited.reason} ({cited.by})"


def _standard(record: Record, index: int) -> str:
    standard, procedure = record.job.standards[index], procedure_of(record)
    contents = [
        f"{component_label(c.component)} {c.value:.15g} {unit_label(c.unit, procedure)} "
        f"(U_rel {c.U_rel:g} %, k = {c.k:g})"
        for c in standard.contents
    ]
    return _traceable(standard, contents)


def _traceable(thing: Traceable, details: list[str]) -> str:
    expiry = _("valid until {date}").format(date=thing.expiry) if thing.expiry else ""
    parts = [
        f"{thing.id} {thing.name}".strip(),
        *details,
        thing.certificate,
        thing.traced_to,
        expiry,
    ]
    return ", ".join(filter(None, parts))


def series_name(record: Record, series: Series) -> Text:
    procedure = procedure_of(record)
    kind = find_row(procedure, series.item)
    reference = "" if series.reference is None else f" {series.reference:.6g}"
    name = bilingual(
        "{item}, {component}",
        item=kind.title if kind else series.item,
        component=component_text(series.component, procedure),
    )
    name = Text(name.en + reference, name.zh + reference)
    if series.attempt == 0:
        return bilingual("{name} (earlier check)", name=name)
    if series.attempt > 1:
        return bilingual("{name} (attempt {number})", name=name, number=series.attempt)
    return name


def budget_rows(record: Record) -> list[list[str]]:
    """Each result that has a budget, and under it its sources with their u and sensitivity."""
    procedure, rows = procedure_of(record), []
    for result in (result for result in record.results if result.budget):
        name = [
            str(stage_text(result.stage)),
            str(component_text(result.component, procedure)),
            "" if result.reference is None else plain(result.reference),
            quantity_label(result.quantity),
        ]
        U = with_unit(f"U = {result.reported_U}", result.unit, procedure)
        rows.append([" ".join(filter(None, name)), U, ""])
        for line in result.budget:
            u = with_unit(to_significant(line.u, 3), line.unit, procedure)
            rows.append([f"  {source_text(line.source)}", u, plain(line.sensitivity, 3)])
    return rows


def log_of(series: Series) -> list[Reading]:
    """How each value came. A row from a sheet keeps no log: all of it came from there."""
    columns = series.positions or range(len(series.readings))
    pairs = zip(columns, series.readings, strict=False)
    return series.log or [Reading(value=value, how="sheet", position=at) for at, value in pairs]


def readings(record: Record) -> list[Taken]:
    """Row by row. The samples of a log, such as a baseline, are a plot and no readings."""
    return [
        Taken(number, series, reading)
        for number, series in enumerate(record.series, 1)
        if not series.times
        for reading in sorted(log_of(series), key=attrgetter("position"))
    ]


def reading_titles() -> list[str]:
    return [_("Series"), "#", _("Reading"), _("How"), _("Time")]


def reading_text(record: Record, series: Series, value: float) -> str:
    """With the display's trailing zeros, and no digit lost. A response time is in seconds."""
    kind = find_row(procedure_of(record), series.item)
    if kind and kind.item.method == "response_time":
        return f"{plain(value)} s"
    digits = plain(value, 10)
    shown = 0 if procedure_of(record).signal else places_of(series.resolution or 1)
    return digits if places_of(float(digits)) >= shown else to_places(value, shown)


def reading_rows(record: Record, taken: list[Taken]) -> list[list[str]]:
    names = [str(series_name(record, series)) for series in record.series]
    return [
        [
            names[number - 1],
            str(reading.position + 1),
            reading_text(record, series, reading.value),
            _("STRUCK") if reading.struck else _(_HOW[reading.how]),
            f"{reading.time:%H:%M:%S}" if reading.time else "",
        ]
        for number, series, reading in taken
    ]


def reading_notes(reading: Reading) -> list[str]:
    """Why it was taken when it was, and why it was struck."""
    notes = []
    if strike := reading.struck:
        words = _("Struck by {name}, {time}: {reason}")
        notes.append(words.format(name=strike.by, time=_time(strike.time), reason=strike.reason))
    if len(reading.bracket) == 4 and reading.stable is not None:
        before, low, after, high = reading.bracket
        words = _("90 % of {stable:.7g}: {low:.7g} at {before:.2f} s, {high:.7g} at {after:.2f} s")
        notes.append(
            words.format(stable=reading.stable, low=low, before=before, high=high, after=after)
        )
    elif reading.elapsed is not None and reading.gas_on is not None:
        notes.append(
            _("{seconds:.0f} s after gas on").format(seconds=reading.elapsed - reading.gas_on)
        )
    if reading.lead_up:
        values = " ".join(f"{value:.7g}" for value in reading.lead_up)
        notes.append(_("Updates before it: {values}").format(values=values))
    if reading.flag:
        notes.append(_("The analyzer's flag: {flag}").format(flag=reading.flag))
    return notes


def remarks(record: Record) -> list[tuple[str, list[str]]]:
    """What a reviewer must not miss, under its headings."""
    deviations = [
        _with_reason(d.text, d.reason or (_("unattended") if d.unattended else _("none given")))
        for d in record.deviations
    ]
    struck = [
        f"{series_name(record, series)} #{reading.position + 1} = "
        f"{reading_text(record, series, reading.value)}. " + reading_notes(reading)[0]
        for _number, series, reading in readings(record)
        if reading.struck
    ]
    return [(_("Deviations"), deviations), (_("Struck values"), struck)]


def signing_question(record: Record, name: str, role: str) -> str:
    """With the counts, for a reviewer who has not turned every page."""
    counts = [f"{title}: {len(found)}." for title, found in remarks(record) if found]
    question = _("Sign {id} as {name}, {role}?").format(
        id=record.certificate_number or record.id, name=name, role=role_name(role)
    )
    return " ".join([*counts, question])


def events(record: Record) -> list[str]:
    return [f"{e.time:%H:%M:%S}  {_with_reason(e.text, e.reason)}" for e in record.events]


def _with_reason(text: Text, reason: str) -> str:
    return _("{text} Reason: {reason}").format(text=text, reason=reason) if reason else str(text)


def standing(verifies: bool) -> str:
    if verifies:
        return _("Verified: signatures, trust, attachments and results.")
    return _("NOT VERIFIED. Do not rely on what it says.")


def trace_caption(record: Record, component: str) -> str:
    units = (channel.unit for channel in record.job.channels if channel.component == component)
    name = f"{component_label(component)} {unit_label(next(units, ''), procedure_of(record))}"
    return _("{name}, against seconds into the run").format(name=name.strip())
