"""A record's particulars as labelled rows, the same for the commands and for the screens."""

from collections.abc import Iterator
from operator import attrgetter

from gascal_tui.common.i18n import N_, _
from gascal_tui.metrology.rounding import plain
from gascal_tui.procedures.job import Channel, Traceable
from gascal_tui.procedures.labels import component_label, unit_label
from gascal_tui.records.model import Record
from gascal_tui.records.recompute import procedure_of
from gascal_tui.records.words import review_state, role_name, time_text, verdict_name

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
        *_amendment(record),
        (_("Plan"), _plan(record)),
        *((_(label), attrgetter(key)(job)) for key, label in JOB_LABELS.items()),
        (_("Range"), "; ".join(_range(record, channel) for channel in job.channels)),
        *_when(record),
        (_("Conditions"), ", ".join(conditions)),
        *(
            (str(role_name(s.role)).capitalize(), f"{s.name}, {time_text(s.time)}")
            for s in record.signatures
        ),
        *((_("Standard"), _standard(record, index)) for index in range(len(job.standards))),
        *((_("Equipment"), _traceable(e, [e.range, e.accuracy])) for e in job.equipment),
        (_("Laboratory"), record.lab.name or record.lab.name_en),
        (_("Software"), f"{record.software}, {record.device}"),
        (_("Record id"), record.id),
        (_("Fingerprint"), fingerprint),
    ]
    return [(label, value) for label, value in rows if value]


def _plan(record: Record) -> str:
    options = record.job.options
    variant = procedure_of(record).variant(options.variant)
    parts = [str(variant.title)] if variant else []
    if options.short_plan:
        words = _("the shorter plan, with {count} gas changes fewer")
        parts.append(words.format(count=record.gas_changes_saved))
    if options.paired_with:
        parts.append(_("paired with {id}").format(id=options.paired_with))
    return ", ".join(parts)


def _range(record: Record, channel: Channel) -> str:
    scale = f"0-{plain(channel.full_scale)} " if channel.full_scale else ""
    notes = [_("dry basis")] if channel.basis == "dry" else []
    if channel.unit.endswith("g/m3"):
        notes.append(f"0 °C, 101.325 kPa, {record.molar_volume:g} L/mol")
    unit = unit_label(channel.unit, procedure_of(record))
    text = f"{component_label(channel.component)} {scale}{unit}"
    return f"{text} ({', '.join(notes)})" if notes else text


def _when(record: Record) -> list[Fact]:
    if record.entry == "sheet":  # only its day is known
        return [(_("Date"), str(record.started.date()))]
    return [(_("Started"), time_text(record.started)), (_("Finished"), time_text(record.finished))]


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
